// Output that callers have handed over and the kernel had no room for, oldest first.

export interface PendingWrite {
  /** Empty once it is sent or given up. */
  rest: Uint8Array;
  /** Writes what there is room for, and returns how much that was. */
  write(bytes: Uint8Array): number;
  isGivenUp?(): boolean;
  next?: PendingWrite;
}

export class UnsentOutput {
  #first: PendingWrite | undefined;
  #last: PendingWrite | undefined;

  get isEmpty(): boolean {
    return this.#oldest() === undefined;
  }

  add(pending: PendingWrite): void {
    if (this.#last === undefined) this.#first = pending;
    else this.#last.next = pending;
    this.#last = pending;
  }

  /** Writes once from the oldest. Returns whether the kernel took anything. */
  send(): boolean {
    const pending = this.#oldest();
    if (pending === undefined) return false;
    const count = pending.write(pending.rest);
    pending.rest = pending.rest.subarray(count);
    return count > 0;
  }

  #oldest(): PendingWrite | undefined {
    while (this.#first?.rest.length === 0 || this.#first?.isGivenUp?.()) {
      this.#first = this.#first.next;
    }
    if (this.#first === undefined) this.#last = undefined;
    return this.#first;
  }
}
