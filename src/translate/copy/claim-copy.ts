// The store-and-forward copy: one claim of a file, in the sender's own bytes, with envelopes of its own.
import { Input, type Source } from '../input.js';
import { BatchCopier } from './ncpdp.js';
import { type ClaimCopy, type ClaimPlace, keyOf, Order } from './order.js';
import { InterchangeCopier } from './x12.js';

export type { ClaimCopy, ClaimPlace };

/** Copies claims out of an 837 or NCPDP file in one pass. A place that holds no claim gives undefined. */
export async function copyClaims(source: Source, places: readonly ClaimPlace[]): Promise<(ClaimCopy | undefined)[]> {
  const input = await Input.open(source);
  try {
    const order = new Order(places);
    await input.pump(input.content.format === 'ncpdp' ? new BatchCopier(order) : new InterchangeCopier(order));
    return places.map(({ set, position }) => order.copies.get(keyOf(set, position)));
  } finally {
    await input.close();
  }
}
