// A claims system's flat file: receipts, and blocks that become X12 or NCPDP.
import { translateAndCommit } from '../../commit/translate-and-commit.js';
import type { FileHandler } from '../file-handler.js';
import { isFromSystem } from '../file-handler.js';
import { dispatchSystemFile } from './dispatch.js';

export const systemHandler: FileHandler = {
  takesFrom: isFromSystem,

  process(site, file, stop, numbers) {
    const delimiters = Object.values(site.config.partners).flatMap(({ ids, delimiters: own }) =>
      own ? ids.map((id) => [id, own] as const) : [],
    );
    return translateAndCommit(site, file, stop, numbers, {
      job: { partner: undefined, delimiters: new Map(delimiters) },
      dispatch: dispatchSystemFile,
    });
  },
};
