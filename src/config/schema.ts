// What claimgate.yaml may hold. docs/configuration.md describes each key.
import { z } from 'zod';
import { parseIsoTime, stampOf } from '../core/dates.js';
import { isNpi } from '../edits/identifiers.js';
import { EDIT_LEVELS, PAPER_SOURCES } from '../edits/levels.js';
import { REJECT_SCOPES } from '../translate/settings.js';
import { partnerDrop, systemDrop } from './drop-schema.js';
import { FLAT_KINDS } from './flat-kinds.js';
import { insurer } from './insurer-schema.js';
import { remoteKeys } from './remote-schema.js';
import { loginKeys, sftpServerKeys } from './sftp-server-schema.js';

const INBOUND_KINDS = ['837P', '837I', '276', 'NCPDP'] as const;
const MODES = ['production', 'test'] as const;

/** The keys whose values are ids, which YAML would otherwise read as numbers and strip of their zeros. */
export const ID_KEYS = ['ids', 'workloads', 'npis', 'sends', 'receives', 'from', 'to', 'cobaId', 'zip'];

function passes(check: (text: string) => unknown): (text: string) => boolean {
  return (text) => {
    try {
      check(text);
      return true;
    } catch {
      return false;
    }
  };
}

const id = z.string().regex(/^[!-~]([ -~]{0,22}[!-~])?$/, 'expected an id of 1 to 24 plain characters');
const path = z.string().min(1, 'expected a path');
const milliseconds = z.int().min(0).max(86_400_000);
const delimiter = z
  .string()
  .regex(
    /^[^A-Za-z0-9 .+\-\0\r\x7F-\uFFFF]$/,
    'expected one ASCII character that is no letter, digit, space, +, - or point',
  );
const separator = delimiter.refine((char) => char !== '\n', 'only the terminator may be a line break');

/** A value that need not stand in the file. */
export const secret = z.union(
  [z.strictObject({ env: z.string().min(1) }), z.strictObject({ file: path })],
  'expected { env: NAME } or { file: PATH }',
);
export type Secret = z.infer<typeof secret>;

const listener = z.strictObject({ host: z.string().default('127.0.0.1'), port: z.int().min(0).max(65_535) });

const httpKeys = {
  tls: z.strictObject({ cert: path, key: path }).optional(),
  proxies: z
    .array(z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()], 'expected an IP address or range'))
    .default([]),
  idleMinutes: z.number().positive().max(720).default(30),
  maxFileBytes: sftpServerKeys.maxFileBytes,
};

const mailbox = {
  ...remoteKeys(secret),
  mode: z.enum(MODES).default('production'),
  trigger: z
    .string()
    .regex(/^\.[\w.-]+$/, 'expected an ending, such as .done')
    .optional(),
};

const partner = z.strictObject({
  ...mailbox,
  drop: partnerDrop.optional(),
  ids: z.array(id).min(1, 'expected at least one id'),
  sends: z.array(z.enum(FLAT_KINDS)).default([...INBOUND_KINDS]),
  paper: z.enum(PAPER_SOURCES).optional(),
  npis: z.array(z.string().refine(isNpi, 'not an NPI: expected ten digits, with the right check digit')).optional(),
  delimiters: z
    .strictObject({
      element: separator.default('*'),
      component: separator.default(':'),
      repetition: separator.default('^'),
      terminator: delimiter.default('~'),
      lineEnd: z.enum(['\n', '\r\n'], 'expected "\\n" or "\\r\\n"').optional(),
    })
    .refine(
      (it) => new Set([it.element, it.component, it.repetition, it.terminator]).size === 4,
      'the four delimiters must differ',
    )
    .optional(),
  insurers: z.array(insurer).default([]),
  ...loginKeys,
});

const system = z.strictObject({
  ...mailbox,
  drop: systemDrop.optional(),
  workloads: z.array(id).min(1, 'expected at least one workload number'),
  receives: z.array(z.enum(FLAT_KINDS)),
  ids: z.array(id).default([]),
});

const mailboxName = z
  .string()
  .regex(/^[A-Za-z0-9][\w.-]{0,63}$/, "a mailbox's name is letters, digits, points, - and _");
const date = z
  .string()
  .refine(
    (text) => /^\d{4}-\d\d-\d\d$/.test(text) && passes(parseIsoTime)(text),
    'expected a date, such as 2026-07-01',
  );

export const SCHEMA = z.strictObject({
  edits: z.enum(EDIT_LEVELS).optional(),
  rejectScope: z.enum(REJECT_SCOPES).optional(),
  timeZone: z
    .string()
    .refine(
      passes((zone) => stampOf(new Date(2026, 1), zone)),
      'not a time zone; use a name such as America/New_York',
    )
    .optional(),
  layouts: z.string().min(1, 'expected the name of a folder').optional(),
  codeSets: path.default('var/codes'),

  database: z.union([path, secret], 'expected a path, { env: NAME } or { file: PATH }').default('var/ledger.db'),
  archive: path.default('var/archive'),
  groupAccess: z.boolean().default(false),
  logLevel: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  sftp: listener.extend(sftpServerKeys).optional(),
  http: listener.extend(httpKeys).optional(),

  settleMs: milliseconds.default(2000),
  incompleteMs: milliseconds.optional(),
  scanMs: milliseconds.min(10).optional(),
  duplicateWindowDays: z.number().min(0).max(3650).default(180),
  receiptDueMinutes: z.number().min(0).max(525_600).default(240),
  closeDayAt: z
    .string()
    .regex(/^([01]\d|2[0-3]):[0-5]\d$/, 'expected a time, such as "23:30"')
    .optional(),

  partners: z.record(mailboxName, partner).default({}),
  systems: z.record(mailboxName, system).default({}),
  workloadChanges: z.array(z.strictObject({ from: id, to: id, on: date })).default([]),
});

export type ConfigFile = z.infer<typeof SCHEMA>;
export type Partner = z.infer<typeof partner>;
export type System = z.infer<typeof system>;

export interface Conflict {
  readonly path: readonly (string | number)[];
  readonly message: string;
}

/** What would make a sender or a route ambiguous. */
export function findConflict({ partners, systems, workloadChanges }: ConfigFile): Conflict | undefined {
  const owners = new Map<string, string>();
  const claims: [key: string, owner: string, path: Conflict['path'], what: string][] = [];
  for (const [name, { ids, insurers }] of Object.entries(partners)) {
    claims.push([`mailbox ${name.toLowerCase()}`, `partners.${name}`, ['partners', name], 'this mailbox']);
    for (const [at, it] of ids.entries())
      claims.push([`id ${it}`, `partners.${name}`, ['partners', name, 'ids', at], it]);
    for (const [at, { cobaId }] of insurers.entries()) {
      const path = ['partners', name, 'insurers', at];
      claims.push([`coba ${cobaId}`, path.join('.'), [...path, 'cobaId'], `COBA ID ${cobaId}`]);
    }
  }
  for (const [name, { workloads, receives, mode }] of Object.entries(systems)) {
    claims.push([`mailbox ${name.toLowerCase()}`, `systems.${name}`, ['systems', name], 'this mailbox']);
    for (const [at, it] of workloads.entries()) {
      for (const kind of receives)
        claims.push([
          `${mode} ${kind} ${it}`,
          `systems.${name}`,
          ['systems', name, 'workloads', at],
          `the ${kind} for ${it}`,
        ]);
    }
  }
  for (const [at, { from }] of workloadChanges.entries())
    claims.push([`change ${from}`, `workloadChanges.${at}`, ['workloadChanges', at], `a change of ${from}`]);
  for (const [key, owner, path, what] of claims) {
    const rival = owners.get(key) ?? owner;
    if (rival !== owner) return { path, message: `${what} belongs to ${rival} already` };
    owners.set(key, owner);
  }
  const circular = workloadChanges.findIndex(({ from, to }) => {
    let next: string | undefined = to;
    for (let steps = 0; next !== undefined && next !== from && steps < workloadChanges.length; steps++) {
      next = workloadChanges.find((change) => change.from === next)?.to;
    }
    return next === from;
  });
  return circular < 0
    ? undefined
    : { path: ['workloadChanges', circular], message: 'this change leads back to its own number' };
}
