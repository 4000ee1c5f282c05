// Preloaded with --import. The translation of a file that holds the word KILLS kills the process, and with HANGS its
// thread spins for ever.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { dirname, join } from 'node:path';

const { mkdir } = fs.promises;
fs.promises.mkdir = (path, ...rest) => {
  const text = /\/run-[\d-]+$/.test(path) ? fs.readFileSync(join(dirname(path), 'original'), 'latin1') : '';
  if (text.includes('KILLS')) process.kill(process.pid, 'SIGKILL');
  if (text.includes('HANGS')) for (;;);
  return mkdir(path, ...rest);
};
syncBuiltinESMExports();
