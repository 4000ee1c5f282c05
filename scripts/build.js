// Compiles src into a fresh dist, so that a deleted source file leaves nothing behind to be packed.
import { execSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { bundle } from './bundle.js';
import { buildPages } from './pages.js';

rmSync('dist', { recursive: true, force: true });
try {
  execSync('tsc', { stdio: 'inherit' });
} catch {
  process.exit(1);
}
await bundle();
await buildPages();
chmodSync('dist/cli/main.js', 0o755);
