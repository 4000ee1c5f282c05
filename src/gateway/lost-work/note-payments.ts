// Reads which payments or crossover claims a claims system's file has, where a lost ledger may have sent them on.
import { UsageError } from '../../core/errors.js';
import { ClaimsReader } from '../../crossover/claims/reader.js';
import type { FileRow } from '../../ledger/schema.js';
import { originalPath } from '../../site/archive.js';
import { lostCrossoverKey, lostPaymentKey, recordLostKeys } from '../../site/lost-payments.js';
import type { Site } from '../../site/site.js';
import { Input } from '../../translate/input.js';
import { settle } from '../../translate/settings.js';
import { exists } from '../../transport/durable.js';
import { readContents } from '../translation/read-contents.js';
import { claimsOf } from './archived-run.js';

export async function notePayments(site: Site, file: FileRow): Promise<void> {
  const path = originalPath(site.config.archive, file.token);
  if (file.role !== 'system' || !(await exists(path))) return;
  const keys = await keysIn(site, path).catch((error) => {
    // No translation got through it either.
    if (!(error instanceof UsageError)) throw error;
    return [];
  });
  await recordLostKeys(site.ledger, file, keys);
}

async function keysIn({ config }: Site, path: string): Promise<string[]> {
  const input = await Input.open(path);
  try {
    const { content } = input;
    if (content.format !== 'flat') return [];
    if (content.framing.crossover) {
      const keys: string[] = [];
      const reader = new ClaimsReader(settle({ layouts: config.layouts }), {
        claim: ({ controlNumber }) => controlNumber && keys.push(lostCrossoverKey(controlNumber)),
        closeSet: () => undefined,
      });
      await reader.read(input, content.framing, async () => undefined);
      return keys;
    }
  } finally {
    await input.close();
  }
  return claimsOf(await readContents(path, config)).flatMap(([, kind, , , , , , , , , fingerprint]) =>
    kind === '835' && fingerprint ? lostPaymentKey(fingerprint) : [],
  );
}
