// Hearing that something may have changed.

/** Starts waiting for something, and returns a function that stops. */
export type Subscribe = (notify: () => void) => () => void;

/** Waits for the first of several things. */
export function anyOf(...subscribes: Subscribe[]): Subscribe {
  return (notify) => {
    const stops = subscribes.map((subscribe) => subscribe(notify));
    return () => stops.forEach((stop) => stop());
  };
}

export class Notifier {
  #listeners: Set<() => void> | undefined;

  readonly subscribe: Subscribe = (notify) => {
    this.#listeners ??= new Set();
    this.#listeners.add(notify);
    return () => this.#listeners!.delete(notify);
  };

  notify(): void {
    if (!this.#listeners?.size) return;
    for (const listener of [...this.#listeners]) listener();
  }
}
