import type { FastifyInstance } from 'fastify';
import { CLAIM_KINDS } from '../../config/flat-kinds.js';
import { UsageError } from '../../core/errors.js';
import type { FileRow } from '../../ledger/schema.js';
import { claimFacts } from '../../operator/claims.js';
import { listFiles } from '../../operator/files.js';
import type { Site } from '../../site/site.js';
import type { ClaimHit, ClaimResponse } from '../api-types.js';
import { HttpError } from '../http-error.js';
import { placeFinding } from '../viewer/viewer.js';
import { type Answer, COUNT, fileOf, PATIENT_DATA, required, TEXT, viewOutput } from './common.js';

const MAX_HITS = 50;

export function addClaimRoutes(app: FastifyInstance, site: () => Site): void {
  app.get<{ Querystring: { q: string } }>(
    '/api/search',
    {
      config: PATIENT_DATA,
      schema: {
        summary: 'Finds claims by patient or claim control number, and files by interchange number',
        querystring: required({ q: TEXT }),
      },
    },
    async ({ query }): Answer<'GET /api/search'> => {
      const number = query.q.trim();
      if (number === '') throw new UsageError('give a number to search for');
      const claims = await findClaims(site(), number);
      const { files, more } = await listFiles(site(), { interchange: number, limit: MAX_HITS });
      return { claims: claims.slice(0, MAX_HITS), moreClaims: claims.length > MAX_HITS, files, moreFiles: more };
    },
  );

  app.get<{ Params: { file: number; ordinal: number } }>(
    '/api/claims/:file/:ordinal',
    {
      config: PATIENT_DATA,
      schema: { summary: "One claim's story", params: required({ file: COUNT, ordinal: COUNT }) },
    },
    async ({ params: { file: id, ordinal } }): Answer<'GET /api/claims/:file/:ordinal'> => {
      const file = await fileOf(site(), id);
      const row = await site()
        .ledger.selectFrom('claims')
        .selectAll()
        .where('file_id', '=', id)
        .where('ordinal', '=', ordinal)
        .executeTakeFirst();
      if (!row || file.runs === 0) throw new HttpError(404, `file ${id} has no claim ${ordinal}`);
      const facts = await claimFacts(site(), file, row);
      return {
        ...facts,
        ordinal,
        findings: facts.findings.map((finding) => placeFinding(finding, file)),
        acknowledgments: await acknowledgmentsOf(site(), file),
      };
    },
  );
}

/** What partners sent. The ledger has a number in capitals wherever the translation raised it. */
async function findClaims({ ledger }: Site, number: string): Promise<ClaimHit[]> {
  const spellings = [number, number.toUpperCase()];
  const rows = await ledger
    .selectFrom('claims')
    .innerJoin('files', 'files.id', 'claims.file_id')
    .select(['file_id as fileId', 'ordinal', 'claims.kind', 'account', 'control_number as controlNumber'])
    .select(['provider', 'amount', 'accepted', 'mailbox', 'received_at as receivedAt'])
    .where((it) => it.or([it('control_number', 'in', spellings), it('account', 'in', spellings)]))
    .where('claims.kind', 'in', CLAIM_KINDS)
    .where('role', '=', 'partner')
    .where('runs', '>', 0)
    .orderBy('file_id', 'desc')
    .orderBy('ordinal')
    .limit(MAX_HITS + 1)
    .execute();
  return rows.map((row) => ({ ...row, accepted: row.accepted === 1 }));
}

async function acknowledgmentsOf({ ledger }: Site, file: FileRow): Promise<ClaimResponse['acknowledgments']> {
  const rows = await ledger
    .selectFrom('deliveries')
    .innerJoin('outputs', 'outputs.id', 'output_id')
    .select(['outputs.id', 'kind', 'path', 'bytes', 'delivered_at'])
    .where('deliveries.file_id', '=', file.id)
    .where('mailbox', '=', file.mailbox)
    .orderBy('outputs.id')
    .execute();
  return rows.map((row) => ({ ...viewOutput(row), deliveredAt: row.delivered_at }));
}
