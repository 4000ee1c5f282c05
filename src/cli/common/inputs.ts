import { accessSync, constants, fstatSync, statSync } from 'node:fs';
import { UsageError } from '../../core/errors.js';

/** A mistyped name stops the call before any of its work is done. `out` is the one file that it will write, if any. */
export function checkInputs(files: readonly string[], out?: string): void {
  if (files.indexOf('-') !== files.lastIndexOf('-')) throw new UsageError('standard input (-) can be read only once');
  const target = out === undefined ? undefined : statSync(out, { throwIfNoEntry: false });
  for (const file of files) {
    const stats = file === '-' ? fstatSync(0) : statSync(file, { throwIfNoEntry: false });
    if (!stats) throw new UsageError(`cannot read ${file}: no such file`);
    if (stats.isDirectory()) throw new UsageError(`${file} is a folder; name the files in it`);
    if (file !== '-') accessSync(file, constants.R_OK);
    if (target?.isFile() && target.dev === stats.dev && target.ino === stats.ino)
      throw new UsageError(`the output ${out} would replace the input ${file}; choose another`);
  }
}

/** The layout overrides that `--config` names. Without the flag, none of the gateway's code is loaded. */
export async function layoutsOf(config: string | undefined): Promise<string | undefined> {
  return config === undefined ? undefined : (await import('../../config/config.js')).readConfig(config).layouts;
}
