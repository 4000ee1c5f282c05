import type { Edit } from '../edit.js';

export const CODE_SET_EDITS: readonly Edit[] = [];
