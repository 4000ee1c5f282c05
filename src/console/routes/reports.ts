import type { FastifyInstance } from 'fastify';
import { type ErrorFilter, errorRates, topErrors } from '../../operator/error-reports.js';
import { errorRatesCsv, topErrorsCsv } from '../../reports/error-reports.js';
import type { Site } from '../../site/site.js';
import type { ReportQuery } from '../api-types.js';
import { attach, DATE, optional, TEXT, VIEWER } from './common.js';

const QUERY = optional({
  since: DATE,
  until: DATE,
  workload: TEXT,
  test: { type: 'boolean', description: 'Test files, in place of production files' },
  format: { type: 'string', enum: ['json', 'csv'] },
});

export function addReportRoutes(app: FastifyInstance, site: () => Site): void {
  function add<Row>(
    name: string,
    summary: string,
    read: (site: Site, filter: ErrorFilter) => Promise<Row[]>,
    toCsv: (rows: Row[]) => string,
  ): void {
    app.get<{ Querystring: ReportQuery }>(
      `/api/reports/${name}`,
      { config: VIEWER, schema: { summary, querystring: QUERY } },
      async ({ query }, reply) => {
        const rows = await read(site(), query);
        if (query.format !== 'csv') return { rows };
        return attach(reply, `${name}.csv`, 'text/csv; charset=utf-8').send(toCsv(rows));
      },
    );
  }
  add('top-errors', "Each workload's ten most frequent edits", topErrors, topErrorsCsv);
  add('error-rate', "Each submitter's share of claims in error", errorRates, errorRatesCsv);
}
