// Joins the SFTP server to the mailboxes and the ledger.
import { resolve } from 'node:path';
import { recordEvent } from '../ledger/records.js';
import type { DeliveryRow } from '../ledger/schema.js';
import { codeOfError } from '../transport/durable.js';
import { handOver, isTemporary } from '../transport/inbox.js';
import { keepHostKey } from '../transport/sftp-server/host-key.js';
import type { Account } from '../transport/sftp-server/mailbox-view.js';
import { denied } from '../transport/sftp-server/paths.js';
import { SftpServer } from '../transport/sftp-server/server.js';
import { discard, sweepUploads } from '../transport/sftp-server/uploads.js';
import { newToken } from './archive.js';
import type { Config } from './config.js';
import { describeError, type Logger } from './log.js';
import { inboundFolder, outboundFolder } from './mailboxes.js';
import { Logins, partnerOf } from './sftp-logins.js';
import type { Site } from './site.js';

/** `site.config` is read at each use, so a reload reaches open connections. */
export async function startSftp(
  site: Site,
  settings: NonNullable<Config['sftp']>,
  log: Logger,
  onUpload: () => void,
): Promise<SftpServer> {
  const { config } = site;
  const onFault = (error: unknown): void => log.error({ cause: describeError(error) }, 'an sftp request failed');
  for (const name of Object.keys(config.partners)) await sweepUploads(inboundFolder(config, name)).catch(onFault);
  const { text, fingerprint } = await keepHostKey(resolve(config.root, settings.hostKey));
  const logins = new Logins(() => site.config);
  const server = new SftpServer({
    hostKey: text,
    limits: () => site.config.sftp ?? settings,
    async logIn(context, address) {
      const isValid = await logins.check(context, address);
      return isValid && accountOf(site, context.username, isValid, log, onUpload);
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

function accountOf(site: Site, mailbox: string, isValid: () => boolean, log: Logger, onUpload: () => void): Account {
  const { config, ledger } = site;
  const inbound = inboundFolder(config, mailbox);
  const detailOf = (id: number | undefined): string =>
    `${id === undefined ? 'a file that is not in the ledger' : `delivery ${id}`}, over SFTP`;
  const deliveryOf = (name: string): Promise<Pick<DeliveryRow, 'id' | 'file_id'> | undefined> =>
    ledger
      .selectFrom('deliveries')
      .select(['id', 'file_id'])
      .where('mailbox', '=', mailbox)
      .where('name', '=', name)
      .where('state', 'in', ['staged', 'delivered'])
      .orderBy('id', 'desc')
      .limit(1)
      .executeTakeFirst();
  return {
    name: mailbox,
    inbound,
    outbound: outboundFolder(config, mailbox),
    isValid,
    isTemporary,
    async submit({ holder, name, stats }) {
      const partner = partnerOf(site.config, mailbox);
      if (!partner) throw denied('this mailbox has been closed');
      // Closing the file has said what a trigger would.
      if (partner.trigger && name.endsWith(partner.trigger)) return discard(holder);
      await handOver(holder, inbound, newToken());
      log.info({ mailbox, bytes: stats.size }, 'uploaded');
      onUpload();
    },
    async recordDownload(name) {
      const delivery = await deliveryOf(name);
      await recordEvent(ledger, delivery?.file_id ?? null, 'downloaded', detailOf(delivery?.id), mailbox);
      log.info({ file: delivery?.file_id ?? undefined, mailbox }, 'downloaded');
    },
    async hasDownloaded(name) {
      const delivery = await deliveryOf(name);
      if (!delivery) return false;
      const event = await ledger
        .selectFrom('events')
        .select('id')
        .where('file_id', delivery.file_id === null ? 'is' : '=', delivery.file_id)
        .where('action', '=', 'downloaded')
        .where('detail', '=', detailOf(delivery.id))
        .executeTakeFirst();
      return event !== undefined;
    },
  };
}
