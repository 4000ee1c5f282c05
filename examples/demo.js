// Translates the example files into outbound/examples, then sends them round a gateway in outbound/demo-gateway.
import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, parse } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const OUT = 'outbound/examples';
const SITE = join(ROOT, 'outbound/demo-gateway');
const INBOUND = ['professional-claims.edi', 'institutional-claims.edi', 'status-request.edi', 'pharmacy-claims.ncpdp'];
const OUTBOUND = ['status-response', 'remittance'];

const CONFIG = `edits: medicare
settleMs: 0
logLevel: error
partners:
  demo: { ids: [SUBMITTER01] }
systems:
  fiss: { workloads: ["12301"], receives: [837I, "276"] }
  mcs: { workloads: ["12302"], receives: [837P, "276"] }
  vms: { workloads: ["16013"], receives: [837P, "276", NCPDP] }
`;

const heading = (title) => console.log(`\n# ${title}`);

function claimgate(cwd, command, expected = 0) {
  console.log(`$ claimgate ${command}`);
  const args = [join(ROOT, 'dist/cli/main.js'), ...command.split(' ')];
  const { status } = spawnSync(process.execPath, args, { cwd, stdio: 'inherit' });
  if (status !== expected) process.exit(status || 2);
}

function translateExamples() {
  rmSync(join(ROOT, OUT), { recursive: true, force: true });
  heading('From partners: X12 and NCPDP to flat files and acknowledgments');
  claimgate(ROOT, `translate ${INBOUND.map((name) => `examples/${name}`).join(' ')} --out ${OUT}`);
  heading('From claims systems: flat files to X12');
  claimgate(ROOT, `translate ${OUTBOUND.map((name) => `examples/${name}.flat`).join(' ')} --out ${OUT}`);
  heading('Each flat file, recounted against its CTR');
  claimgate(ROOT, `balance ${INBOUND.map((name) => `${OUT}/${parse(name).name}.flat`).join(' ')}`);
}

function drop(...names) {
  for (const name of names) {
    console.log(`$ cp examples/${name} inbound/demo`);
    copyFileSync(join(ROOT, 'examples', name), join(SITE, 'inbound/demo', name));
  }
}

const seen = new Set();

/** Runs a command, and lists what it delivered. Of an 835 or a 277 it shows the claims. */
function deliver(command, expected) {
  claimgate(SITE, command, expected);
  const paths = readdirSync(join(SITE, 'outbound'), { recursive: true }).map((path) => join('outbound', path));
  for (const path of paths.filter((it) => parse(it).ext && !seen.has(it)).sort()) {
    seen.add(path);
    console.log(`  ${path}`);
    if (!path.endsWith('.x12')) continue;
    const claims = readFileSync(join(SITE, path), 'latin1').match(/(?<=~)(CLP|TRN\*2\*[^~]*~STC)\*[^~]*~/g);
    for (const claim of claims.slice(0, 3)) console.log(`      ${claim}`);
    if (claims.length > 3) console.log(`      and ${claims.length - 3} more`);
  }
}

function runGateway() {
  rmSync(SITE, { recursive: true, force: true });
  mkdirSync(join(SITE, 'inbound/demo'), { recursive: true });
  writeFileSync(join(SITE, 'claimgate.yaml'), CONFIG);

  heading('A gateway, in outbound/demo-gateway. A partner sends claims, of which one is bad');
  drop('professional-claims.edi', 'institutional-claims.edi', 'pharmacy-claims.ncpdp', 'one-bad-claim.edi');
  heading('The partner gets acknowledgments, and each claims system its flat file');
  deliver('run --once', 1);
  heading('Stand-ins for the claims systems receipt the blocks, and remit the claims');
  claimgate(SITE, 'simulate --once');
  heading('The partner gets the 835s, and the systems get receipts for them');
  deliver('run --once');
  heading('The partner asks after three claims in a 276, and gets a 277');
  drop('status-request.edi');
  deliver('run --once');
  claimgate(SITE, 'simulate --once');
  deliver('run --once');
  heading('The end of the day: each system is sent its totals, and receipts them');
  deliver('close-day');
  claimgate(SITE, 'simulate --once');
  deliver('run --once');
  heading('Nothing is left open');
  claimgate(SITE, 'status');
}

translateExamples();
runGateway();
