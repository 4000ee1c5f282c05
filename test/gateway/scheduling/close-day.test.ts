import { expect, test } from 'vitest';
import { localDate } from '../../../src/site/site.js';
import { gatewaySite } from '../../support/gateway.js';
import { synthetic } from '../../support/run.js';

test.each([1, 4])('after %d days of downtime across closeDayAt, the missed CTRE is sent once', async (days) => {
  const west = new Date().getUTCHours() - 12;
  const timeZone = `Etc/GMT${west < 0 ? '' : '+'}${west}`;
  const site = await gatewaySite({ timeZone, closeDayAt: '23:30' });
  const ago = (count) => new Date(Date.now() - count * 86_400_000);
  site.drop('demo', 'a', synthetic('837P'));
  await site.work();
  const [block] = Object.values(site.take('mcs'));
  site.sql('update files set received_at = ?', ago(days).toISOString());
  await site.work();
  await site.work();
  const [[name, ctre], ...others] = Object.entries(site.take('mcs'));
  expect([name, others]).toEqual([`day-${localDate({ timeZone }, ago(1))}.flat`, []]);
  expect(ctre.slice(156, 202)).toBe(block.slice(156, 202));
});
