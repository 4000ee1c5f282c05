// The API's description, made from the routes' own schemas and access.
import { readFileSync } from 'node:fs';
import type { FastifyDynamicSwaggerOptions } from '@fastify/swagger';
import { SESSION_COOKIE } from './sessions.js';

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')) as {
  version: string;
};

const ERROR = {
  description: 'Why it was refused',
  type: 'object',
  required: ['error'],
  properties: { error: { type: 'string' } },
};

export const OPENAPI: FastifyDynamicSwaggerOptions = {
  openapi: {
    openapi: '3.1.0',
    info: { title: 'claimgate', version },
    components: {
      securitySchemes: {
        token: { type: 'http', scheme: 'bearer' },
        session: {
          type: 'apiKey',
          in: 'cookie',
          name: SESSION_COOKIE,
          description: 'A change also needs x-csrf-token',
        },
      },
    },
  },
  transform({ schema = {}, url, route: { config } }) {
    const access = config?.access;
    const schemes = access === 'public' ? [] : access === 'partner' ? ['token'] : ['token', 'session'];
    const described = {
      ...schema,
      security: schemes.map((scheme) => ({ [scheme]: [] })),
      response: { ...((schema.response as object) ?? { 200: { description: 'Done' } }), '4xx': ERROR },
      'x-access': access,
      'x-patient-data': config?.patientData === true,
    };
    return { url, schema: described };
  },
};
