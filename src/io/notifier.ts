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
  /** Replaced at each change, so that a listener may leave while they are called. */
  #listeners: readonly (() => void)[] = [];

  readonly subscribe: Subscribe = (notify) => {
    this.#listeners = this.#listeners.concat(notify);
    return () => {
      this.#listeners = this.#listeners.filter((other) => other !== notify);
    };
  };

  notify(): void {
    for (const listener of this.#listeners) listener();
  }
}
