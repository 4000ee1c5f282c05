// The routes that api-types.ts lists.
import type { FastifyInstance } from 'fastify';
import type { Site } from '../site/site.js';
import { addActionRoutes } from './routes/actions.js';
import { addCheckRoute } from './routes/check.js';
import { addClaimRoutes } from './routes/claims.js';
import { addFileRoutes } from './routes/files.js';
import { addOverviewRoutes } from './routes/overview.js';
import { addReportRoutes } from './routes/reports.js';

export function addOperatorRoutes(app: FastifyInstance, site: () => Site): void {
  addOverviewRoutes(app, site);
  addFileRoutes(app, site);
  addClaimRoutes(app, site);
  addReportRoutes(app, site);
  addCheckRoute(app, site);
  addActionRoutes(app, site);
}
