/** A wrong call, configuration or map. Bad input is never one of these: it is a finding. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}
