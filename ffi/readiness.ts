// Asking the kernel whether one descriptor is ready.

import { attempt, failed } from "./attempt.ts";
import { system } from "./libc.ts";
import { POSIX } from "./system.ts";
import { traits } from "./traits.ts";

export const READ = POSIX.POLLIN;
export const WRITE = POSIX.POLLOUT;
export const HANG_UP = POSIX.POLLHUP;

/** An `fd_set` of any length, as little-endian machines lay it out. */
export class DescriptorSet {
  readonly bits: Uint8Array<ArrayBuffer>;

  constructor(highest: number) {
    this.bits = new Uint8Array(new ArrayBuffer(((highest >> 6) + 1) * 8));
  }

  add(fd: number): void {
    this.bits[fd >> 3] |= 1 << (fd & 7);
  }

  has(fd: number): boolean {
    return (this.bits[fd >> 3] & 1 << (fd & 7)) !== 0;
  }
}

const pollfd = new Int32Array(new ArrayBuffer(8));

function poll(fd: number, events: number, timeout: number): number {
  pollfd[0] = fd;
  pollfd[1] = events;
  attempt(() => system().poll(pollfd, 1n, timeout));
  return pollfd[1] >>> 16;
}

function select(fd: number, events: number, timeout: number): number {
  const set = new DescriptorSet(fd);
  const timeval = BigInt64Array.of(
    BigInt(Math.floor(timeout / 1000)),
    BigInt(timeout % 1000 * 1000),
  );
  const count = attempt(() => {
    set.add(fd);
    return system().select(
      fd + 1,
      events === READ ? set.bits : null,
      events === WRITE ? set.bits : null,
      null,
      timeval,
    );
  });
  return failed(count) ? -1 : count;
}

/** Whether a READ or WRITE would return at once, if only with an error. Blocks for up to `timeout` ms. */
export function isReady(fd: number, direction: number, timeout = 0): boolean {
  const ask = traits.hasEpoll ? poll : select;
  return ask(fd, direction, timeout) !== 0;
}

const briefTimeout = new Int32Array(4);
let briefSet = new DescriptorSet(0);

/** Blocks for under a second, to the microsecond, or until a signal. Returns whether input came. */
export function waitForInput(fd: number, microseconds: number): boolean {
  if (fd >= briefSet.bits.length * 8) briefSet = new DescriptorSet(fd);
  briefSet.add(fd);
  briefTimeout[2] = microseconds;
  const count = system().select(
    fd + 1,
    briefSet.bits,
    null,
    null,
    briefTimeout,
  );
  briefSet.bits[fd >> 3] = 0;
  return count > 0;
}

/** Whether this is a master whose writes would wait for ever, as nobody has its slave open. */
export function isAbandoned(fd: number): boolean {
  return traits.abandonedPtyTakesWrites &&
    (poll(fd, 0, 0) & POSIX.POLLHUP) !== 0;
}

/** Blocks this thread. */
export function sleepSync(milliseconds: number): void {
  system().poll(null, 0n, milliseconds);
}
