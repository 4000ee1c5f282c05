// Joins the SFTP server to the mailboxes and the ledger.
import { resolve } from 'node:path';
import type { Config } from '../../config/config.js';
import { describeError, type Logger } from '../../site/log.js';
import type { Site } from '../../site/site.js';
import { codeOfError } from '../../transport/durable.js';
import { keepHostKey } from '../../transport/sftp-server/host-key.js';
import { SftpServer } from '../../transport/sftp-server/server.js';
import { accountOf } from './partner-account.js';
import { Logins } from './sftp-logins.js';

/** `site.config` is read at each use, so a reload reaches open connections. */
export async function startSftp(
  site: Site,
  settings: NonNullable<Config['sftp']>,
  log: Logger,
  onUpload: () => void,
): Promise<SftpServer> {
  const { config } = site;
  const onFault = (error: unknown): void => log.error({ cause: describeError(error) }, 'an sftp request failed');
  const { text, fingerprint } = await keepHostKey(resolve(config.root, settings.hostKey));
  const logins = new Logins(() => site.config);
  const server = new SftpServer({
    hostKey: text,
    limits: () => site.config.sftp ?? settings,
    async logIn(context, address) {
      const isValid = await logins.check(context, address);
      return isValid && accountOf(() => site, context.username, 'SFTP', isValid, log, onUpload);
    },
    onEvent: (message, ids) => log.info(ids, message),
    onFault,
  });
  const { host } = settings;
  const port = await server.listen(host, settings.port).catch((error) => {
    throw config.refuse(['sftp'], `cannot listen on ${host}:${settings.port} (${codeOfError(error)})`);
  });
  log.info({ host, port, fingerprint }, 'sftp listening');
  return server;
}
