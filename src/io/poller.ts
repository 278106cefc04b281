// One wait for every descriptor, on one of Deno's blocking threads, of which there are only
// 32. That thread never reads: reads happen here once it reports, so a cancelled one eats nothing.

import { READ } from "../../ffi/readiness.ts";
import { traits } from "../../ffi/traits.ts";
import { type Backend, Epoll, Select } from "./backends.ts";
import { Descriptor, type Watcher } from "./descriptor.ts";
import { scheduler } from "./scheduler.ts";
import { closeOnError, openPipe, readOnce, writeOnce } from "./syscalls.ts";

const wakeByte = new Uint8Array(new ArrayBuffer(1));

/** Exists only while some descriptor that it has seen is open. */
let poller: Poller | undefined;

class Poller {
  /** Each descriptor from its first watch until it is closed, and the wake pipe's end. */
  readonly #known = new Map<number, Descriptor>();
  readonly #backend: Backend;
  readonly #wakeReader: Descriptor;
  readonly #wakeWriter: Descriptor;
  #watching = 0;
  #woken = false;
  #wait: Promise<void> | undefined;

  constructor() {
    const pipe = openPipe();
    const Kind = traits.hasEpoll ? Epoll : Select;
    this.#backend = closeOnError(pipe, () => new Kind(this.#known, pipe[0]));
    this.#wakeReader = new Descriptor(pipe[0]);
    this.#wakeWriter = new Descriptor(pipe[1]);
    this.#known.set(pipe[0], this.#wakeReader);
    this.#backend.arm(this.#wakeReader, READ);
  }

  watch(descriptor: Descriptor, watcher: Watcher): () => void {
    const watchers = [...descriptor.watchers, watcher];
    const restart = this.#arm(descriptor, watchers);
    this.#known.set(descriptor.fd, descriptor);
    descriptor.poller = this;
    this.#store(descriptor, watchers);
    this.#steer(restart);
    return () => {
      if (!descriptor.watchers.includes(watcher)) return;
      const others = descriptor.watchers.filter((other) => other !== watcher);
      this.#store(descriptor, others);
      this.#steer(false);
    };
  }

  release(descriptor: Descriptor): void {
    this.#store(descriptor, []);
    this.#known.delete(descriptor.fd);
    this.#steer(this.#backend.remove(descriptor));
  }

  get ending(): Promise<void> | undefined {
    return this.#watching === 0 ? this.#wait : undefined;
  }

  #arm(descriptor: Descriptor, watchers: Watcher[]): boolean {
    return this.#backend.arm(
      descriptor,
      watchers.reduce((all, { direction }) => all | direction, 0),
    );
  }

  #store(descriptor: Descriptor, watchers: Watcher[]): void {
    this.#watching += watchers.length - descriptor.watchers.length;
    descriptor.watchers = watchers;
  }

  /** Starts, interrupts or winds up the wait, to suit the watchers. */
  #steer(restart: boolean): void {
    if (this.#wait !== undefined) {
      // A wait that nobody needs would keep the process alive.
      if (this.#woken || !(restart || this.#watching === 0)) return;
      this.#woken = true;
      writeOnce(this.#wakeWriter.fd, wakeByte);
    } else if (this.#watching > 0) {
      this.#wait = this.#backend.wait(this.#report).finally(this.#afterWait);
    } else if (this.#known.size === 1) {
      poller = undefined;
      this.#backend.close();
      this.#wakeReader.close();
      this.#wakeWriter.close();
    }
  }

  readonly #afterWait = (): void => {
    this.#wait = undefined;
    this.#steer(false);
  };

  readonly #report = (descriptor: Descriptor, directions: number): void => {
    if (descriptor === this.#wakeReader) {
      if (this.#woken) readOnce(descriptor.fd, wakeByte);
      this.#woken = false;
      this.#backend.arm(descriptor, READ);
      return;
    }
    const { watchers } = descriptor;
    const others = watchers.filter(({ direction }) =>
      !(direction & directions)
    );
    this.#store(descriptor, others);
    if (others.length > 0) this.#arm(descriptor, others);
    scheduler.startSlice();
    for (const { direction, notify } of watchers) {
      if (direction & directions) notify();
    }
  };
}

/**
 * Calls `notify` once, when the descriptor may be ready for READ or WRITE. It can
 * be a false alarm. Returns a function that cancels the watch.
 */
export function watch(
  descriptor: Descriptor,
  direction: number,
  notify: () => void,
): () => void {
  poller ??= new Poller();
  return poller.watch(descriptor, { direction, notify });
}

/** Settles once a poller that has nothing left to do has closed its own descriptors. */
export async function pollerSettled(): Promise<void> {
  await scheduler.currentTurn;
  await poller?.ending;
}
