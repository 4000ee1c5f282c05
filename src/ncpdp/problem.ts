import { type Excerpt, excerptOf, type Finding, type Severity } from '../core/findings.js';
import { decodeText } from '../core/text.js';
import type { FieldSpec } from './spec.js';
import { showSeparators } from './wire.js';

/** A stretch of a wire record. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Something wrong in a wire record. */
export interface Problem {
  /** The last part of the edit's id. */
  readonly rule: string;
  readonly message: string;
  /** What the response says in place of the edit's id, in up to 40 characters. */
  readonly reply?: string;
  /** An error unless it says otherwise. */
  readonly severity?: Severity;
  /** 511-FB */
  readonly reject: string;
  /** Which claim of the transmission, from 0; undefined for the transmission's own. */
  readonly claim?: number;
  readonly segment?: string;
  readonly field?: string;
  /** What to show, and what to mark in it. */
  readonly context?: Span;
  readonly mark?: Span;
}

/** More than an excerpt shows, even in UTF-8. */
const NEAR_BYTES = 500;

export const isRejection = (problem: Problem): boolean => problem.severity !== 'warning';

export const titleOf = (field: FieldSpec): string => `${field.id} (${field.name})`;

export function editOf({ field, segment, rule }: Problem): string {
  return ['NCPDP', field ?? segment, rule].filter(Boolean).join('.');
}

export function describeProblem(
  problem: Problem,
  bytes: Buffer,
  place: Pick<Finding, 'line' | 'position' | 'claim'>,
): Finding {
  const { context, mark = context } = problem;
  return {
    edit: editOf(problem),
    severity: problem.severity ?? 'error',
    message: problem.claim === undefined ? problem.message : `Claim ${problem.claim + 1}: ${problem.message}`,
    line: place.line,
    position: place.position,
    segment: problem.segment,
    element: problem.field,
    claim: place.claim,
    excerpt: context && mark && markIn(bytes, context, mark),
  };
}

/** Only what is near the mark is decoded, since a long segment may have a thousand problems. */
function markIn(bytes: Buffer, context: Span, mark: Span): Excerpt {
  const text = (start: number, end: number): string => showSeparators(decodeText(bytes.subarray(start, end)));
  const characterAt = (at: number): number => {
    let start = at;
    while (start > at - 3 && (bytes[start] & 0xc0) === 0x80) start--;
    return start;
  };
  const start = Math.max(context.start, characterAt(mark.start - NEAR_BYTES));
  const end = Math.min(context.end, characterAt(mark.start + NEAR_BYTES));
  return excerptOf(text(start, end), text(start, mark.start).length, text(mark.start, Math.min(mark.end, end)).length);
}
