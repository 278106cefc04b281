// One wait for every descriptor, on one of Deno's blocking threads. That thread
// never reads: reads happen here once it reports, so a cancelled one eats nothing.

import { READ } from "../../ffi/readiness.ts";
import { traits } from "../../ffi/traits.ts";
import { closeWithWorker } from "../runtime/event_loop.ts";
import { type Backend, Epoll, Select } from "./backends.ts";
import {
  closeAll,
  closeOnError,
  openPipe,
  readOnce,
  writeOnce,
} from "./descriptor.ts";
import { currentTurn, startSlice } from "./scheduler.ts";

interface Watcher {
  readonly direction: number;
  readonly notify: () => void;
}

const wakeByte = new Uint8Array(new ArrayBuffer(1));

/** Exists only while some descriptor that it has seen is open. */
let poller: Poller | undefined;

class Poller {
  readonly #backend: Backend;
  readonly #wakePipe = openPipe();
  /** Holds each descriptor from its first watch until it is released. */
  readonly #watchers = new Map<number, Watcher[]>();
  #watching = 0;
  #woken = false;
  #wait: Promise<void> | undefined;

  constructor() {
    this.#backend = closeOnError(
      this.#wakePipe,
      () => traits.hasEpoll ? new Epoll() : new Select(),
    );
    this.#backend.arm(this.#wakePipe[0], READ);
    this.#wakePipe.forEach(closeWithWorker);
  }

  watch(fd: number, watcher: Watcher): () => void {
    const watchers = [...this.#watchers.get(fd) ?? [], watcher];
    const restart = this.#arm(fd, watchers);
    this.#store(fd, watchers);
    this.#steer(restart);
    return () => {
      const current = this.#watchers.get(fd);
      if (!current?.includes(watcher)) return;
      this.#store(fd, current.filter((other) => other !== watcher));
      this.#steer(false);
    };
  }

  release(fd: number): void {
    this.#store(fd, []);
    this.#watchers.delete(fd);
    this.#steer(this.#backend.remove(fd));
  }

  hasReader(fd: number): boolean {
    const watchers = this.#watchers.get(fd) ?? [];
    return watchers.some(({ direction }) => direction === READ);
  }

  notifyReaders(fd: number): void {
    this.#report(fd, READ);
    this.#steer(false);
  }

  get ending(): Promise<void> | undefined {
    return this.#watching === 0 ? this.#wait : undefined;
  }

  #arm(fd: number, watchers: Watcher[]): boolean {
    return this.#backend.arm(
      fd,
      watchers.reduce((all, { direction }) => all | direction, 0),
    );
  }

  #store(fd: number, watchers: Watcher[]): void {
    this.#watching += watchers.length - (this.#watchers.get(fd)?.length ?? 0);
    this.#watchers.set(fd, watchers);
  }

  /** Starts, interrupts or winds up the wait, to suit the watchers. */
  #steer(restart: boolean): void {
    if (this.#wait !== undefined) {
      // A wait that nobody needs would keep the process alive.
      if (this.#woken || !(restart || this.#watching === 0)) return;
      this.#woken = true;
      writeOnce(this.#wakePipe[1], wakeByte);
    } else if (this.#watching > 0) {
      this.#wait = this.#backend.wait(this.#report).finally(this.#afterWait);
    } else if (this.#watchers.size === 0) {
      poller = undefined;
      this.#backend.close();
      closeAll(...this.#wakePipe);
    }
  }

  readonly #afterWait = (): void => {
    this.#wait = undefined;
    this.#steer(false);
  };

  readonly #report = (fd: number, directions: number): void => {
    if (fd === this.#wakePipe[0]) {
      if (this.#woken) readOnce(fd, wakeByte);
      this.#woken = false;
      this.#backend.arm(fd, READ);
      return;
    }
    const watchers = this.#watchers.get(fd);
    if (watchers === undefined) return;
    const others = watchers.filter(({ direction }) =>
      !(direction & directions)
    );
    this.#store(fd, others);
    if (others.length > 0) this.#arm(fd, others);
    startSlice();
    for (const { direction, notify } of watchers) {
      if (direction & directions) notify();
    }
  };
}

/**
 * Calls `notify` once, when `fd` may be ready for READ or WRITE. It can be a
 * false alarm. Returns a function that cancels the watch.
 */
export function watch(
  fd: number,
  direction: number,
  notify: () => void,
): () => void {
  poller ??= new Poller();
  return poller.watch(fd, { direction, notify });
}

/** Whether anyone waits for input on `fd`. */
export function hasReader(fd: number): boolean {
  return poller?.hasReader(fd) ?? false;
}

/** For input that this thread has seen, ahead of the poller's. */
export function notifyReaders(fd: number): void {
  poller?.notifyReaders(fd);
}

/** Closes a descriptor that may have been watched, and drops its watches. */
export function closeWatched(fd: number): void {
  poller?.release(fd);
  closeAll(fd);
}

/** Settles once a poller that has nothing left to do has closed its own descriptors. */
export async function pollerSettled(): Promise<void> {
  await currentTurn();
  await poller?.ending;
}
