// What the pages are put together from.
import type { Total } from '../../core/report.js';
import { type Child, h } from './dom.js';
import { charges, count, dollars, words } from './format.js';
import { address, type Query } from './http.js';

export type Tone = 'good' | 'bad' | 'warn' | 'plain';

const TONES: Record<string, Tone> = {
  accepted: 'good',
  receipted: 'good',
  delivered: 'good',
  forwarded: 'good',
  done: 'good',
  on: 'good',
  partial: 'warn',
  warning: 'warn',
  inactive: 'warn',
  'in-doubt': 'warn',
  rejected: 'bad',
  error: 'bad',
  held: 'bad',
  'out-of-balance': 'bad',
};

export const badge = (state: string, tone: Tone = TONES[state] ?? 'plain'): HTMLElement =>
  h('span', `badge ${tone}`, state === 'partial' ? 'Partly accepted' : words(state));
export const code = (text: Child): HTMLElement => h('code', {}, text);
export const muted = (...text: Child[]): HTMLElement => h('span', 'muted', text);
export const link = (href: string, ...text: Child[]): HTMLElement => h('a', { href }, text);
export const buttonLink = (href: string, text: string): HTMLElement => h('a', { href, class: 'button' }, text);
export const empty = (...text: Child[]): HTMLElement => h('p', 'empty', text);
export const notice = (tone: Tone, ...text: Child[]): HTMLElement => h('p', `notice ${tone}`, text);
export const row = (...children: Child[]): HTMLElement => h('div', 'row', children);

export function heading(title: Child, subtitle?: Child, ...actions: Child[]): HTMLElement {
  return h('div', 'heading', h('div', {}, h('h1', {}, title), h('p', 'muted', subtitle)), row(actions));
}

export function card(title: string, body: Child, ...aside: Child[]): HTMLElement {
  return h('section', { class: 'card', 'aria-label': title }, h('header', {}, h('h2', {}, title), row(aside)), body);
}

export function facts(pairs: Record<string, Child>): HTMLElement {
  const known = Object.entries(pairs).filter(([, value]) => value || value === 0);
  return h(
    'dl',
    'facts pad',
    known.map(([name, value]) => h('div', {}, h('dt', {}, name), h('dd', {}, value))),
  );
}

export const tile = (name: string, figure: number, note: Child): HTMLElement =>
  h('div', 'card tile', h('dt', {}, name), h('dd', 'figure', count(figure)), h('dd', 'muted', note));

export const totalTiles = (totals: Record<string, Total>, spell = dollars): HTMLElement[] =>
  Object.entries(totals).map(([name, { units, amount }]) => tile(name, units, spell(amount)));

/** A file without charges, such as an 835, has a dash for each amount. */
export function fileTiles({
  received,
  accepted,
  rejected,
}: Record<'received' | 'accepted' | 'rejected', Total>): HTMLElement {
  const totals = { Received: received, Accepted: accepted, Rejected: rejected };
  return h('dl', 'tiles', totalTiles(totals, received.amount === '0.00' ? charges : dollars));
}

export type Column<T> = [title: string, cell: (row: T) => Child, kind?: 'number' | 'prose'];

export function table<T>(rows: readonly T[], ifNone: string, columns: Column<T>[]): HTMLElement {
  if (!rows.length) return empty(ifNone);
  const head = h(
    'tr',
    {},
    columns.map(([title, , kind]) => h('th', { scope: 'col', class: kind }, title)),
  );
  const body = rows.map((it) =>
    h(
      'tr',
      {},
      columns.map(([title, cell, kind]) => h('td', { class: kind, 'data-title': title }, cell(it))),
    ),
  );
  // On a phone, each row of a wide table becomes a block of labelled values.
  return h(
    'div',
    { class: 'scroll', tabindex: 0 },
    h('table', columns.length > 3 ? 'wide' : {}, h('thead', {}, head), h('tbody', {}, body)),
  );
}

export interface Step {
  title: Child;
  body: Child[];
  tone?: Tone;
}

export function timeline(steps: Step[]): HTMLElement {
  const lines = (body: Child[]): Child => body.map((line) => line && h('div', {}, line));
  return h(
    'ol',
    'timeline',
    steps.map(({ title, body, tone }) => h('li', { 'data-tone': tone }, h('h3', {}, title), lines(body))),
  );
}

/** A kind of input, or the choices of a list, as values or as [value, label]. */
export type Filter = [name: string, label: string, input: 'text' | 'date' | (string | [string, string])[]];

/** A plain form, so that the filters are in the address and survive Back and a bookmark. */
export function filters(query: Query, fields: Filter[]): HTMLElement {
  const control = ([name, , input]: Filter): HTMLElement => {
    if (typeof input === 'string') return h('input', { name, type: input, value: query[name] ?? '', size: 14 });
    const choices = input.map((it) => (typeof it === 'string' ? [it, it ? words(it) : 'Any'] : it));
    return h(
      'select',
      { name },
      choices.map(([value, text]) => h('option', { value, selected: value === query[name] }, text)),
    );
  };
  const used = fields.some(([name]) => query[name]);
  return h(
    'form',
    { class: 'filters', 'aria-label': 'Filters' },
    fields.map((field) => h('label', {}, field[1], control(field))),
    h('button', 'primary', 'Apply'),
    used && buttonLink(location.pathname, 'Clear'),
  );
}

/** This page, with some of its query changed. */
export const here = (query: Query, changes: Query): string => address(location.pathname, { ...query, ...changes });
