// The part of claimgate.yaml that the one-shot commands use.
import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { isMap, LineCounter, parseDocument } from 'yaml';
import { z } from 'zod';
import { UsageError } from '../core/errors.js';
import { EDIT_LEVELS } from '../edits/levels.js';
import { type Options, REJECT_SCOPES } from '../translate/settings.js';

const ONE_SHOT = {
  edits: z.enum(EDIT_LEVELS).optional(),
  rejectScope: z.enum(REJECT_SCOPES).optional(),
  timeZone: z.string().optional(),
  layouts: z.string().optional(),
};

/** Passed over here, so that one file can serve both the commands and a gateway. */
const GATEWAY_KEYS = ['database', 'sftp', 'http', 'settleMs', 'partners', 'systems'];

const SCHEMA = z.strictObject({
  ...Object.fromEntries(GATEWAY_KEYS.map((key) => [key, z.unknown().optional()])),
  ...ONE_SHOT,
});

export function readConfig(path: string): Options {
  const bytes = readFileSync(path);
  const lines = new LineCounter();
  const text = bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'utf8');
  const document = parseDocument(text, { lineCounter: lines, prettyErrors: false });
  const refuse = (offset: number, problem: string): UsageError =>
    new UsageError(`${path}:${lines.linePos(offset).line}: ${problem}`);
  if (document.errors.length > 0) throw refuse(document.errors[0].pos[0], document.errors[0].message);

  const result = SCHEMA.safeParse(document.toJS() ?? {});
  if (!result.success) {
    const [issue] = result.error.issues;
    const key = issue.code === 'unrecognized_keys' ? issue.keys[0] : issue.path[0];
    const pair = isMap(document.contents)
      ? document.contents.items.find((item) => String(item.key) === key)
      : undefined;
    const problem =
      issue.code === 'unrecognized_keys'
        ? `not a setting; the settings are ${Object.keys(ONE_SHOT).join(', ')}`
        : issue.message;
    throw refuse(
      pair?.key.range[0] ?? 0,
      key === undefined ? 'expected settings, such as "edits: guide"' : `${String(key)}: ${problem}`,
    );
  }
  const { edits, rejectScope, timeZone, layouts } = result.data;
  return { edits, rejectScope, timeZone, layouts: layouts === undefined ? undefined : resolve(dirname(path), layouts) };
}
