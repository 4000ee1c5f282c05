// Serves the console's pages and their assets. They hold no data: the browser asks the API for that.
import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import type { FastifyInstance } from 'fastify';

// The same folder whether this module runs from src or from dist.
const BUILT = new URL('../../dist/console/web/', import.meta.url);

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** web/app.ts draws each of these. */
const PAGES = [
  '/',
  '/files',
  '/files/:id',
  '/files/:id/view',
  '/files/:id/claims/:ordinal',
  '/reconciliation',
  '/search',
  '/partners',
  '/reports',
  '/edits',
  '/check',
];

export function addPages(app: FastifyInstance): void {
  const serve = (url: string, file: string, access: 'viewer' | 'public'): void => {
    app.get(url, { config: { access }, schema: { hide: true } }, async (_request, reply) =>
      reply.type(TYPES[extname(file)]).send(await readFile(new URL(file, BUILT))),
    );
  };
  serve('/login', 'login.html', 'public');
  for (const file of ['login.js', 'style.css', 'icon.svg']) serve(`/assets/${file}`, file, 'public');
  serve('/assets/app.js', 'app.js', 'viewer');
  for (const url of PAGES) serve(url, 'app.html', 'viewer');
}
