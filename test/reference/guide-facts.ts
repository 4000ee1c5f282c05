// Reduces a map and a reference to the same form, so that they can be compared: for each place in a guide, such as
// "2010BA NM108" or "2300 REF#2", what is said of it.
import { readFileSync } from 'node:fs';
import { findStructure } from '../../src/x12/dictionary.js';
import { readGuideMap } from '../../src/x12/notation.js';
import { readTable, sharedPath } from './shared.js';

type Facts = Map<string, Record<string, string>>;

const ENVELOPES = ['ISA', 'GS', 'GE', 'IEA', 'TA1'];
const CODE_SETS = {
  states: 'state',
  pos: 'place-of-service',
  remark_code: 'remark',
  claim_status: 'claim-status',
  claim_status_cat: 'claim-status-category',
  entity_id: 'entity',
};

const words = (text) => [...new Set(text.split(' ').filter(Boolean))].sort().join(' ');
const usage = (use) => (use.required ? 'R' : 'S');
const repeat = (use) => (Number.isFinite(use.max) ? String(use.max) : '>1');
const typeOf = (data) => (data.composite ? 'composite' : `${data.type} ${data.min}/${data.max}`);
const twoDigits = (position) => String(position).padStart(2, '0');

/** Returns what names the segment's elements: a loop's second REF is REF#2, and its first element REF01#2. */
function addSegment(facts: Facts, loop: string, id: string, said: Record<string, string>) {
  const place = (element, ordinal) => `${loop || 'set'} ${id}${element}${ordinal > 1 ? `#${ordinal}` : ''}`;
  let ordinal = 1;
  while (facts.has(place('', ordinal))) ordinal++;
  facts.set(place('', ordinal), said);
  return (element: string) => place(element, ordinal);
}

export function mapFacts(guide: string): Facts {
  const facts: Facts = new Map();
  const addElement = (name, element, use) => {
    facts.set(name(element), {
      usage: usage(use),
      repeat: String(use.repeats),
      type: typeOf(use.data),
      number: use.data.reference,
      codes: words(use.codes.join(' ')),
      codeSet: use.codeSet ?? '',
    });
    for (const component of use.components) addElement(name, `${element}-${component.position}`, component);
  };
  const walk = (loop, children, seen) => {
    children.forEach((child, at) => {
      const said = { usage: usage(child), repeat: repeat(child), after: children[at - 1]?.id ?? '' };
      if ('children' in child) {
        facts.set(`${child.id} in ${loop || 'set'}`, said);
        // The tables list loop 2300 once, so its second use must be the very same block.
        const first = seen.get(child.id);
        seen.set(child.id, child.children);
        if (!first) walk(child.id, child.children, seen);
        else if (first.length !== child.children.length || first.some((use, i) => use !== child.children[i])) {
          throw new Error(`loop ${child.id} is written twice`);
        }
        return;
      }
      const name = addSegment(facts, loop, child.id, { ...said, syntax: words(child.structure.syntax.join(' ')) });
      for (const use of child.elements) addElement(name, twoDigits(use.position), use);
    });
  };
  walk('', readGuideMap(guide), new Map());
  return facts;
}

/** The envelope segments of the dictionary, which no guide's map lists. */
export function dictionaryEnvelopeFacts(): Facts {
  return new Map(
    ENVELOPES.flatMap((id) =>
      [...findStructure(id).elements].map(([position, data]) => [
        `envelope ${id}${twoDigits(position)}`,
        { type: typeOf(data), number: data.reference },
      ]),
    ),
  );
}

export function tableFacts(file: string): Facts {
  const facts: Facts = new Map();
  const latest = new Map<string, string>();
  const follow = (parent, id) => {
    const after = latest.get(parent) ?? '';
    latest.set(parent, id);
    return after;
  };
  let segment = '';
  let name = (element: string) => element;
  readTable('guides', file).forEach((row, at, rows) => {
    const said = { usage: row.usage, repeat: row.repeat || '1' };
    if (row.item === 'LOOP') {
      const parent = row.type.replace(/^in (ST)?/, '');
      facts.set(`${row.loop} in ${parent || 'set'}`, { ...said, after: follow(parent, row.loop) });
    } else if (row.type.startsWith('pos ')) {
      segment = row.item;
      if (ENVELOPES.includes(segment)) return;
      const syntax = words(row.codes_or_rules.replace('syntax', ''));
      name = addSegment(facts, row.loop, segment, { ...said, after: follow(row.loop, segment), syntax });
    } else if (ENVELOPES.includes(segment)) {
      facts.set(`envelope ${row.item}`, { type: row.type, number: row.data_element });
    } else {
      // Some composites have a blank id, which their first component supplies.
      const item = row.item || rows[at + 1].item.split('-')[0];
      const list = /^list:(\w+)$/.exec(row.codes_or_rules)?.[1];
      facts.set(name(item.slice(segment.length).replace('-0', '-')), {
        ...said,
        type: row.type,
        number: row.data_element,
        codes: list ? '' : words(row.codes_or_rules),
        // A map may name a code set where the table names none, since that rejects nothing at the guide level.
        ...(list && { codeSet: CODE_SETS[list] ?? list }),
      });
    }
  });
  return facts;
}

/** The segments and elements of CR 6399's table for the 276 or the 277. It gives no parents and no syntax notes. */
export function changeRequestFacts(guide: '276' | '277'): Facts {
  const facts: Facts = new Map();
  let [transaction, segment] = ['', ''];
  let name = (element: string) => element;
  for (const line of readFileSync(sharedPath('specs', 'cr6399-ctr-276-277.txt'), 'utf8').split(/\r?\n/)) {
    transaction = /^Transaction Set ID: (\d+)/.exec(line)?.[1] ?? transaction;
    if (transaction !== guide) continue;
    const [id, title, type, size, use, loop, , values = '', , , , recordId] = line.split('\t');
    if (/^[A-Z][A-Z0-9]+$/.test(recordId ?? '')) {
      segment = recordId;
      if (!ENVELOPES.includes(segment)) name = addSegment(facts, loop, segment, { repeat: size });
    }
    // The scan lost this id on two rows.
    const item = id === '' && title === 'Status Information Effective Date' ? 'STC02' : id;
    const element = new RegExp(`^${segment}(\\d\\d(?:-\\d)?)$`).exec(item)?.[1];
    if (!element || ['', ...ENVELOPES].includes(segment) || use === 'N/U') continue;
    const codes = words(values.replaceAll(',', '').replace(/\b(DB|R8)\b/, 'D8'));
    facts.set(name(element), {
      usage: use,
      type: type ? `${type} ${size.replace('-', '/')}` : 'composite',
      // The entity codes of a claim's status run over several rows; the map names them as a code set.
      ...(type === 'ID' && !values.includes('continued') && { codes }),
    });
  }
  return facts;
}

/** One line for each place that only one side has, and for each thing the reference says and the map does not. */
export function compare(guide: string, map: Facts, reference: Facts): string[] {
  const found = [...map.keys()].filter((place) => !reference.has(place)).map((place) => `${place} is added`);
  for (const [place, said] of reference) {
    const ours = map.get(place);
    if (!ours) found.push(`${place} is dropped`);
    for (const [aspect, theirs] of ours ? Object.entries(said) : []) {
      if (ours[aspect] === theirs) continue;
      if (theirs && ours[aspect]) found.push(`${place} ${aspect}: ${theirs} -> ${ours[aspect]}`);
      else found.push(`${place} ${aspect}: ${theirs ? 'dropped' : 'added'}`);
    }
  }
  return found.map((line) => `${guide} ${line}`).sort();
}
