// Explains the id that a finding carries.
import { CATALOGUE } from './catalogue.js';

export interface EditDescription {
  readonly description: string;
  /** CMS's own reference, only where one is published. */
  readonly cms?: string;
}

export function describeEdit(id: string): EditDescription | undefined {
  const edit = CATALOGUE.find(({ key }) => key === id.slice(5));
  return edit && { description: edit.description };
}
