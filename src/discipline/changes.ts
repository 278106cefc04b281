/** Lets async code wait until a discipline's state may be different. */
export class Changes {
  readonly #waiting = new Set<() => void>();

  announce(): void {
    if (this.#waiting.size === 0) return;
    for (const wake of [...this.#waiting]) wake();
  }

  /** Resolves at the next announcement, or rejects when `signal` aborts. */
  next(signal?: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const wake = (): void => {
        this.#waiting.delete(wake);
        signal?.removeEventListener("abort", wake);
        if (signal?.aborted) reject(signal.reason);
        else resolve();
      };
      this.#waiting.add(wake);
      signal?.addEventListener("abort", wake);
    });
  }

  async until(done: () => boolean, signal?: AbortSignal): Promise<void> {
    signal?.throwIfAborted();
    while (!done()) await this.next(signal);
  }
}
