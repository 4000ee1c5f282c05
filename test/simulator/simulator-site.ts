import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { convert } from '../support/run.js';
import { workspace } from '../support/workspace.js';

export const CONFIG = `edits: medicare
settleMs: 0
partners: { demo: { ids: [SUBMITTER01] } }
systems:
  fiss: { workloads: ["12301"], receives: [837I], trigger: .done }
  mcs: { workloads: ["12302"], receives: [837P, "276"] }
  vms: { workloads: ["16013"], receives: [NCPDP] }
`;

export const example = (name) => readFileSync(new URL(`../../examples/${name}`, import.meta.url), 'latin1');
export const flatOf = async (text) => (await convert(text)).files.flat;
export const segments = (x12, id) => x12.split('~').flatMap((it) => (it.startsWith(`${id}*`) ? [it.split('*')] : []));

export function site(files = {}) {
  const here = workspace({ 'claimgate.yaml': CONFIG, ...files });
  const texts = (folder, ending) =>
    here.list(folder).flatMap((name) => (name.endsWith(ending) ? here.read(`${folder}/${name}`) : []));
  const simulate = () => {
    const { stdout, stderr, status } = here.run('simulate --once --json');
    expect(stderr).toBe('');
    return { status, outcomes: stdout.split('\n').flatMap((line) => (line ? JSON.parse(line) : [])) };
  };
  const answers = async () => {
    const reports = await Promise.all(texts('inbound/mcs', '.flat').map((flat) => convert(flat)));
    return reports.map(({ files }) => files.x12).join('');
  };
  return { ...here, texts, simulate, answers };
}
