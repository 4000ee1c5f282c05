import { plural, printable } from '../../core/text.js';
import { type Verification, verify } from '../../operator/verify/verify.js';
import { atSite } from '../common/at-site.js';
import { EXIT_ACCEPTED, EXIT_REJECTED } from '../common/exit.js';
import type { SiteFlags } from '../common/options.js';
import { print } from '../common/output.js';

export function runVerify(flags: SiteFlags): Promise<void> {
  return atSite(flags, async (site) => {
    const result = await verify(site);
    print(flags, result, describe(result));
    process.exitCode = result.agrees ? EXIT_ACCEPTED : EXIT_REJECTED;
  });
}

function describe({ agrees, checked, differenceCount, differences }: Verification): string[] {
  const { files, outputs, blocks, claims, recounted } = checked;
  const summary = [
    `Checked ${plural(files, 'file')}, ${plural(outputs, 'output')}, ${plural(blocks, 'block')} and ${plural(claims, 'accepted claim')}.`,
    `Recounted the claims of ${plural(recounted, 'original')}.`,
  ];
  if (agrees) return ['The archive and the ledger agree.', ...summary];
  const unlisted = differenceCount - differences.length;
  return [
    `The archive and the ledger differ: ${plural(differenceCount, 'difference')}.`,
    ...differences.map(({ fileId, message }) => printable(`  ${fileId === null ? '' : `file ${fileId}: `}${message}`)),
    ...(unlisted > 0 ? [`  and ${unlisted} more`] : []),
    ...summary,
  ];
}
