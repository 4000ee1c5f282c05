import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { translate } from '../../src/index.js';
import { generateText } from '../../src/synthetic/generate.js';
import { syncThread } from './sync-thread.js';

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
export function scratch(parent = tmpdir()) {
  const folder = mkdtempSync(join(parent, 'claimgate-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

const ask = syncThread(new URL('./command-thread.js', import.meta.url));

/** Runs the built command in a thread of this process, which is much quicker than a process of its own. */
export function claimgate(args, { cwd = '.', input, encoding = 'utf8' } = {}) {
  const before = process.cwd();
  process.chdir(cwd);
  try {
    const { status, stdout, stderr } = ask({ args, input });
    return { status, stdout: Buffer.from(stdout).toString(encoding), stderr: Buffer.from(stderr).toString(encoding) };
  } finally {
    process.chdir(before);
  }
}

/** For a test that is about the process: its entry, its descriptors or its end. */
export function spawnClaimgate(args, options = {}) {
  return spawnSync(process.execPath, [CLI, ...args], { encoding: 'utf8', maxBuffer: 2 ** 28, ...options });
}
