// Translates the example files into outbound/examples, then recounts each flat file against its CTR.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { parse } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const OUT = 'outbound/examples';
const INBOUND = ['professional-claims.edi', 'institutional-claims.edi', 'status-request.edi', 'pharmacy-claims.ncpdp'];
const OUTBOUND = ['status-response', 'remittance'];

function step(title, ...args) {
  console.log(`\n# ${title}\n$ claimgate ${args.join(' ')}`);
  const { status } = spawnSync(process.execPath, ['dist/cli/main.js', ...args], { cwd: ROOT, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 2);
}

rmSync(`${ROOT}${OUT}`, { recursive: true, force: true });
step(
  'From partners: X12 and NCPDP to flat files and acknowledgments',
  'translate',
  ...INBOUND.map((name) => `examples/${name}`),
  '--out',
  OUT,
);
step(
  'From claims systems: flat files to X12',
  'translate',
  ...OUTBOUND.map((name) => `examples/${name}.flat`),
  '--out',
  OUT,
);
step(
  'Each flat file, recounted against its CTR',
  'balance',
  ...INBOUND.map((name) => `${OUT}/${parse(name).name}.flat`),
);
