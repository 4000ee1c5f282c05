// A real gateway with its console on a free port, an operator and a viewer.
import { readConfig } from '../../src/config/config.js';
import { addToken, addUser } from '../../src/console/accounts.js';
import { openSite } from '../../src/site/site.js';
import { gatewaySite, until } from './gateway.js';

export const PASSWORD = 'a long test password';
export const USERS = { operator: 'olive', viewer: 'victor' };

/** A fetch that takes a path, adds `headers`, and sends `json` as a POST's body. */
export function fetcher(url, headers = {}) {
  return (path, { json, ...options } = {}) =>
    fetch(url + path, {
      redirect: 'manual',
      ...(json !== undefined && { method: 'POST', body: JSON.stringify(json) }),
      ...options,
      headers: { ...headers, ...(json !== undefined && { 'content-type': 'application/json' }), ...options.headers },
    });
}

let users = null;

/** Once, since a password takes long to hash. */
async function makeUsers() {
  const { ledger } = await openSite(readConfig((await gatewaySite()).path('claimgate.yaml')));
  for (const [role, name] of Object.entries(USERS)) await addUser(ledger, name, role, PASSWORD, 'test');
  return ledger
    .selectFrom('users')
    .selectAll()
    .execute()
    .finally(() => ledger.destroy());
}

/** All that `gatewaySite` gives, with `url`, `running`, and the fetches `operator`, `viewer` and `anonymous`. */
export async function consoleSite(settings = {}) {
  const site = await gatewaySite({ http: { port: 0 }, ...settings });
  async function inLedger(work) {
    const opened = await openSite(readConfig(site.path('claimgate.yaml')));
    return work(opened).finally(() => opened.ledger.destroy());
  }
  users ??= makeUsers();
  await inLedger(async ({ ledger }) =>
    ledger
      .insertInto('users')
      .values(await users)
      .execute(),
  );
  const running = site.start();
  await until(() => running.output.includes('gateway started') || running.child.exitCode !== null);
  const url = /"url":"(.*?)"/.exec(running.output)?.[1];
  if (!url) throw new Error(`the console did not start: ${running.output}`);
  const anonymous = fetcher(url);

  async function logIn(name, password = PASSWORD) {
    const response = await anonymous('/api/login', { json: { name, password } });
    if (!response.ok) throw new Error(`${name} could not log in: ${await response.text()}`);
    const cookie = response.headers.get('set-cookie').split(';')[0];
    return fetcher(url, { cookie, 'x-csrf-token': (await response.json()).csrf });
  }

  /** `kind` is user or partner. */
  async function withToken(kind, holder) {
    const { token } = await inLedger((opened) => addToken(opened, { kind, holder }, 'test'));
    return fetcher(url, { authorization: `Bearer ${token}` });
  }

  /** Logs in when it is first used. */
  function fetcherOf(name) {
    let session = null;
    return async (...args) => {
      session ??= logIn(name);
      return (await session)(...args);
    };
  }

  const [operator, viewer] = [fetcherOf(USERS.operator), fetcherOf(USERS.viewer)];
  return { ...site, url, running, anonymous, operator, viewer, logIn, withToken };
}
