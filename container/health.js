// Healthy means that a gateway is running on the ledger. A held file fails "status", but a restart would not mend it.
import { spawnSync } from 'node:child_process';

const { stdout, stderr } = spawnSync('claimgate', ['status', '--json'], { encoding: 'utf8' });
if (!stdout || !JSON.parse(stdout).running) {
  console.error(stderr || 'no gateway is running');
  process.exitCode = 1;
}
