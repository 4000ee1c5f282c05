import { Input } from '../../translate/input.js';
import type { Options } from '../../translate/settings.js';
import { settle } from '../../translate/settings.js';
import { read } from '../../translate/translate.js';
import type { Contents } from './job.js';
import { Recorder } from './recorder.js';
import { NO_REPEATS } from './repeats.js';

/** What a file holds, as the guide alone judges it. Nothing is written, and no claim gets a control number. */
export async function readContents(
  path: string,
  { layouts }: Pick<Options, 'layouts'>,
  stop?: AbortSignal,
): Promise<Contents> {
  const sender = { partner: undefined, delimiters: new Map(), duplicates: new Map(), repeats: NO_REPEATS };
  const recorder = new Recorder(sender, () => undefined);
  const input = await Input.open(path, { layouts });
  try {
    const settings = { ...settle({ layouts }), observer: recorder };
    const onProgress = (): void => stop?.throwIfAborted();
    const report = await read(path, { input, settings, log: recorder.log, outputs: undefined, onProgress });
    return { report, ...recorder.finish() };
  } finally {
    await input.close();
  }
}
