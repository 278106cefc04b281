// What this thread holds for each terminal, beside the kernel's own two queues: unread
// input, unsent output and its readers. Every descriptor of a terminal leads to the same
// state, and a pty's master has its own.

import { system } from "../../ffi/libc.ts";
import { attachBuffers } from "../calls/buffers.ts";
import { duplicate } from "../calls/fd.ts";
import { isProgramTerminal, terminalIdentity } from "../calls/identity.ts";
import { deviceName, slaveName } from "../calls/ptys.ts";
import { isatty } from "../calls/session.ts";
import { now } from "../runtime/event_loop.ts";
import { type ReaderList, readersOf } from "./readers.ts";

/** A larger buffer is let go once it is empty. A stream of 64 KiB chunks needs less. */
const LARGEST_IDLE_SIZE = 160 << 10;

export type Observer = (bytes: Uint8Array<ArrayBuffer>) => void;

/**
 * Input that has left the kernel and has not been handed to a caller.
 *
 * Every read of the kernel lands here, and a caller takes from here at the moment
 * that it gets its result. So a read that is given up has nothing to give back.
 */
export class UnreadInput {
  /** Changes when bytes go, or come in front. A reader that has looked ahead must then look again. */
  version = 0;
  /** How many bytes callers have taken in all. */
  taken = 0;
  /** Hears each byte as it leaves the kernel, whoever reads it. */
  observer: WeakRef<Observer> | undefined;
  #buffer = new Uint8Array(0);
  #start = 0;
  #end = 0;
  readonly #waiters = new Set<() => void>();

  get length(): number {
    return this.#end - this.#start;
  }

  /** A view of some of the bytes, which holds until the next change. */
  peek(from = 0, to: number = this.length): Uint8Array<ArrayBuffer> {
    return this.#buffer.subarray(this.#start + from, this.#start + to);
  }

  /** Room at the end for `size` bytes. Tell {@linkcode added} how many were put there. */
  room(size: number): Uint8Array<ArrayBuffer> {
    if (this.#end + size > this.#buffer.length) {
      this.#move(0, this.length + size);
    }
    return this.#buffer.subarray(this.#end, this.#end + size);
  }

  added(count: number): void {
    this.#end += count;
    this.notify();
    this.observer?.deref()?.(this.#buffer.slice(this.#end - count, this.#end));
  }

  /** Puts bytes in front of the others. */
  unshift(bytes: Uint8Array): void {
    if (bytes.length > this.#start) this.#move(bytes.length, 0);
    this.#start -= bytes.length;
    this.#buffer.set(bytes, this.#start);
    this.version++;
    this.notify();
  }

  /** Moves the oldest bytes into `buffer`, and returns how many. */
  takeInto(buffer: Uint8Array): number {
    const count = Math.min(buffer.length, this.length);
    buffer.set(this.peek(0, count));
    this.skip(count);
    return count;
  }

  take(count: number): Uint8Array<ArrayBuffer> {
    const bytes = this.#buffer.slice(this.#start, this.#start + count);
    this.skip(count);
    return bytes;
  }

  /** Takes the oldest bytes, for a caller that has seen them. */
  skip(count: number): void {
    this.taken += count;
    this.remove(0, count);
  }

  remove(from: number, count: number): void {
    const at = this.#start + from;
    if (from === 0) {
      this.#start += count;
    } else {
      this.#buffer.copyWithin(at, at + count, this.#end);
      this.#end -= count;
    }
    this.version++;
    if (this.length > 0) return;
    this.#start = 0;
    this.#end = 0;
    if (this.#buffer.length > LARGEST_IDLE_SIZE) {
      this.#buffer = new Uint8Array(0);
    }
  }

  clear(): void {
    this.remove(0, this.length);
    this.notify();
  }

  get isAwaited(): boolean {
    return this.#waiters.size > 0;
  }

  /** Calls `notify` when there may be something new to take. Returns a function that stops. */
  subscribe(notify: () => void): () => void {
    this.#waiters.add(notify);
    return () => this.#waiters.delete(notify);
  }

  notify(): void {
    if (this.#waiters.size === 0) return;
    for (const notify of [...this.#waiters]) notify();
  }

  #move(roomBefore: number, roomAfter: number): void {
    const bytes = this.peek();
    this.#buffer = new Uint8Array(roomBefore + bytes.length + roomAfter);
    this.#buffer.set(bytes, roomBefore);
    this.#start = roomBefore;
    this.#end = roomBefore + bytes.length;
  }
}

export interface PendingWrite {
  /** Empty once it is sent or given up. */
  rest: Uint8Array;
  /** Writes what there is room for, and returns how much that was. */
  write(bytes: Uint8Array): number;
  isGivenUp?(): boolean;
  next?: PendingWrite;
}

/** Output that callers have handed over and the kernel had no room for, oldest first. */
class UnsentOutput {
  #first: PendingWrite | undefined;
  #last: PendingWrite | undefined;

  get isEmpty(): boolean {
    return this.#oldest() === undefined;
  }

  add(pending: PendingWrite): void {
    if (this.#last === undefined) this.#first = pending;
    else this.#last.next = pending;
    this.#last = pending;
  }

  /** Gives up a write, and lets go of it, as it leads to its terminal. */
  drop(pending: PendingWrite): void {
    pending.rest = pending.rest.subarray(0, 0);
    this.#oldest();
  }

  /** Writes once from the oldest. Returns whether the kernel took anything. */
  send(): boolean {
    const pending = this.#oldest();
    if (pending === undefined) return false;
    const count = pending.write(pending.rest);
    pending.rest = pending.rest.subarray(count);
    return count > 0;
  }

  #oldest(): PendingWrite | undefined {
    while (this.#first?.rest.length === 0 || this.#first?.isGivenUp?.()) {
      this.#first = this.#first.next;
    }
    if (this.#first === undefined) this.#last = undefined;
    return this.#first;
  }
}

export interface Holder {
  readonly fd: number;
}

export class TerminalState {
  readonly unread = new UnreadInput();
  readonly unsent = new UnsentOutput();
  readonly readers: ReaderList;
  /** Our descriptors that lead here. */
  readonly holders = new Set<Holder>();
  /** With no holder, it is still kept until this time. */
  keepUntil = 0;
  /** Open while input waits and there is no holder, so that no new pty can get this one's number. */
  pin: number | undefined;

  /** Whether the program has closed a `Terminal` on it since it last asked for one. */
  wasClosed = false;
  /** Each hears of a `Terminal` that is about to close this descriptor. */
  readonly closeListeners = new Set<(fd: number) => void>();

  constructor(readonly name: string) {
    this.readers = readersOf(name, this.unread);
  }

  announceClose(fd: number): void {
    this.wasClosed = true;
    for (const listener of [...this.closeListeners]) listener(fd);
  }
}

function masterName(slavePath: string): string {
  return `master of ${slavePath}`;
}

function nameOf(fd: number): string {
  const slavePath = slaveName(fd);
  return slavePath === undefined ? terminalIdentity(fd) : masterName(slavePath);
}

class StateTable {
  readonly #byName = new Map<string, TerminalState>();
  /** Those with no holder that may have to go. */
  readonly #idle = new Set<TerminalState>();

  #find(fd: number): TerminalState | undefined {
    if (this.#byName.size === 0) return undefined;
    return this.#byName.get(nameOf(fd));
  }

  /** The state of a slave's master, if this thread reads it. */
  ofMaster(slave: number): TerminalState | undefined {
    if (this.#byName.size === 0) return undefined;
    const state = this.#byName.get(masterName(deviceName(slave)));
    return state?.holders.size ? state : undefined;
  }

  hold(holder: Holder): TerminalState {
    attachBuffers(this);
    this.#sweep();
    const name = nameOf(holder.fd);
    const state = this.#byName.get(name) ?? new TerminalState(name);
    this.#byName.set(name, state);
    state.holders.add(holder);
    state.wasClosed = false;
    this.#wake(state);
    return state;
  }

  /**
   * Call it while the holder is still open. Unread input outlasts the last holder on the
   * program's own terminal, and on one that the program has open by other means.
   */
  release(state: TerminalState, holder: Holder): void {
    const { fd } = holder;
    state.holders.delete(holder);
    if (state.holders.size > 0) return;
    const hasInput = state.unread.length > 0;
    const isNeeded = hasInput || now() < state.keepUntil;
    if (!isNeeded || !isatty(fd)) return this.#forget(state);
    if (slaveName(fd) === undefined && isProgramTerminal(fd)) return;
    if (state.wasClosed) return this.#forget(state);
    this.#idle.add(state);
    if (hasInput) state.pin = duplicate("keep typed keys", fd);
  }

  /** Throws away the unread input that this thread holds for the terminal. */
  discardInput(fd: number): void {
    this.#find(fd)?.unread.clear();
    this.#sweep();
  }

  #wake(state: TerminalState): void {
    this.#idle.delete(state);
    if (state.pin !== undefined) system().close(state.pin);
    state.pin = undefined;
  }

  #forget(state: TerminalState): void {
    this.#wake(state);
    this.#byName.delete(state.name);
  }

  #sweep(): void {
    for (const state of this.#idle) {
      const { pin, unread, keepUntil } = state;
      const isNeeded = pin === undefined
        ? now() < keepUntil
        : unread.length > 0 && isatty(pin);
      if (!isNeeded) this.#forget(state);
    }
  }
}

export const terminalStates: StateTable = new StateTable();
