import type { Edit } from '../edit.js';

export const MEDICARE_EDITS: readonly Edit[] = [];
