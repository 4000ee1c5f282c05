export interface CodeSet {
  /** Whether the code is in force on a date, given as the number CCYYMMDD. */
  has(code: string, date: number): boolean;
}

/** Undefined for a set that is not loaded. */
export type CodeSets = (name: string) => CodeSet | undefined;

export const NO_CODE_SETS: CodeSets = () => undefined;
