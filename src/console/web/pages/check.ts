// Checks a pasted, chosen or dropped file.
import type { Api } from '../../api-types.js';
import { type Child, fill, h } from '../dom.js';
import { findingsCard } from '../findings.js';
import { plural } from '../format.js';
import { messageOf, post } from '../http.js';
import { badge, fileTiles, heading, notice, row } from '../parts.js';

const MAX_BYTES = 10 * 2 ** 20;

async function verdict(file: Blob, name: string): Promise<Child> {
  if (file.size > MAX_BYTES)
    throw new Error('This page takes up to 10 MiB. For a larger file, run claimgate validate.');
  const report = await post<Api['POST /api/check']['response']>('/check', file);
  return [
    row(h('h2', 'wire', name), badge(report.status)),
    fileTiles(report),
    report.inactiveEdits &&
      notice('warn', `${plural(report.inactiveEdits.length, 'edit')} not applied, for want of a code set.`),
    findingsCard(report.findings, report.findingCount),
  ];
}

export function checkPage(): Child {
  const text = h('textarea', {
    rows: 8,
    required: true,
    spellcheck: 'false',
    autocomplete: 'off',
    placeholder: 'ISA*00*…',
  });
  const picker = h('input', { type: 'file', hidden: true });
  const choose = h('button', { type: 'button' }, 'Choose a file');
  const form = h(
    'form',
    'card drop pad stack',
    h('label', {}, 'Paste X12, NCPDP or a flat file, or drop one here', text),
    row(h('button', 'primary', 'Check'), choose, picker),
  );
  const result = h('div', { class: 'stack', 'aria-live': 'polite' });

  let latest: Blob | undefined;
  async function check(file: Blob | undefined): Promise<void> {
    if (!file) return;
    latest = file;
    fill(result, h('p', 'loading', 'Checking…'));
    const name = file instanceof File ? file.name : 'Pasted text';
    const shown = await verdict(file, name).catch((error) => notice('bad', messageOf(error)));
    if (latest === file) fill(result, shown);
  }

  choose.addEventListener('click', () => picker.click());
  picker.addEventListener('change', async () => {
    await check(picker.files?.[0]);
    // So that the same file can be chosen again, once it is mended.
    picker.value = '';
  });
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    void check(new Blob([text.value]));
  });
  for (const type of ['dragover', 'dragleave', 'drop'] as const)
    form.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      form.classList.toggle('dragging', type === 'dragover');
      if (type === 'drop') void check(event.dataTransfer.files[0]);
    });
  return [heading('Check a file', 'See its findings. The file is not stored, and goes nowhere.'), form, result];
}
