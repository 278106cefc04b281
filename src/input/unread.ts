import { type Channel, CHUNK_SIZE } from "../io/channel.ts";
import { Notifier } from "../io/notifier.ts";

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
  /** Tells when there may be something new to take. */
  readonly changes = new Notifier();
  #buffer = new Uint8Array(0);
  #start = 0;
  #end = 0;

  get length(): number {
    return this.#end - this.#start;
  }

  /** A view of some of the bytes, which holds until the next change. */
  peek(from = 0, to: number = this.length): Uint8Array<ArrayBuffer> {
    return this.#buffer.subarray(this.#start + from, this.#start + to);
  }

  /** Brings in up to `most` bytes from the kernel. Returns a count above 0, WOULD_BLOCK or END. */
  fill(channel: Channel, most: number): number {
    const count = channel.read(this.#room(Math.min(most, CHUNK_SIZE)));
    if (count < 0) return count;
    this.#end += count;
    this.changes.notify();
    this.observer?.deref()?.(this.#buffer.slice(this.#end - count, this.#end));
    return count;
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
    this.changes.notify();
  }

  #room(size: number): Uint8Array<ArrayBuffer> {
    if (this.#end + size > this.#buffer.length) {
      this.#move(0, this.length + size);
    }
    return this.#buffer.subarray(this.#end, this.#end + size);
  }

  #move(roomBefore: number, roomAfter: number): void {
    const bytes = this.peek();
    this.#buffer = new Uint8Array(roomBefore + bytes.length + roomAfter);
    this.#buffer.set(bytes, roomBefore);
    this.#start = roomBefore;
    this.#end = roomBefore + bytes.length;
  }
}
