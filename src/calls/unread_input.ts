// Input that has left the kernel and has not been handed to a caller.
//
// Every read of the kernel lands here, and a caller takes from here at the moment
// that it gets its result. So a read that is given up has nothing to give back.

/** A larger buffer is let go once it is empty. A stream of 64 KiB chunks needs less. */
const LARGEST_IDLE_SIZE = 160 << 10;

export class UnreadInput {
  /** Changes when bytes go, or come in front. A reader that has looked ahead must then look again. */
  version = 0;
  /** How many bytes callers have taken in all. */
  taken = 0;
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
