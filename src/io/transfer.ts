// Reading and writing to the end of an operation.
import { isAbandoned, isReady, READ, WRITE } from "../../ffi/readiness.ts";
import { codedError } from "../calls/errors.ts";
import type { KeptInput } from "../calls/kept_input.ts";
import {
  BUSY_BYTES,
  busyTurn,
  expectAnswer,
  lineIsEmpty,
  waitForAnswer,
} from "./busy_line.ts";
import { END, readOnce, WOULD_BLOCK, writeOnce } from "./descriptor.ts";
import type { Operation } from "./operation.ts";
import { watch } from "./poller.ts";
import { REFILL_MS, spinForInput, waitBriefly } from "./scheduler.ts";

/** More than any system's pty holds. */
export const PTY_CAPACITY = 128 << 10;

/** One read of a terminal. */
export interface Read {
  readonly fd: number;
  /** What comes before the kernel's input. */
  readonly kept: KeptInput;
  readonly buffer: Uint8Array;
  readonly operation: Operation;
}

/** Reads what is there. Returns a count above 0, WOULD_BLOCK or END. */
export function readAvailable(
  fd: number,
  buffer: Uint8Array,
  max?: number,
): number {
  const count = readOnce(fd, buffer, max);
  if (count !== 0) return count;
  // Under MIN 0 an empty queue reads as 0 too, but only the end stays ready.
  if (!isReady(fd, READ)) return WOULD_BLOCK;
  return readOnce(fd, buffer, max) || END;
}

/** {@linkcode readAvailable}, with a moment's patience. */
export function readSoon(fd: number, buffer: Uint8Array): number {
  waitForAnswer(fd);
  const count = readAvailable(fd, buffer);
  const came = count === WOULD_BLOCK && lineIsEmpty() && waitBriefly(fd);
  return came ? readAvailable(fd, buffer) : count;
}

/**
 * The kernel gives 4 KiB at a time, and larger chunks cost their consumer less.
 * It fetches the next part while the other busy terminals have their turns.
 */
async function readOn(
  { fd, kept, buffer, operation }: Read,
  first: number,
): Promise<number> {
  let filled = first;
  let count = first;
  while (count >= BUSY_BYTES && filled < buffer.length) {
    await busyTurn();
    if (operation.givenUp) break;
    if (lineIsEmpty()) spinForInput(fd, REFILL_MS);
    const room = buffer.subarray(filled);
    count = kept.take(room) || readOnce(fd, room);
    if (count > 0) filled += count;
  }
  return filled;
}

/** Moves input from the kernel to `kept`, `most` bytes at most. Returns WOULD_BLOCK or END, or else 0. */
export function keepAvailable(
  fd: number,
  kept: KeptInput,
  most: number,
): number {
  const buffer = new Uint8Array(4096);
  while (most > 0) {
    const count = readAvailable(fd, buffer, Math.min(most, buffer.length));
    if (count < 0) return count;
    kept.push(buffer.subarray(0, count));
    most -= count;
  }
  return 0;
}

/** Reads at least one byte, or null at the end. For a pty's master, which has no MIN or TIME. */
export async function readSome(read: Read): Promise<number | null> {
  const { fd, kept, buffer, operation } = read;
  for (;;) {
    const count = kept.take(buffer) || readSoon(fd, buffer);
    if (count === END) return null;
    if (count >= BUSY_BYTES) return await readOn(read, count);
    if (count !== WOULD_BLOCK) return count;
    await operation.wait((notify) => {
      const unwatch = watch(fd, READ, notify);
      const unsubscribe = kept.subscribe(notify);
      return () => {
        unwatch();
        unsubscribe();
      };
    });
    operation.check();
  }
}

/** Writes what there is room for, and returns how much that was. */
export function writeAvailable(fd: number, bytes: Uint8Array): number {
  if (bytes.length === 0) return 0;
  const count = writeOnce(fd, bytes);
  expectAnswer(fd);
  return count === WOULD_BLOCK ? 0 : count;
}

/** `onProgress` hears of each part that the kernel takes. */
export async function writeAll(
  fd: number,
  bytes: Uint8Array,
  operation: Operation,
  onProgress?: (count: number) => void,
): Promise<void> {
  for (;;) {
    operation.check();
    const count = writeAvailable(fd, bytes);
    onProgress?.(count);
    if (count === bytes.length) return;
    bytes = bytes.subarray(count);
    if (count > 0) await busyTurn();
    else await waitForRoom(fd, operation);
  }
}

async function waitForRoom(fd: number, operation: Operation): Promise<void> {
  if (isAbandoned(fd)) {
    throw codedError(
      "write",
      "EIO",
      `Cannot write: descriptor ${fd} has hung up`,
    );
  }
  await operation.ready(fd, WRITE);
}

/** For moments when the event loop will not turn again. Gives up after a second without room. */
export function writeAllSync(fd: number, bytes: Uint8Array): void {
  while (bytes.length > 0 && isReady(fd, WRITE, 1000)) {
    const count = writeOnce(fd, bytes);
    if (count === WOULD_BLOCK) return;
    bytes = bytes.subarray(count);
  }
}
