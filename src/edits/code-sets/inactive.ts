import type { Transaction } from '../../x12/kinds.js';
import { type EditChoice, idOf, isChosen } from '../apply.js';
import type { Edit } from '../edit.js';

/** The ids of the edits that would apply to these transactions, but for a code set that is not loaded. */
export function inactiveEdits(
  catalogue: readonly Edit[],
  transactions: readonly Transaction[],
  choice: EditChoice,
): string[] {
  return transactions.flatMap((transaction) =>
    catalogue
      .filter((edit) => edit.codeSet && isChosen(edit, transaction, choice) && !choice.codeSets(edit.codeSet))
      .map((edit) => idOf(edit, transaction)),
  );
}
