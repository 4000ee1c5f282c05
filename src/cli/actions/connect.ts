import { type Config, readConfig } from '../../config/config.js';
import { UsageError } from '../../core/errors.js';
import { plural, printable } from '../../core/text.js';
import { connectTo, type Direction, settingsOf } from '../../site/remotes.js';
import { transportOf } from '../../transport/registry.js';
import { EXIT_ACCEPTED, EXIT_REJECTED } from '../common/exit.js';
import type { SiteFlags } from '../common/options.js';
import { print } from '../common/output.js';

interface Trial {
  hostKey: string | null;
  entries: number | null;
  error: string | null;
}

/** Changes nothing on the server. */
async function tryServer(config: Config, mailbox: string, direction: Direction): Promise<Trial> {
  const trial: Trial = { hostKey: null, entries: null, error: null };
  try {
    const { folder } = await connectTo(config, mailbox, direction, { onHostKey: (key) => (trial.hostKey = key) });
    try {
      // A push needs no listing, and a drop box may allow none.
      if (direction === 'poll') trial.entries = (await folder.list()).length;
    } finally {
      folder.close();
    }
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    trial.error = error.message;
  }
  return trial;
}

export async function runConnect(mailbox: string, flags: SiteFlags): Promise<void> {
  const config = readConfig(flags.config);
  const settings = settingsOf(config, mailbox);
  if (!settings) throw new UsageError(`there is no partner or claims system named ${printable(mailbox)}`);
  const trials: Partial<Record<Direction, Trial>> = {};
  const lines: string[] = [];
  for (const direction of ['push', 'poll'] as const) {
    const remote = settings[direction];
    if (!remote) continue;
    const trial = await tryServer(config, mailbox, direction);
    trials[direction] = trial;
    const listed = trial.entries === null ? '' : `, with ${plural(trial.entries, 'entry', 'entries')}`;
    lines.push(
      `${direction}: ${transportOf(remote).describe(remote)}`,
      `  Host key: ${trial.hostKey ?? 'not seen'}`,
      trial.error ? `  Failed: ${trial.error}` : `  Logged in, and found the folder${listed}.`,
    );
  }
  if (lines.length === 0)
    throw new UsageError(
      `${mailbox} has neither push nor poll in ${flags.config}, so there is no server to connect to`,
    );
  print(flags, trials, lines.map(printable));
  process.exitCode = Object.values(trials).some(({ error }) => error) ? EXIT_REJECTED : EXIT_ACCEPTED;
}
