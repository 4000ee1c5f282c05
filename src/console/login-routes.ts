import type { FastifyInstance } from 'fastify';
import { LoginLimiter } from '../gateway/intake/login-limiter.js';
import type { Site } from '../site/site.js';
import { findUser, MAX_PASSWORD } from './accounts.js';
import { recordAccess } from './audit.js';
import { HttpError } from './http-error.js';
import { SESSION_COOKIE, type Sessions } from './sessions.js';

const COOKIE = { path: '/', httpOnly: true, sameSite: 'strict', secure: 'auto' } as const;

const SESSION = {
  description: 'Who is calling. A token has no `csrf`.',
  type: 'object',
  required: ['name', 'role'],
  properties: {
    name: { type: 'string' },
    role: { type: 'string', enum: ['viewer', 'operator'] },
    csrf: { type: 'string', description: 'Goes in the x-csrf-token header of every change' },
  },
};

const LOGIN = {
  type: 'object',
  required: ['name', 'password'],
  properties: { name: { type: 'string', maxLength: 256 }, password: { type: 'string', maxLength: MAX_PASSWORD } },
};

export function addLoginRoutes(app: FastifyInstance, site: () => Site, sessions: Sessions): void {
  const limiter = new LoginLimiter();

  app.post<{ Body: { name: string; password: string } }>(
    '/api/login',
    {
      config: { access: 'public' },
      bodyLimit: 16_384,
      schema: { summary: 'Log in, for a session cookie', body: LOGIN, response: { 200: SESSION } },
    },
    async ({ body, ip, cookies }, reply) => {
      const { ledger } = site();
      const name = body.name.trim().toLowerCase();
      const user = await findUser(ledger, name);
      const outcome = await limiter.check(ip, name, body.password, user?.password_hash);
      if (outcome === 'too-many') throw new HttpError(429, 'too many attempts; try again in ten minutes');
      // An unknown name is not recorded, since it may be a password in the wrong box.
      if (user) await recordAccess(ledger, user, ip, outcome === 'right' ? 'login' : 'wrong password');
      if (!user || outcome === 'wrong') throw new HttpError(401, 'the name or the password is wrong');
      await sessions.end(cookies[SESSION_COOKIE]);
      const { secret, session } = await sessions.begin(user);
      reply.setCookie(SESSION_COOKIE, secret, COOKIE);
      return session;
    },
  );

  app.get(
    '/api/session',
    { config: { access: 'viewer' }, schema: { summary: 'Say who is calling', response: { 200: SESSION } } },
    async ({ caller }) => caller,
  );

  app.post(
    '/api/logout',
    { config: { access: 'viewer' }, schema: { summary: 'End the session' } },
    async ({ cookies }, reply) => {
      await sessions.end(cookies[SESSION_COOKIE]);
      reply.clearCookie(SESSION_COOKIE, COOKIE);
      return {};
    },
  );
}
