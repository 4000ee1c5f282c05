import { printable } from '../../core/text.js';

/** An id from a file, fit for any database. */
export const plainId = (text: string): string =>
  /^[ -~]{0,80}$/.test(text) ? text : printable(text.slice(0, 80)).replace(/[^ -~]/g, '?');
