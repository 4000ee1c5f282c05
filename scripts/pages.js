// Builds the console's browser code. Each entry stands alone, so that the public login page shares no script with the rest.
import { cpSync } from 'node:fs';
import { rolldown } from 'rolldown';

const SOURCE = 'src/console/web';
const BUILT = 'dist/console/web';

export async function buildPages() {
  cpSync(SOURCE, BUILT, { recursive: true, filter: (path) => !/\.(ts|json)$/.test(path) });
  for (const entry of ['app', 'login']) {
    const build = await rolldown({ input: `${SOURCE}/${entry}.ts`, platform: 'browser' });
    await build.write({ file: `${BUILT}/${entry}.js`, format: 'esm' });
    await build.close();
  }
}
