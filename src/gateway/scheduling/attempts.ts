// Counts the attempts at each file before they begin, since a process that a file kills can record nothing afterwards.
import { sql } from 'kysely';
import type { FileRow, Ledger } from '../../ledger/schema.js';

/** It outlasts a node's identity, so that an attempt that an outage cut short is taken back once the node has joined again. */
export class Attempts {
  /** By file, the count before an attempt that ended with this process alive. */
  private readonly survived = new Map<number, number>();

  /** The attempt stays counted only if the process dies in it. `work` commits or holds the file, or throws. */
  async count(ledger: Ledger, { id, attempts }: FileRow, work: () => Promise<void>): Promise<void> {
    try {
      await ledger
        .updateTable('files')
        .set({ attempts: attempts + 1 })
        .where('id', '=', id)
        .execute();
      await work();
      // Most commits have done so already, and then this writes nothing.
      await ledger.updateTable('files').set({ attempts: 0 }).where('id', '=', id).where('attempts', '>', 0).execute();
    } catch (error) {
      this.survived.set(id, attempts);
      await this.takeBackSurvived(ledger).catch(() => undefined);
      throw error;
    }
  }

  /** Any that the ledger refuses now are kept for the next call. */
  async takeBackSurvived(ledger: Ledger): Promise<void> {
    for (const [id, before] of this.survived) {
      this.survived.delete(id);
      try {
        // Another node may have begun on the file since, or finished it.
        await ledger
          .updateTable('files')
          .set({ attempts: sql`attempts - 1` })
          .where('id', '=', id)
          .where('attempts', '>', before)
          .execute();
      } catch (error) {
        this.survived.set(id, before);
        throw error;
      }
    }
  }
}
