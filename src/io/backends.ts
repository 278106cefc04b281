// The two ways to wait for many descriptors on one thread.

import { attempt, failed } from "../../ffi/attempt.ts";
import { system } from "../../ffi/libc.ts";
import { DescriptorSet, isReady, READ, WRITE } from "../../ffi/readiness.ts";
import { LAYOUTS, LINUX_ONLY, SYS } from "../../ffi/system.ts";
import { callError } from "../calls/errors.ts";
import { closeWithWorker } from "../runtime/event_loop.ts";
import { closeAll } from "./descriptor.ts";

export type Report = (fd: number, directions: number) => void;

export interface Backend {
  /** Asks for one report on `fd`. Returns whether a wait in progress must start over to see it. */
  arm(fd: number, directions: number): boolean;
  /** Drops a descriptor that is about to be closed. Returns the same as `arm`. */
  remove(fd: number): boolean;
  /** Waits on another thread. It may end with no report, or with a stale one. */
  wait(report: Report): Promise<void>;
  close(): void;
}

const { size: EVENT_SIZE, data: EVENT_DATA } = LAYOUTS.epoll_event;
const MAX_EVENTS = 256;

/** Linux. The cost of a wait does not grow with the number of idle descriptors. */
export class Epoll implements Backend {
  readonly #fd: number;
  readonly #added = new Set<number>();
  readonly #request = new Int32Array(new ArrayBuffer(EVENT_SIZE));
  readonly #events = new Int32Array(new ArrayBuffer(EVENT_SIZE * MAX_EVENTS));

  constructor() {
    const fd = attempt(() => system().epoll_create1!(SYS.O_CLOEXEC));
    if (failed(fd)) {
      throw callError(
        "epoll_create1",
        "wait for input",
        "this process",
        fd.errno,
      );
    }
    this.#fd = fd;
    closeWithWorker(this.#fd);
  }

  arm(fd: number, directions: number): boolean {
    // EPOLLIN and EPOLLOUT have the values of POLLIN and POLLOUT.
    this.#request[0] = directions | LINUX_ONLY.EPOLLONESHOT;
    this.#request[EVENT_DATA / 4] = fd;
    const change = this.#added.has(fd)
      ? LINUX_ONLY.EPOLL_CTL_MOD
      : LINUX_ONLY.EPOLL_CTL_ADD;
    const result = attempt(() =>
      system().epoll_ctl!(this.#fd, change, fd, this.#request)
    );
    if (failed(result)) throw callError("epoll_ctl", "wait", fd, result.errno);
    this.#added.add(fd);
    return false;
  }

  remove(fd: number): boolean {
    if (this.#added.delete(fd)) {
      system().epoll_ctl!(
        this.#fd,
        LINUX_ONLY.EPOLL_CTL_DEL,
        fd,
        this.#request,
      );
    }
    return false;
  }

  async wait(report: Report): Promise<void> {
    const count = await system().epoll_wait!(
      this.#fd,
      this.#events,
      MAX_EVENTS,
      -1,
    );
    for (let index = 0; index < count; index++) {
      const at = index * EVENT_SIZE / 4;
      const flags = this.#events[at];
      // An error or a hang-up concerns both directions.
      report(
        this.#events[at + EVENT_DATA / 4],
        flags & ~(READ | WRITE) ? READ | WRITE : flags,
      );
    }
  }

  close(): void {
    closeAll(this.#fd);
  }
}

/** macOS and the BSDs. */
export class Select implements Backend {
  readonly #armed = new Map<number, number>();

  arm(fd: number, directions: number): boolean {
    this.#armed.set(fd, directions);
    return true;
  }

  remove(fd: number): boolean {
    return this.#armed.delete(fd);
  }

  async wait(report: Report): Promise<void> {
    const highest = Math.max(...this.#armed.keys());
    const readable = new DescriptorSet(highest);
    const writable = new DescriptorSet(highest);
    for (const [fd, directions] of this.#armed) {
      if (directions & READ) readable.add(fd);
      if (directions & WRITE) writable.add(fd);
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
    for (const [fd, directions] of [...this.#armed]) {
      let ready = 0;
      if (directions & READ && isSet(fd, READ)) ready |= READ;
      if (directions & WRITE && isSet(fd, WRITE)) ready |= WRITE;
      if (ready !== 0 && this.#armed.delete(fd)) report(fd, ready);
    }
  }

  close(): void {
    this.#armed.clear();
  }
}
