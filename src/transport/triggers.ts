// Which triggers in a folder are spent once a file is taken, without listing the folder again for each file.

/** What has to be asked of the folder, whether it is here or on a server. */
export interface TriggerFolder {
  /** The names of the files that may wait for a trigger. */
  listFiles(): Promise<Iterable<string>>;
  /** Differs once a name has been written again. Undefined if it is not there. */
  lookAt(name: string): Promise<string | undefined>;
}

export function triggersOf(name: string, ending: string | undefined): string[] {
  return ending ? [...new Set([name + ending, name.replace(/\.[^.]*$/, '') + ending])] : [];
}

/** The triggers of one listing of a folder. */
export class Triggers {
  private readonly seen = new Map<string, { readonly look: string | undefined; readonly files: Set<string> }>();

  constructor(
    private readonly folder: TriggerFolder,
    private readonly ending: string | undefined,
  ) {}

  /** Notes a file of the listing. Gives whether it has a trigger among `names`. */
  async note(file: string, names: ReadonlySet<string>): Promise<boolean> {
    const present = triggersOf(file, this.ending).filter((trigger) => names.has(trigger));
    for (const trigger of present) {
      const entry = this.seen.get(trigger) ?? { look: await this.folder.lookAt(trigger), files: new Set() };
      this.seen.set(trigger, entry);
      entry.files.add(file);
    }
    return present.length > 0;
  }

  /** A taken file's triggers, unless another waits on one, as `a.837` and `a.276` both do on `a.done`. */
  async spentBy(file: string): Promise<string[]> {
    const spent: string[] = [];
    for (const trigger of triggersOf(file, this.ending)) {
      const look = await this.folder.lookAt(trigger);
      if (look !== undefined && !(await this.isNeeded(trigger, look))) spent.push(trigger);
    }
    return spent;
  }

  private async isNeeded(trigger: string, look: string): Promise<boolean> {
    let entry = this.seen.get(trigger);
    if (entry?.look !== look) {
      // It was written since the listing, perhaps for a file that came with it.
      const files = [...(await this.folder.listFiles())].filter((it) => triggersOf(it, this.ending).includes(trigger));
      entry = { look, files: new Set(files) };
      this.seen.set(trigger, entry);
    }
    for (const file of entry.files) {
      if ((await this.folder.lookAt(file)) !== undefined) return true;
      entry.files.delete(file);
    }
    return false;
  }
}
