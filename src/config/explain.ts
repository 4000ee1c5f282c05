import type { core } from 'zod';

/** Plainer words for two of zod's messages. */
export function explain(issue: core.$ZodRawIssue): string | undefined {
  if (issue.code === 'invalid_type' && issue.input === undefined) return 'required, and missing';
  if (issue.code !== 'unrecognized_keys') return undefined;
  return `not a setting; the settings are ${Object.keys((issue.inst as core.$ZodObject)._zod.def.shape).join(', ')}`;
}
