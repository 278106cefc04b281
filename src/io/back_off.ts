/** Exponential back-off, for what no event tells of. */
export class BackOff {
  readonly #most: number;
  #next = 1;

  constructor(most: number) {
    this.#most = most;
  }

  /** Gives 1, 2, 4 and so on, up to the most. */
  next(): number {
    const value = this.#next;
    this.#next = Math.min(value * 2, this.#most);
    return value;
  }

  reset(): void {
    this.#next = 1;
  }
}
