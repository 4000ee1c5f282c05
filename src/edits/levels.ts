export const EDIT_LEVELS = ['guide', 'hipaa', 'medicare'] as const;

/** Each level includes those before it. */
export type EditLevel = (typeof EDIT_LEVELS)[number];
