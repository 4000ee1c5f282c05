// The HTTP server: the console's pages, the API and the metrics.
import cookie from '@fastify/cookie';
import swagger from '@fastify/swagger';
import { type FastifyError, type FastifyInstance, type FastifyReply, fastify } from 'fastify';
import { UsageError } from '../core/errors.js';
import { describeError } from '../site/log.js';
import { guardRoutes } from './access.js';
import { HttpError } from './http-error.js';
import { addLoginRoutes } from './login-routes.js';
import { addMonitoring } from './monitoring.js';
import { OPENAPI } from './openapi.js';
import { addOperatorRoutes } from './operator-routes.js';
import { addPages } from './pages.js';
import { addPartnerRoutes } from './partner-routes.js';
import type { ServerParts } from './server-parts.js';
import { Sessions } from './sessions.js';

const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  'cache-control': 'no-store',
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
};

const SILENT_MS = 120_000;

export function createServer(parts: ServerParts): FastifyInstance {
  const { site, log, tls } = parts;
  function answerError(error: FastifyError, reply: FastifyReply): void {
    const { statusCode = 500 } = error;
    const status = error instanceof UsageError ? 400 : statusCode;
    const isFault = status >= 500 && !(error instanceof HttpError);
    // The route's pattern, since its address may hold patient data.
    if (isFault) log.error({ route: reply.request.routeOptions.url, cause: describeError(error) }, 'a request failed');
    if (status === 401) reply.header('www-authenticate', 'Bearer');
    reply.removeHeader('content-disposition').headers(HEADERS).code(status).type('application/json');
    reply.send(
      JSON.stringify({ error: isFault ? "the request failed; the gateway's log has the cause" : error.message }),
    );
  }

  const app = fastify({
    ...(tls && { https: tls }),
    trustProxy: site().config.http?.proxies,
    connectionTimeout: SILENT_MS,
    forceCloseConnections: true,
    routerOptions: { maxParamLength: 1024 },
    frameworkErrors: (error, _, reply) => answerError(error, reply),
  });
  app.setErrorHandler((error: FastifyError, _, reply) => answerError(error, reply));
  app.addHook('onRequest', async (request, reply) => {
    reply.headers(HEADERS);
    if (request.protocol === 'https') reply.header('strict-transport-security', 'max-age=31536000');
  });
  const sessions = new Sessions(site);
  app.register(swagger, OPENAPI);
  app.register(cookie).after(() => {
    guardRoutes(app, site, sessions);
    addLoginRoutes(app, site, sessions);
    addMonitoring(app, site);
    app.get('/api/openapi.json', { config: { access: 'viewer' }, schema: { summary: 'This description' } }, async () =>
      app.swagger(),
    );
    app.register(async (scope) => addPartnerRoutes(scope, parts));
    addOperatorRoutes(app, site);
    addPages(app);
  });
  return app;
}
