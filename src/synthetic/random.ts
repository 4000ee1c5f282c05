/** One seed feeds several streams, so that drawing more from one leaves the others as they were. */
const STREAMS = { claims: 1, outcomes: 2, faults: 3 } as const;

/** Seeded random numbers (the sfc32 generator). Not for secrets. */
export class Random {
  private a = 0x9e3779b9 | 0;
  private b: number;
  private c: number;
  private counter = 1;

  constructor(seed: number, stream: keyof typeof STREAMS) {
    this.b = seed | 0;
    this.c = STREAMS[stream];
    // Neighbouring seeds give similar numbers until the state is mixed.
    for (let round = 0; round < 15; round++) this.fraction();
  }

  /** A whole number from `low` to `high`, both included. */
  between(low: number, high: number): number {
    return low + Math.floor(this.fraction() * (high - low + 1));
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  pick<T>(choices: ArrayLike<T>): T {
    return choices[this.between(0, choices.length - 1)];
  }

  /** Up to `count` different choices, in their own order. */
  sample<T>(choices: readonly T[], count: number): T[] {
    const chosen: T[] = [];
    for (let at = 0; at < choices.length; at++) {
      if (this.chance((count - chosen.length) / (choices.length - at))) chosen.push(choices[at]);
    }
    return chosen;
  }

  digits(count: number): string {
    return String(this.between(0, 10 ** count - 1)).padStart(count, '0');
  }

  private fraction(): number {
    const next = (this.a + this.b + this.counter) | 0;
    this.counter = (this.counter + 1) | 0;
    this.a = this.b ^ (this.b >>> 9);
    this.b = (this.c + (this.c << 3)) | 0;
    this.c = (((this.c << 21) | (this.c >>> 11)) + next) | 0;
    return (next >>> 0) / 2 ** 32;
  }
}
