// What the operator's routes share: parts of schemas, and looking a file up.
import { basename } from 'node:path';
import type { FastifyReply } from 'fastify';
import type { FileRow } from '../../ledger/schema.js';
import type { Site } from '../../site/site.js';
import type { Api, OutputView } from '../api-types.js';
import { HttpError } from '../http-error.js';

export type Answer<Route extends keyof Api> = Promise<Api[Route]['response']>;
export type ById = { Params: { id: number } };

export const VIEWER = { access: 'viewer' } as const;
export const PATIENT_DATA = { access: 'viewer', patientData: true } as const;
export const OPERATOR = { access: 'operator' } as const;

export const COUNT = { type: 'integer', minimum: 1, maximum: Number.MAX_SAFE_INTEGER } as const;
export const TEXT = { type: 'string', minLength: 1, maxLength: 100, pattern: '^[^\\u0000]*$' } as const;
export const DATE = { type: 'string', format: 'date', pattern: '^20(?!00|99)' } as const;

export const optional = (properties: object): object => ({ type: 'object', properties });
export const required = (properties: object): object => ({
  ...optional(properties),
  required: Object.keys(properties),
});
export const BY_ID = required({ id: COUNT });

export async function fileOf({ ledger }: Site, id: number): Promise<FileRow> {
  const file = await ledger.selectFrom('files').selectAll().where('id', '=', id).executeTakeFirst();
  if (!file) throw new HttpError(404, `there is no file ${id} in the ledger`);
  return file;
}

export function viewOutput({ id, kind, path, bytes }: Omit<OutputView, 'name'> & { path: string }): OutputView {
  return { id, kind, name: basename(path), bytes };
}

/** Marks a reply as a download, which no browser shows as a page. */
export function attach(reply: FastifyReply, name: string, type = 'application/octet-stream'): FastifyReply {
  return reply.type(type).header('content-disposition', `attachment; filename="${name.replace(/[^\w.-]+/g, '_')}"`);
}
