// The HTTP server's TLS, with certificates from OpenSSL.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:https';
import { expect, test } from 'vitest';
import { gatewaySite } from '../support/gateway.js';

test('it serves TLS, and takes up a renewed certificate at a reload', async () => {
  const site = await gatewaySite({ http: { port: 0, tls: { cert: 'cert.pem', key: 'key.pem' } } });
  const args =
    'req -x509 -newkey ed25519 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem';
  const renew = () => execFileSync('openssl', args.split(' '), { cwd: site.path('.'), stdio: 'pipe' });
  renew();
  const running = site.start();
  await running.logs('gateway started');
  const [, url] = /"url":"(https:.*?)"/.exec(running.output);
  async function probe() {
    const [response] = await once(get(`${url}/healthz`, { ca: site.read('cert.pem'), agent: false }), 'response');
    return [response.resume().statusCode, response.headers['strict-transport-security']];
  }
  expect(await probe()).toEqual([200, 'max-age=31536000']);
  renew();
  await expect(probe()).rejects.toThrow('certificate');
  running.child.kill('SIGHUP');
  await running.logs('configuration reloaded');
  expect((await probe())[0]).toBe(200);
});
