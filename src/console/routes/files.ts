import { open } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { whyNotReplay } from '../../operator/actions.js';
import { type FileFilter, fileStory, listFiles } from '../../operator/files.js';
import { originalPath } from '../../site/archive.js';
import type { Site } from '../../site/site.js';
import { codeOfError } from '../../transport/durable.js';
import type { WindowQuery } from '../api-types.js';
import { HttpError } from '../http-error.js';
import { placeFinding, Viewer, WINDOW_ROWS } from '../viewer/viewer.js';
import {
  type Answer,
  attach,
  BY_ID,
  type ById,
  COUNT,
  DATE,
  fileOf,
  optional,
  PATIENT_DATA,
  TEXT,
  viewOutput,
} from './common.js';

const MAX_ENVELOPES = 1000;

const FILTER = optional({
  mailbox: TEXT,
  state: { type: 'string', enum: ['received', 'done', 'held', 'dismissed'] },
  verdict: { type: 'string', enum: ['accepted', 'partial', 'rejected'] },
  kind: { type: 'string', pattern: '^[A-Za-z0-9 ,-]{1,40}$' },
  interchange: TEXT,
  since: DATE,
  until: DATE,
  before: { ...COUNT, description: "For the next page: the last file's id" },
  limit: { ...COUNT, maximum: 500, default: 50 },
});

const WINDOW = optional({
  set: COUNT,
  position: COUNT,
  line: COUNT,
  segment: { ...TEXT, description: "With line: an envelope segment's id" },
  after: { ...COUNT, minimum: 0, description: 'With line: how many sets come before it' },
  from: { ...COUNT, description: "The first row's index: a window's previous or next" },
  limit: { ...COUNT, maximum: 500, default: WINDOW_ROWS },
});

function sayIfLost(error: unknown): never {
  throw codeOfError(error) === 'ENOENT' ? new HttpError(404, 'the archive has lost this file') : error;
}

async function download(reply: FastifyReply, path: string, name: string): Promise<FastifyReply> {
  const file = await open(path).catch(sayIfLost);
  const { size } = await file.stat();
  return attach(reply, name).header('content-length', size).send(file.createReadStream());
}

export function addFileRoutes(app: FastifyInstance, site: () => Site): void {
  const viewer = new Viewer();

  app.get<{ Querystring: FileFilter }>(
    '/api/files',
    { config: PATIENT_DATA, schema: { summary: 'Files, newest first', querystring: FILTER } },
    ({ query }): Answer<'GET /api/files'> => listFiles(site(), query),
  );

  app.get<ById>(
    '/api/files/:id',
    { config: PATIENT_DATA, schema: { summary: "A file's timeline, blocks, outputs and findings", params: BY_ID } },
    async ({ params }): Answer<'GET /api/files/:id'> => {
      const file = await fileOf(site(), params.id);
      const { original: _, ...story } = await fileStory(site(), file.id, MAX_ENVELOPES);
      const sets = site()
        .ledger.selectFrom('sets')
        .select(({ fn }) => fn.max('ordinal').as('last'))
        .where('file_id', '=', file.id);
      const setCount = story.sets.length > 0 ? (await sets.executeTakeFirstOrThrow()).last : 0;
      return {
        ...story,
        interchanges: story.interchanges.slice(0, MAX_ENVELOPES),
        setCount,
        findings: story.findings.map((finding) => placeFinding(finding, file)),
        outputs: story.outputs.map(viewOutput),
        canReplay: whyNotReplay(file) === undefined,
      };
    },
  );

  app.get<ById & { Querystring: WindowQuery }>(
    '/api/files/:id/segments',
    {
      config: PATIENT_DATA,
      schema: {
        summary: "A window of a file's segments, beside their flat records",
        params: BY_ID,
        querystring: WINDOW,
      },
    },
    async ({ params, query }): Answer<'GET /api/files/:id/segments'> =>
      viewer.window(site(), await fileOf(site(), params.id), query).catch(sayIfLost),
  );

  app.get<ById>(
    '/api/files/:id/original',
    { config: PATIENT_DATA, schema: { summary: 'Downloads a file as it was sent', params: BY_ID } },
    async ({ params }, reply) => {
      const { token, name } = await fileOf(site(), params.id);
      return download(reply, originalPath(site().config.archive, token), name);
    },
  );

  app.get<ById>(
    '/api/outputs/:id',
    { config: PATIENT_DATA, schema: { summary: 'Downloads an output', params: BY_ID } },
    async ({ params: { id } }, reply) => {
      const { config, ledger } = site();
      const output = await ledger.selectFrom('outputs').selectAll().where('id', '=', id).executeTakeFirst();
      if (!output) throw new HttpError(404, `there is no output ${id} in the ledger`);
      return download(reply, join(config.archive, output.path), `${output.file_id}-${basename(output.path)}`);
    },
  );
}
