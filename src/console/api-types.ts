// The JSON API that the console uses: each route, with what it takes and gives. A refusal is `{ error }`.
import type { Finding } from '../core/findings.js';
import type { Report } from '../core/report.js';
import type { EditEntry } from '../edits/describe.js';
import type { ClaimStory } from '../operator/claims.js';
import type { Today } from '../operator/days.js';
import type { ErrorFilter } from '../operator/error-reports.js';
import type { FileFilter, FileList, FileStory } from '../operator/files.js';
import type { ClosedDay, Reconciliation } from '../operator/reconciliation.js';
import type { Status } from '../operator/status.js';
import type { BlockView, FileView } from '../operator/views.js';
import type { ErrorRate, TopError } from '../reports/error-reports.js';

export interface Api {
  'GET /api/today': { query: { days?: number }; response: TodayResponse };
  /** For the next page, `before` is the last file's id. */
  'GET /api/files': { query: Partial<FileFilter>; response: FileList };
  'GET /api/files/:id': { response: FileResponse };
  'GET /api/files/:id/segments': { query: WindowQuery; response: SegmentWindow };
  'GET /api/files/:id/original': { response: Download };
  'GET /api/outputs/:id': { response: Download };
  'GET /api/search': { query: { q: string }; response: SearchResponse };
  'GET /api/claims/:file/:ordinal': { response: ClaimResponse };
  'GET /api/partners': { response: PartnersResponse };
  /** With `format=csv`, each report is a download. */
  'GET /api/reports/top-errors': { query: ReportQuery; response: { rows: readonly TopError[] } };
  'GET /api/reports/error-rate': { query: ReportQuery; response: { rows: readonly ErrorRate[] } };
  'GET /api/edits': { response: { edits: readonly EditView[] } };
  /** The body is the file itself, as application/octet-stream, of at most 10 MiB. */
  'POST /api/check': { response: Omit<Report, 'outputs' | 'input'> };
  'GET /api/reconciliation': { query: { date?: string }; response: { day: Reconciliation } };
  'POST /api/files/:id/replay': { response: { file: FileView } };
  /** The id is a block's CTR17, or a file's id for each of its unconfirmed blocks. */
  'POST /api/blocks/:id/resubmit': { response: { blocks: readonly BlockView[] } };
  'POST /api/close-day': { response: { day: ClosedDay } };
}

export type Download = Uint8Array;
export type ReportQuery = ErrorFilter & { readonly format?: 'json' | 'csv' };

export interface TodayResponse extends Status {
  /** Oldest first, ending today, with no day left out. 14 unless `days` says. */
  readonly series: readonly Today[];
}

export interface PlacedFinding extends Finding {
  /** Where the viewer shows it: the query for `/segments`. Null if it is about no one place. */
  readonly place:
    | { readonly set: number; readonly position: number }
    | Pick<WindowQuery, 'line' | 'segment' | 'after'>
    | null;
}

export interface FileResponse extends Omit<FileStory, 'original' | 'findings' | 'outputs'> {
  readonly findings: readonly PlacedFinding[];
  readonly outputs: readonly OutputView[];
  /** `sets` and `interchanges` list at most 1,000 each. */
  readonly setCount: number;
  readonly canReplay: boolean;
}

export interface OutputView {
  readonly id: number;
  readonly kind: string;
  readonly name: string;
  readonly bytes: number;
}

/** Give `set` and `position`, or `line`, or `from`; with none, the window is the file's start. */
export interface WindowQuery {
  readonly set?: number;
  readonly position?: number;
  readonly line?: number;
  /** With `line`, which may hold many envelopes: the segment's id, and how many sets come before it. */
  readonly segment?: string;
  readonly after?: number;
  /** The `index` of the first row, for paging: a window's `previous` or `next`. */
  readonly from?: number;
  /** 60 rows unless given; at most 500. */
  readonly limit?: number;
}

export interface SegmentWindow {
  readonly format: 'x12' | 'ncpdp' | 'flat' | 'unknown';
  readonly rows: readonly SegmentRow[];
  /** The `index` of the row that was asked for. */
  readonly focus: number | null;
  readonly previous: number | null;
  readonly next: number | null;
}

/** A segment; in an NCPDP or flat file, a record. */
export interface SegmentRow {
  /** In the file, from 1. */
  readonly index: number;
  readonly line: number;
  /** Both null outside a set. */
  readonly set: number | null;
  readonly position: number | null;
  readonly id: string;
  readonly name: string;
  /** The loops that it lies in, outermost first. */
  readonly loops: readonly { readonly id: string; readonly name: string }[];
  /** Whether it starts the last of them. */
  readonly opensLoop: boolean;
  readonly text: string;
  /** Those that have a value or a finding. An id is such as CLM02 or CLM05-1. */
  readonly elements: readonly ElementView[];
  /** The flat record that it became. Null if it was rejected, or the file is not X12. */
  readonly record: string | null;
  readonly findings: readonly Finding[];
}

export interface ElementView {
  readonly id: string;
  readonly name: string;
  readonly value: string;
  /** Whether one of the row's findings is about it. */
  readonly marked: boolean;
}

export interface SearchResponse {
  /** Newest first. */
  readonly claims: readonly ClaimHit[];
  readonly moreClaims: boolean;
  /** Those with that interchange or batch number. */
  readonly files: readonly FileView[];
  readonly moreFiles: boolean;
}

export interface ClaimHit {
  readonly fileId: number;
  readonly ordinal: number;
  readonly kind: string;
  readonly account: string;
  readonly controlNumber: string | null;
  readonly provider: string | null;
  readonly amount: string;
  readonly accepted: boolean;
  readonly mailbox: string;
  readonly receivedAt: string;
}

export interface ClaimResponse extends Omit<ClaimStory, 'original' | 'originalProblem' | 'findings'> {
  readonly ordinal: number;
  /** Why it was rejected, and any warnings. `/segments` at `place` shows the claim itself. */
  readonly findings: readonly PlacedFinding[];
  /** What its sender was answered: the TRN, TA1, 999, 277CA or NCPDP response. Its 835 is among `mentions`. */
  readonly acknowledgments: readonly (OutputView & { readonly deliveredAt: string | null })[];
}

export interface MailboxView {
  readonly name: string;
  readonly mode: 'production' | 'test';
  readonly ids: readonly string[];
  readonly files: number;
  readonly lastFileAt: string | null;
}

export interface PartnersResponse {
  readonly partners: readonly (MailboxView & {
    readonly sends: readonly string[];
    readonly insurers: readonly { readonly cobaId: string; readonly name: string }[];
  })[];
  readonly systems: readonly (MailboxView & {
    readonly workloads: readonly string[];
    readonly receives: readonly string[];
  })[];
}

export interface EditView extends EditEntry {
  /** The media for which an operator has switched it off. */
  readonly disabledFor: readonly ('electronic' | 'paper')[];
  /** Why it cannot apply, even when it is switched on. */
  readonly inactive?: string;
}
