// The two ways to wait for many descriptors on one thread.

import { attempt, failed } from "../../ffi/attempt.ts";
import { system } from "../../ffi/libc.ts";
import {
  DescriptorSet,
  HANG_UP,
  isReady,
  READ,
  WRITE,
} from "../../ffi/readiness.ts";
import { LAYOUTS, LINUX_ONLY, SYS } from "../../ffi/system.ts";
import { callError } from "../calls/errors.ts";
import { Descriptor } from "./descriptor.ts";

export type Report = (descriptor: Descriptor, directions: number) => void;

export interface Backend {
  /** Asks for one report. Returns whether a wait in progress must start over to see it. */
  arm(descriptor: Descriptor, directions: number): boolean;
  /** Drops a descriptor that is about to be closed. Returns the same as `arm`. */
  remove(descriptor: Descriptor): boolean;
  /** Waits on another thread. It may end with no report, or with a stale one. */
  wait(report: Report): Promise<void>;
  close(): void;
}

/** The descriptors that the poller has seen, by number. */
export type Known = ReadonlyMap<number, Descriptor>;

const { size: EVENT_SIZE, data: EVENT_DATA } = LAYOUTS.epoll_event;
const MAX_EVENTS = 256;

/** Linux. The cost of a wait does not grow with the number of idle descriptors. */
export class Epoll implements Backend {
  readonly #known: Known;
  readonly #epoll: Descriptor;
  readonly #request = new Int32Array(new ArrayBuffer(EVENT_SIZE));
  readonly #events = new Int32Array(new ArrayBuffer(EVENT_SIZE * MAX_EVENTS));
  /** Two of `struct pollfd`. */
  readonly #awaited: Int32Array<ArrayBuffer>;

  constructor(known: Known, wakePipe: number) {
    const fd = attempt(() => system().epoll_create1!(SYS.O_CLOEXEC));
    if (failed(fd)) {
      throw callError(
        "epoll_create1",
        "wait for input",
        "this process",
        fd.errno,
      );
    }
    this.#known = known;
    this.#epoll = new Descriptor(fd);
    this.#awaited = Int32Array.of(fd, READ, wakePipe, READ);
  }

  #control(change: number, fd: number): number {
    return system().epoll_ctl!(this.#epoll.fd, change, fd, this.#request);
  }

  arm(descriptor: Descriptor, directions: number): boolean {
    const { fd, armed } = descriptor;
    // epoll's flags have the values of poll's.
    this.#request[0] = directions | LINUX_ONLY.EPOLLONESHOT;
    this.#request[EVENT_DATA / 4] = fd;
    const change = armed === undefined
      ? LINUX_ONLY.EPOLL_CTL_ADD
      : LINUX_ONLY.EPOLL_CTL_MOD;
    const result = attempt(() => this.#control(change, fd));
    if (failed(result)) throw callError("epoll_ctl", "wait", fd, result.errno);
    descriptor.armed = directions;
    return false;
  }

  remove({ fd }: Descriptor): boolean {
    this.#control(LINUX_ONLY.EPOLL_CTL_DEL, fd);
    return false;
  }

  async wait(report: Report): Promise<void> {
    const libc = system();
    // epoll forgets a pipe that is closed, so the end of a Worker would not end an epoll_wait.
    await libc.pollAsync(this.#awaited, 2n, -1);
    const count = libc.epoll_wait!(this.#epoll.fd, this.#events, MAX_EVENTS, 0);
    for (let index = 0; index < count; index++) {
      const at = index * EVENT_SIZE / 4;
      const flags = this.#events[at];
      const descriptor = this.#known.get(this.#events[at + EVENT_DATA / 4]);
      // An error or a hang-up concerns every watcher.
      const directions = flags & ~(READ | WRITE)
        ? READ | WRITE | HANG_UP
        : flags;
      if (descriptor !== undefined) report(descriptor, directions);
    }
  }

  close(): void {
    this.#epoll.close();
  }
}

/** macOS and the BSDs. */
export class Select implements Backend {
  readonly #known: Known;

  constructor(known: Known) {
    this.#known = known;
  }

  arm(descriptor: Descriptor, directions: number): boolean {
    descriptor.armed = directions;
    return true;
  }

  remove({ armed }: Descriptor): boolean {
    return armed !== 0;
  }

  async wait(report: Report): Promise<void> {
    const highest = Math.max(...this.#known.keys());
    const readable = new DescriptorSet(highest);
    const writable = new DescriptorSet(highest);
    for (const { fd, armed = 0 } of this.#known.values()) {
      if (armed & READ) readable.add(fd);
      if (armed & WRITE) writable.add(fd);
    }
    const failed = await system().selectAsync(
      highest + 1,
      readable.bits,
      writable.bits,
      null,
      null,
    ) === -1;
    // After a failure the sets mean nothing, and errno is on the other thread.
    const isSet = (fd: number, direction: number): boolean => {
      if (failed) return isReady(fd, direction);
      return (direction === READ ? readable : writable).has(fd);
    };
    for (const descriptor of [...this.#known.values()]) {
      const { fd, armed = 0, isOpen } = descriptor;
      let ready = 0;
      if (armed & READ && isSet(fd, READ)) ready |= READ;
      if (armed & WRITE && isSet(fd, WRITE)) ready |= WRITE;
      if (ready === 0 || !isOpen) continue;
      descriptor.armed = 0;
      report(descriptor, ready);
    }
  }

  close(): void {}
}
