import { type Channel, CHUNK_SIZE } from "../io/channel.ts";
import { Notifier } from "../io/notifier.ts";

/** A larger buffer is let go once it is empty. A stream of 64 KiB chunks needs less. */
const LARGEST_IDLE_SIZE = 160 << 10;

/** U+FFFD in UTF-8. */
const DAMAGED = [0xef, 0xbf, 0xbd];

export type Observer = (bytes: Uint8Array<ArrayBuffer>) => void;

/** Makes the error for a place where input is missing or damaged. */
export type Fault = () => Error;

/** Undoes an encoding that the kernel has applied. */
export interface Filter {
  push(bytes: Uint8Array): Iterable<Uint8Array | Fault>;
  /** The input was flushed, so an unfinished code will not go on. */
  reset(): void;
}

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
  /** Hears each byte as it leaves the kernel, whoever reads it, and U+FFFD for a damaged one. */
  observer: WeakRef<Observer> | undefined;
  /** Hears the oldest bytes as they go, whether they are taken or dropped. The view holds for the call. */
  beforeRemove: ((bytes: Uint8Array) => void) | undefined;
  filter: Filter | undefined;
  /** Tells when there may be something new to take. */
  readonly changes = new Notifier();
  #buffer = new Uint8Array(0);
  #start = 0;
  #end = 0;
  /** In order, each with the number of bytes before it. */
  #faults: { at: number; fault: Fault }[] = [];

  /** How many bytes can be taken, which is up to the first fault. */
  get length(): number {
    return this.hasFault ? this.#faults[0].at : this.size;
  }

  /** How many bytes there are in all. */
  get size(): number {
    return this.#end - this.#start;
  }

  get hasFault(): boolean {
    return this.#faults.length > 0;
  }

  get faultCount(): number {
    return this.#faults.length;
  }

  /** For the read that has reached the first fault. The next read goes on past it. */
  takeFault(): Error {
    return this.#faults.shift()!.fault();
  }

  /** Drops the oldest bytes and the faults among them, and leaves `fault` in their place. */
  dropOldest(count: number, fault?: Fault): void {
    this.remove(0, count);
    this.#faults = this.#faults.filter(({ at }) => at > 0);
    if (fault !== undefined) this.#faults.unshift({ at: 0, fault });
  }

  /** A view of some of the bytes, which holds until the next change. */
  peek(from = 0, to: number = this.length): Uint8Array<ArrayBuffer> {
    return this.#buffer.subarray(this.#start + from, this.#start + to);
  }

  /** A copy of the bytes from here on, as an observer has heard them. */
  replay(from: number): Uint8Array {
    const faults = this.filter === undefined ? [] : this.#faults;
    const places = faults.map(({ at }) => at).filter((at) => at >= from);
    const copy = new Uint8Array(
      this.size - from + places.length * DAMAGED.length,
    );
    let length = 0;
    for (const at of places) {
      copy.set(this.peek(from, at), length);
      copy.set(DAMAGED, length + at - from);
      length += at - from + DAMAGED.length;
      from = at;
    }
    copy.set(this.peek(from, this.size), length);
    return copy;
  }

  /** Brings in up to `most` bytes from the kernel. Returns a count above 0, WOULD_BLOCK or END. */
  fill(channel: Channel, most: number): number {
    const count = channel.read(this.#room(Math.min(most, CHUNK_SIZE)));
    if (count < 0) return count;
    const from = this.#end;
    const observer = this.observer?.deref();
    if (this.filter === undefined) {
      this.#end += count;
      this.changes.notify();
      observer?.(this.#buffer.slice(from, from + count));
      return count;
    }
    const parts = this.filter.push(this.#buffer.slice(from, from + count));
    for (const part of parts) {
      this.#append(part);
      observer?.(new Uint8Array(typeof part === "function" ? DAMAGED : part));
    }
    this.changes.notify();
    return count;
  }

  #append(part: Uint8Array | Fault): void {
    if (typeof part === "function") {
      this.#faults.push({ at: this.size, fault: part });
      return;
    }
    this.#room(part.length).set(part);
    this.#end += part.length;
  }

  /** Brings in all that the kernel has, up to `most` bytes. */
  fillAvailable(channel: Channel, most: number): void {
    while (most > 0) {
      const count = this.fill(channel, most);
      if (count < 0) return;
      most -= count;
    }
  }

  /** Puts bytes in front of the others. */
  unshift(bytes: Uint8Array): void {
    if (bytes.length > this.#start) this.#move(bytes.length, 0);
    this.#start -= bytes.length;
    this.#buffer.set(bytes, this.#start);
    for (const fault of this.#faults) fault.at += bytes.length;
    this.version++;
    this.changes.notify();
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
      this.beforeRemove?.(this.peek(0, count));
      this.#start += count;
    } else {
      this.#buffer.copyWithin(at, at + count, this.#end);
      this.#end -= count;
    }
    for (const fault of this.#faults) {
      if (fault.at > from) fault.at = Math.max(from, fault.at - count);
    }
    this.version++;
    if (this.size > 0) return;
    this.#start = 0;
    this.#end = 0;
    if (this.#buffer.length > LARGEST_IDLE_SIZE) {
      this.#buffer = new Uint8Array(0);
    }
  }

  clear(): void {
    this.#faults = [];
    this.filter?.reset();
    this.remove(0, this.size);
    this.changes.notify();
  }

  #room(size: number): Uint8Array<ArrayBuffer> {
    if (this.#end + size > this.#buffer.length) {
      this.#move(0, this.size + size);
    }
    return this.#buffer.subarray(this.#end, this.#end + size);
  }

  #move(roomBefore: number, roomAfter: number): void {
    const bytes = this.peek(0, this.size);
    this.#buffer = new Uint8Array(roomBefore + bytes.length + roomAfter);
    this.#buffer.set(bytes, roomBefore);
    this.#start = roomBefore;
    this.#end = roomBefore + bytes.length;
  }
}
