// The operator's commands: each calls src/operator, prints the result, and gives the exit status.
import { readConfig } from '../../config/config.js';
import { UsageError } from '../../core/errors.js';
import { plural, printable } from '../../core/text.js';
import { reconciliationCsv } from '../../crossover/reconciliation.js';
import { dismiss, replayFile, resolveDeliveries, resubmit } from '../../operator/actions.js';
import { backUp } from '../../operator/backup.js';
import { claimOriginal, claimStories } from '../../operator/claims.js';
import { countCrossovers } from '../../operator/crossovers.js';
import { blocksOf, type FileFilter, fileStory, findFile, listFiles } from '../../operator/files.js';
import { explainHolds } from '../../operator/holds.js';
import { moveLedger } from '../../operator/move-ledger.js';
import { purge } from '../../operator/purge.js';
import { closeAndReconcile, reconcileDate } from '../../operator/reconciliation.js';
import { readStatus } from '../../operator/status.js';
import { viewFile } from '../../operator/views.js';
import type { Site } from '../../site/site.js';
import { actor } from '../common/actor.js';
import { atSite, atSiteToAct, atSiteToRead } from '../common/at-site.js';
import { EXIT_ACCEPTED, EXIT_REJECTED } from '../common/exit.js';
import type { SiteFlags } from '../common/options.js';
import { print as printResult } from '../common/output.js';

import {
  printBackup,
  printCrossovers,
  printDay,
  printMove,
  printPurge,
  printReconciliation,
  printRecovery,
  printRestore,
} from '../print/maintenance.js';
import { blockTable, printClaims, printFile, printFiles, printStatus, stateOf } from '../print/queries.js';
import { section, totalsTable } from '../print/table.js';

const STILL_QUEUED = 'The work is queued, and not done yet; "claimgate status" says what it waits for.';

function print(flags: SiteFlags, data: object, lines: readonly string[], isWell = true): void {
  printResult(flags, data, lines);
  process.exitCode = isWell ? EXIT_ACCEPTED : EXIT_REJECTED;
}

/** Only the actions load the gateway. */
async function catchUp(site: Site, fileId: number | null): Promise<boolean> {
  return (await import('../../operator/catch-up.js')).catchUp(site, fileId);
}

const unless = (done: boolean): string[] => (done ? [] : ['', STILL_QUEUED]);

export function runStatus(flags: SiteFlags): Promise<void> {
  const report = async (site: Site, zone: string | undefined, configFault?: string): Promise<void> => {
    const status = await readStatus(site, configFault);
    print(flags, status, printStatus(status, zone), !status.needsAttention);
  };
  // The fault is one of its notices.
  return atSiteToRead(flags, report, { warn: false });
}

export function runFiles(flags: SiteFlags & FileFilter): Promise<void> {
  return atSiteToRead(flags, async (site, zone) => {
    const list = await listFiles(site, flags);
    print(flags, list, printFiles(list, zone));
  });
}

export function runShow(id: number, flags: SiteFlags): Promise<void> {
  return atSiteToRead(flags, async (site, zone) => {
    const story = await fileStory(site, id);
    print(flags, story, printFile(story, zone));
  });
}

export function runClaim(
  id: string,
  flags: SiteFlags & { readonly x12?: boolean; readonly file?: number },
): Promise<void> {
  return atSiteToRead(flags, async (site, zone) => {
    if (flags.x12) return void process.stdout.write((await claimOriginal(site, id, flags.file)).bytes);
    const list = await claimStories(site, id, flags.file);
    print(flags, list, printClaims(list, zone), list.claims.length > 0 && list.claims.every((it) => it.original));
  });
}

export function runCrossovers(
  flags: SiteFlags & Pick<FileFilter, 'since' | 'until'> & { readonly csv?: boolean },
): Promise<void> {
  return atSiteToRead(flags, async (site) => {
    const totals = await countCrossovers(site, flags);
    if (!flags.csv) return print(flags, totals, printCrossovers(totals), totals.check.holds);
    process.stdout.write(reconciliationCsv([...totals.outcomes, ...totals.elsewhere]));
    process.exitCode = totals.check.holds ? EXIT_ACCEPTED : EXIT_REJECTED;
  });
}

export function runReplay(id: number, flags: SiteFlags & { readonly force?: boolean }): Promise<void> {
  return atSiteToAct(flags, async (site) => {
    await replayFile(site, id, actor(), flags.force);
    const done = await catchUp(site, id);
    const row = await findFile(site.ledger, id);
    const [file, why] = [viewFile(row), await explainHolds(site.ledger, row.pending ? [] : [row])];
    const blocks = await blocksOf(site, id);
    const { received, accepted, rejected } = file;
    const lines = [
      `Replayed file ${id}. It is ${stateOf(file)}.`,
      ...[...why.values()].map(printable),
      ...section('Totals', received.units > 0 ? totalsTable({ received, accepted, rejected }) : []),
      ...section('Blocks', blockTable(blocks)),
      ...unless(done),
    ];
    print(flags, { file, blocks, done }, lines, done && file.state === 'done' && file.verdict === 'accepted');
  });
}

export function runDismiss(
  id: string,
  flags: SiteFlags & { readonly reason: string; readonly unsent?: boolean },
): Promise<void> {
  return atSiteToAct(flags, async (site) => {
    const dismissal = await dismiss(site, id, flags.reason, actor(), flags.unsent);
    const { file, blocks } = dismissal;
    print(flags, dismissal, [`Dismissed ${file ? 'file' : 'block'} ${id}.`, ...section('Blocks', blockTable(blocks))]);
  });
}

export function runResubmit(id: string, flags: SiteFlags): Promise<void> {
  return atSiteToAct(flags, async (site) => {
    const blocks = await resubmit(site, id, actor());
    const done = await catchUp(site, blocks[0].fileId);
    const lines = [`Resubmitted ${plural(blocks.length, 'block')}.`, ...section('Blocks', blockTable(blocks))];
    print(flags, { blocks, done }, [...lines, ...unless(done)], done);
  });
}

export async function runResolve(
  ids: readonly number[],
  flags: SiteFlags & { readonly send?: boolean; readonly arrived?: boolean },
): Promise<void> {
  if (!flags.send && !flags.arrived) throw new UsageError('say which it is: --arrived or --send');
  await atSiteToAct(flags, async (site) => {
    const deliveries = await resolveDeliveries(site, ids, flags.send ? 'send' : 'arrived', actor());
    let done = true;
    for (const fileId of new Set(flags.send ? deliveries.map((it) => it.fileId) : []))
      done &&= await catchUp(site, fileId);
    const line = `${plural(deliveries.length, 'delivery', 'deliveries')} ${flags.send ? (done ? 'sent' : 'to send') : 'marked as arrived'}.`;
    print(flags, { deliveries: deliveries.map(({ id }) => id), done }, [line, ...unless(done)], done);
  });
}

export function runCloseDay(flags: SiteFlags): Promise<void> {
  return atSiteToAct(flags, async (site, zone) => {
    let done = false;
    const day = await closeAndReconcile(site, actor(), async () => {
      done = await catchUp(site, null);
    });
    const isWell = done && day.balanced && day.destinations.every(({ outOfBalance }) => outOfBalance.units === 0);
    print(flags, { ...day, done }, [...printDay(day, zone), ...unless(done)], isWell);
  });
}

export function runReconcile(date: string | undefined, flags: SiteFlags): Promise<void> {
  return atSiteToRead(flags, async (site, zone) => {
    const day = await reconcileDate(site, date);
    print(flags, day, printReconciliation(day, zone), day.accountedFor);
  });
}

export function runBackup(folder: string, flags: SiteFlags): Promise<void> {
  return atSite(flags, async (site) => {
    const report = await backUp(site, folder, actor());
    print(flags, report, printBackup(report), report.damaged.length === 0);
  });
}

export async function runRestore(folder: string, flags: SiteFlags): Promise<void> {
  const config = readConfig(flags.config);
  const { restore } = await import('../../operator/restore/restore.js');
  const report = await restore(config, folder, actor());
  print(flags, report, printRestore(report, config.timeZone), report.held.length + report.inDoubt.length === 0);
}

export async function runRecover(flags: SiteFlags): Promise<void> {
  const { recover } = await import('../../operator/restore/recover.js');
  const report = await recover(readConfig(flags.config), actor());
  print(flags, report, printRecovery(report), report.held.length + report.inDoubt.length === 0);
}

export async function runMoveLedger(path: string, flags: SiteFlags): Promise<void> {
  const report = await moveLedger(readConfig(flags.config), path, actor());
  print(flags, report, printMove(report));
}

export function runPurge(
  flags: SiteFlags & { readonly olderThan: number; readonly force?: boolean; readonly dryRun?: boolean },
): Promise<void> {
  return atSiteToAct(flags, async (site, zone) => {
    const report = await purge(
      site,
      { olderThanDays: flags.olderThan, force: flags.force, dryRun: flags.dryRun },
      actor(),
    );
    print(flags, report, printPurge(report, zone));
  });
}
