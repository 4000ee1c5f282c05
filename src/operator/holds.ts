import type { Hold } from '../ledger/schema.js';

/** What each hold means, in a line. docs/operations.md says what to do. */
export const HOLDS: Readonly<Record<Hold, string>> = {
  'no-route': 'nobody is configured to take a block of it, or a notice for a provider',
  'out-of-balance': "a CTR's totals differ from the count",
  invalid: 'a block or a report has errors',
  'wrong-sender': 'a block or a report names a sender that is not this mailbox',
  'wrong-mode': 'a test system sent a production block',
  unreadable: 'it is not a flat file, or has records outside any block',
  unmatched: 'it answers something that was not sent',
  'rejected-by-partner': 'the partner rejected what it was sent',
  restored: 'it was waiting when the backup was made, and may have been sent on since',
  unauthorised: 'a block names a provider that has not authorised the partner that it is for',
  repeated: 'a block has payments that were forwarded already',
  crashed: 'the gateway died each time that it worked on this file',
  failed: 'the translation could not be done',
};
