// One record for each descriptor that we keep open. They are closed for a program
// that cannot do it: at the end of a Worker, and when `--watch` starts it again.

import { closeWithWorker } from "../runtime/event_loop.ts";
import { isWatching } from "../runtime/watch.ts";
import { closeAll } from "./syscalls.ts";

export interface Watcher {
  readonly direction: number;
  readonly notify: () => void;
}

interface Owner {
  close(): void;
}

export class Descriptor {
  /** Who waits for it to be ready. */
  watchers: Watcher[] = [];
  /** Set from its first watch on. */
  poller: { release(descriptor: Descriptor): void } | undefined;
  /** The directions that the poller's next wait is to report, or `undefined` if it was never asked. */
  armed: number | undefined;
  /** Weak, so that an owner can be collected. */
  readonly owner: WeakRef<Owner> | undefined;
  #isOpen = true;
  readonly #keepPastWorker: (() => void) | undefined;

  /** Takes over an open descriptor. `owner` is closed before a restart. */
  constructor(readonly fd: number, owner?: Owner) {
    this.#keepPastWorker = closeWithWorker(fd);
    if (owner === undefined) return;
    this.owner = new WeakRef(owner);
    restarts.add(this);
  }

  get isOpen(): boolean {
    return this.#isOpen;
  }

  /** Whoever watches it is told, for the last time. Safe to repeat. */
  close(closeIt: (fd: number) => void = closeAll): void {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    const { watchers } = this;
    this.poller?.release(this);
    this.#keepPastWorker?.();
    restarts.delete(this);
    closeIt(this.fd);
    for (const { notify } of watchers) notify();
  }
}

type Restartable = Descriptor | (() => void);

/** What must be closed or called before `--watch` starts the program again in this process. */
class Restarts {
  readonly #entries = new Set<Restartable>();

  add(entry: Restartable): void {
    if (this.#entries.size === 0) addEventListener("unload", this.#onUnload);
    this.#entries.add(entry);
  }

  delete(entry: Restartable): void {
    const wasLast = this.#entries.delete(entry) && this.#entries.size === 0;
    if (wasLast) removeEventListener("unload", this.#onUnload);
  }

  readonly #onUnload = (): void => {
    if (!isWatching()) return;
    this.closeOwned();
    for (const entry of [...this.#entries]) {
      if (typeof entry === "function") entry();
    }
  };

  closeOwned(): void {
    for (const entry of [...this.#entries]) {
      if (typeof entry === "function") continue;
      entry.owner?.deref()?.close();
      entry.close();
    }
  }
}

const restarts = new Restarts();

/** Closes every `Terminal` of this thread. */
export function closeOwned(): void {
  restarts.closeOwned();
}

/** Calls `listener` before a restart, once every terminal is closed. Returns a function that stops. */
export function onRestart(listener: () => void): () => void {
  restarts.add(listener);
  return () => restarts.delete(listener);
}
