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
    register(this);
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
    unregister(this);
    closeIt(this.fd);
    for (const { notify } of watchers) notify();
  }
}

type Restartable = Descriptor | (() => void);

/** What must be closed or called before `--watch` starts the program again in this process. */
const restartables = new Set<Restartable>();

function register(entry: Restartable): void {
  if (restartables.size === 0) addEventListener("unload", onUnload);
  restartables.add(entry);
}

function unregister(entry: Restartable): void {
  const wasLast = restartables.delete(entry) && restartables.size === 0;
  if (wasLast) removeEventListener("unload", onUnload);
}

function onUnload(): void {
  if (!isWatching()) return;
  closeOwned();
  for (const entry of [...restartables]) {
    if (typeof entry === "function") entry();
  }
}

/** Closes every `Terminal` of this thread. */
export function closeOwned(): void {
  for (const entry of [...restartables]) {
    if (typeof entry === "function") continue;
    entry.owner?.deref()?.close();
    entry.close();
  }
}

/** Calls `listener` before a restart, once every terminal is closed. Returns a function that stops. */
export function onRestart(listener: () => void): () => void {
  register(listener);
  return () => unregister(listener);
}
