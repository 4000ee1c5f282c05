import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { translate } from '../../src/index.js';
import { generateText } from '../../src/synthetic/generate.js';

export const NOW = new Date('2026-01-15T10:30:00Z');
export const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Translates bytes, Latin-1 text or a stream in memory. `files` has each output as Latin-1 text, by kind. */
export async function convert(input, options = {}) {
  const files = {};
  const out = (kind) =>
    new Writable({
      write(chunk, _, done) {
        files[kind] = (files[kind] ?? '') + chunk.toString('latin1');
        done();
      },
    });
  const source = typeof input === 'string' ? Buffer.from(input, 'latin1') : input;
  return { ...(await translate(source, { now: NOW, ...options, out })), files };
}

export function synthetic(kind, options = {}, onClaim = undefined) {
  return [...generateText({ kind, ...options }, onClaim)].join('');
}

/** A folder that goes when the test ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'claimgate-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs the built command. */
export function claimgate(args, options = {}) {
  return spawnSync(process.execPath, [CLI, ...args], { encoding: 'utf8', maxBuffer: 2 ** 28, ...options });
}
