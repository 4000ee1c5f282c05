const PAGE_BITS = 8192;

/** A set of whole numbers, at a bit each where they lie close together. */
export class NumberSet {
  private readonly pages = new Map<number, Uint8Array>();

  has(number: number): boolean {
    const bit = number % PAGE_BITS;
    return ((this.pages.get(Math.floor(number / PAGE_BITS))?.[bit >> 3] ?? 0) & (1 << (bit & 7))) !== 0;
  }

  add(number: number): void {
    const [key, bit] = [Math.floor(number / PAGE_BITS), number % PAGE_BITS];
    const page = this.pages.get(key) ?? new Uint8Array(PAGE_BITS / 8);
    page[bit >> 3] |= 1 << (bit & 7);
    this.pages.set(key, page);
  }
}
