// Each action is recorded with its caller, and queues work that the gateway's next scan takes up.
import type { FastifyInstance } from 'fastify';
import { replayFile, resubmit } from '../../operator/actions.js';
import { closeAndReconcile } from '../../operator/reconciliation.js';
import { viewFile } from '../../operator/views.js';
import type { Site } from '../../site/site.js';
import { type Answer, BY_ID, type ById, fileOf, OPERATOR, required, TEXT } from './common.js';

export function addActionRoutes(app: FastifyInstance, site: () => Site): void {
  app.post<ById>(
    '/api/files/:id/replay',
    {
      config: { ...OPERATOR, patientData: true },
      schema: { summary: 'Tries a held or rejected file again', params: BY_ID },
    },
    async ({ params, caller }): Answer<'POST /api/files/:id/replay'> => {
      const { id } = await fileOf(site(), params.id);
      await replayFile(site(), id, caller.name);
      return { file: viewFile(await fileOf(site(), id)) };
    },
  );

  app.post<{ Params: { id: string } }>(
    '/api/blocks/:id/resubmit',
    {
      config: OPERATOR,
      schema: {
        summary: 'Sends an unconfirmed block again, under a CTRR',
        params: required({ id: { ...TEXT, description: "Its CTR17, or a file's id for each of its blocks" } }),
      },
    },
    async ({ params, caller }): Answer<'POST /api/blocks/:id/resubmit'> => ({
      blocks: await resubmit(site(), params.id, caller.name),
    }),
  );

  app.post(
    '/api/close-day',
    {
      config: OPERATOR,
      schema: { summary: 'Closes the day, sends each claims system its totals, and reconciles them' },
    },
    async ({ caller }): Answer<'POST /api/close-day'> => ({ day: await closeAndReconcile(site(), caller.name) }),
  );
}
