// Lists what a program may rely on, a line for each name.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { createProgram } from '../../src/cli/program.js';
import { readConfig } from '../../src/config/config.js';
import { SCHEMA } from '../../src/config/schema.js';
import { addToken } from '../../src/console/accounts.js';
import { createServer } from '../../src/console/server.js';
import * as library from '../../src/index.js';
import { openSite } from '../../src/site/site.js';
import { ROOT } from '../support/manual.js';
import { workspace } from '../support/workspace.js';

function commandsOf(command, name = 'claimgate') {
  const withChoices = (line, { argChoices = [] }) => [line, ...argChoices.map((choice) => `${line} = ${choice}`)];
  return [
    `command ${name}`,
    ...command.registeredArguments.flatMap((it, at) => withChoices(`command ${name} <${at + 1}>`, it)),
    ...command.options.flatMap((it) => withChoices(`command ${name} ${it.long}`, it)),
    ...command.commands.flatMap((it) => commandsOf(it, `${name} ${it.name()}`)),
  ];
}

/** The library's values, its types, and the fields of those types. */
function exportsOf() {
  const declarations = readdirSync(join(ROOT, 'dist'), { recursive: true })
    .filter((path) => /^(core|translate|synthetic).*\.d\.ts$/.test(path))
    .map((path) => readFileSync(join(ROOT, 'dist', path), 'utf8'))
    .join('');
  function fieldsOf(type) {
    const [, parent, body = ''] =
      new RegExp(`^export interface ${type}(?: extends (\\w+))? \\{\\n(.*?)^\\}`, 'ms').exec(declarations) ?? [];
    return [...(body.match(/(?<=^ {4}(readonly )?)\w+(?=\??:)/gm) ?? []), ...(parent ? fieldsOf(parent) : [])];
  }
  const lists = readFileSync(join(ROOT, 'dist/index.d.ts'), 'utf8').match(/(?<=\{).*(?=\})/g);
  const types = lists.flatMap((list) => list.match(/\b[A-Z]\w+/g) ?? []);
  const names = [...Object.keys(library), ...types.flatMap((it) => [it, ...fieldsOf(it).map((key) => `${it}.${key}`)])];
  return names.map((name) => `export ${name}`);
}

function keysOf(value, path = '') {
  if (Array.isArray(value)) return value.flatMap((item) => keysOf(item, `${path}[]`));
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, inner]) => [`${path}.${key}`, ...keysOf(inner, `${path}.${key}`)]);
}

const FILE_CALLS = [
  'translate examples/one-bad-claim.edi --out out --json',
  'validate examples/eligibility.txt --json',
  'balance examples/remittance.flat --json',
  'inspect examples/one-bad-claim.edi examples/pharmacy-claims.ncpdp examples/remittance.flat --json',
  'query CLM02 examples/one-bad-claim.edi --json',
  'export claims examples/professional-claims.edi',
  'export lines examples/professional-claims.edi',
  'export payments examples/remittance.flat',
  'export adjustments examples/remittance.flat',
  'export statuses examples/status-response.flat',
];
const SITE_CALLS = [
  ...['status', 'files', 'show 2', 'show 3', 'show 6', 'claim CLAIM', 'coverage MEMBER', 'crossovers'],
  ...['user list', 'token list', 'audit', 'edits list', 'edits show X222.2300.CLM02.balance', 'codes list'],
  ...['providers import examples/providers.csv', 'replay 6', 'resubmit 7', 'dismiss 6 --reason test', 'close-day'],
  ...['simulate --once', 'backup copy', 'purge --older-than 3650 --dry-run'],
];
const API_CALLS = [
  ...['today', 'partners', 'session', 'edits', 'search?q=CLAIM'],
  ...['files', 'files/2', 'claims/2/1', 'files/2/segments'],
];

/** The routes with their parameters, the keys of their answers, and the metrics. */
async function routesOf(path, fill) {
  const site = await openSite(readConfig(path));
  const app = createServer({ site: () => site, log: pino({ level: 'silent' }), onUpload() {} });
  const lines = [];
  app.addHook('onRoute', ({ method, url, schema: { querystring, body } = {} }) => {
    const parameters = Object.keys({ ...querystring?.properties, ...body?.properties });
    if (method !== 'HEAD') lines.push(...['', ...parameters].map((it) => `route ${method} ${url} ${it}`.trim()));
  });
  const { token } = await addToken(site, { kind: 'user', holder: 'olive' }, 'test');
  const get = (url) => app.inject({ url, headers: { authorization: `Bearer ${token}` } });
  for (const call of API_CALLS) {
    const response = await get(`/api/${fill(call)}`);
    if (response.statusCode !== 200) throw new Error(`${call}: ${response.body}`);
    lines.push(...keysOf(response.json()).map((key) => `json GET /api/${call} ${key}`));
  }
  lines.push(...(await get('/metrics')).body.match(/(?<=^# TYPE )claimgate_\w+/gm).map((name) => `metric ${name}`));
  await app.close();
  await site.ledger.destroy();
  return lines;
}

/** JSON keys are those of real answers, on a copy of the site that the first release made. */
export async function describeInterface() {
  const { path, run } = workspace({
    'claimgate.yaml': readFileSync(join(ROOT, 'test/fixtures/format-1/claimgate.yaml')),
  });
  cpSync(join(ROOT, 'test/fixtures/format-1'), path('var'), { recursive: true });
  cpSync(join(ROOT, 'examples'), path('examples'), { recursive: true });
  function answersOf(call) {
    const { status, stdout, stderr } = run(call);
    if (status === 2) throw new Error(`${call}: ${stderr}`);
    return stdout.split('\n').flatMap((line) => (line ? [JSON.parse(line)] : []));
  }
  const { ledger } = await openSite(readConfig(path('claimgate.yaml')));
  const crossed = await ledger.selectFrom('crossovers').selectAll().where('state', '=', 'crossed').executeTakeFirst();
  await ledger.destroy();
  const fill = (call) => call.replace('CLAIM', crossed.control_number).replace('MEMBER', crossed.member_id);
  const jsonOf = (name, call) => answersOf(call).flatMap((it) => keysOf(it).map((key) => `json ${name} ${key}`));
  return new Set([
    ...commandsOf(createProgram()),
    ...exportsOf(),
    ...(await routesOf(path('claimgate.yaml'), fill)),
    ...FILE_CALLS.flatMap((call) => jsonOf(call.replace(/ examples.*/, ''), call)),
    ...SITE_CALLS.flatMap((call) => jsonOf(call, `${fill(call)} --json`)),
    ...answersOf('edits list --json')[0].edits.map(({ id }) => `edit ${id}`),
  ]);
}

/** Tries a key such as `partners.NAME.sends.0`, with a value if the line has one after ` = `. */
export function acceptsSetting(line) {
  const [name, choice] = line.split(' = ');
  const keys = name.split('.');
  const settings = keys.reduceRight((inner, key) => (key === '0' ? [inner] : { [key]: inner }), choice ?? 'any');
  return !SCHEMA.safeParse(settings).error?.issues.some(
    ({ code, path }) =>
      code === 'unrecognized_keys' ||
      code === 'invalid_key' ||
      (name.startsWith(path.join('.')) && (choice !== undefined || path.length < keys.length) && code !== 'custom'),
  );
}
