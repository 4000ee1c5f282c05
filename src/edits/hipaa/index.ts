import type { Edit } from '../edit.js';

export const HIPAA_EDITS: readonly Edit[] = [];
