// A partner's SFTP server on loopback, with its files in memory and faults to order.
import { createHash, generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import ssh2 from 'ssh2';
import { onTestFinished, vi } from 'vitest';

export const STATUS = ssh2.utils.sftp.STATUS_CODE;
const PASSWORD = 'made-up password';

/**
 * `before` hears of each request, as (kind, name, ...rest). It may give a status to answer with, `stall`, `drop` to end
 * the connection, or `drop-after` to do the work and end it without an answer. Like some servers, this one's rename
 * replaces a file, and its reads are short.
 */
export async function partnerServer() {
  const { privateKey } = generateKeyPairSync('ec', {
    namedCurve: 'P-256',
    privateKeyEncoding: { type: 'sec1', format: 'pem' },
    publicKeyEncoding: { type: 'spki', format: 'pem' },
  });
  const hash = createHash('sha256').update(ssh2.utils.parseKey(privateKey).getPublicSSH()).digest('base64');
  const files = new Map();
  const server = { files, logins: 0, written: 0, before: () => undefined };

  function serve(sftp, drop) {
    let listed = false;
    const attributes = (name) => ({
      mode: name === 'box' ? 0o40700 : 0o100600,
      size: files.get(name)?.length ?? 0,
      atime: 1,
      mtime: 1,
    });
    const stat = (name) =>
      name === 'box' || files.has(name) ? ['attrs', attributes(name)] : ['status', STATUS.NO_SUCH_FILE];
    const ok = ['status', STATUS.OK];
    const handlers = {
      STAT: stat,
      LSTAT: stat,
      CLOSE: () => ok,
      OPENDIR(name) {
        listed = false;
        return ['handle', Buffer.from(name)];
      },
      READDIR() {
        if (listed || files.size === 0) return ['status', STATUS.EOF];
        listed = true;
        return ['name', [...files.keys()].map((filename) => ({ filename, longname: '', attrs: attributes(filename) }))];
      },
      OPEN(name, flags) {
        if (flags & ssh2.utils.sftp.OPEN_MODE.TRUNC) files.set(name, Buffer.alloc(0));
        return files.has(name) ? ['handle', Buffer.from(name)] : ['status', STATUS.NO_SUCH_FILE];
      },
      WRITE(name, offset, data) {
        const old = files.get(name);
        if (old.length < offset + data.length) files.set(name, Buffer.concat([old], offset + data.length));
        server.written += data.copy(files.get(name), offset);
        return ok;
      },
      READ(name, offset, length) {
        const data = files.get(name).subarray(offset, offset + Math.min(length, 1000));
        return data.length > 0 ? ['data', data] : ['status', STATUS.EOF];
      },
      RENAME(name, to) {
        if (!files.has(name)) return ['status', STATUS.NO_SUCH_FILE];
        files.set(to.replace('box/', ''), files.get(name));
        return handlers.REMOVE(name);
      },
      REMOVE: (name) => (files.delete(name) ? ok : ['status', STATUS.NO_SUCH_FILE]),
    };
    let dropped = false;
    for (const [kind, handler] of Object.entries(handlers)) {
      sftp.on(kind, (id, path, ...rest) => {
        if (dropped) return;
        const name = String(path).replace('box/', '');
        const fault = server.before(kind, name, ...rest);
        if (typeof fault === 'number') return sftp.status(id, fault, `trouble with ${name}`);
        if (fault === 'stall') return;
        const [answer, value] = fault === 'drop' ? [] : handler(name, ...rest);
        dropped = fault === 'drop' || fault === 'drop-after';
        if (dropped) drop();
        else sftp[answer](id, value);
      });
    }
  }

  const port = await listen((socket) => {
    const ssh = new ssh2.Server({ hostKeys: [privateKey] }, (client) => {
      client.on('error', () => undefined);
      client.on('authentication', (attempt) => {
        if (attempt.method === 'password') server.logins++;
        if (attempt.password === PASSWORD) attempt.accept();
        else attempt.reject(['password']);
      });
      client.on('session', (accept) => accept().on('sftp', (open) => serve(open(), () => socket.destroy())));
    });
    ssh.injectSocket(socket);
  });
  vi.stubEnv('PARTNER_PASSWORD', PASSWORD);
  const hostKey = `SHA256:${hash.replace(/=+$/, '')}`;
  return Object.assign(server, {
    remote: {
      host: '127.0.0.1',
      port,
      username: 'gateway',
      password: { env: 'PARTNER_PASSWORD' },
      hostKey,
      folder: 'box',
    },
    names: () => [...files.keys()].sort(),
    put: (name, text) => files.set(name, Buffer.from(text, 'latin1')),
    /** For the first request of this kind that `when` likes. */
    failOnce(kind, fault, when = () => true) {
      server.before = (asked, ...rest) => {
        if (asked !== kind || !when(...rest)) return undefined;
        server.before = () => undefined;
        return typeof fault === 'function' ? fault(...rest) : fault;
      };
    },
  });
}

/** Gives the port. */
export async function listen(onSocket) {
  const sockets = [];
  const listener = createServer({ noDelay: true }, (socket) => {
    sockets.push(socket.on('error', () => undefined));
    onSocket(socket);
  }).listen(0, '127.0.0.1');
  await once(listener, 'listening');
  onTestFinished(() => {
    listener.close();
    for (const socket of sockets) socket.destroy();
  });
  return listener.address().port;
}
