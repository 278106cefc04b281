// Taking a program's output from the kernel.
//
// A pty holds as little as 12 KiB, and 1 KiB on macOS. A program with more to say could
// never go on while we wait for its exit or for room to write, and `onOutput` would hear
// nothing. So at such times we read ahead, by the same path as any read, while no read does.

import { traits } from "../../ffi/traits.ts";
import { type Channel, CHUNK_SIZE, PTY_CAPACITY } from "../io/channel.ts";
import { Operation, type Subscribe } from "../io/operation.ts";
import {
  CLOSED,
  type Outcome,
  type Read,
  type Receive,
} from "../input/input.ts";
import type { Observer } from "../io/terminal_state.ts";
import { MasterInput } from "./pair.ts";

/** Past this the program is held back, or else the oldest output is dropped. */
const READ_AHEAD_LIMIT = 256 << 10;
/** Reads that follow each other more closely than this are left to themselves. */
const BACK_OFF_MS = 2;
/** FreeBSD drops an exiting program's output after a second in which none was read. */
const TRICKLE_MS = 400;
/** How often to poll output that has ended while its program runs. */
const REOPEN_POLL_MS = 100;

export class ProgramOutput extends MasterInput {
  /** The terminal's state holds it weakly, as it may mention its program. */
  readonly #onOutput: Observer | undefined;
  #isRunning = true;
  /** How many reasons there are to read ahead, and how many to drop nothing. */
  #reasons = 0;
  #keepers = 0;
  #readingAhead: Operation | undefined;
  #wasRead = false;

  constructor(channel: Channel, onOutput: Observer | undefined) {
    super(channel);
    this.#onOutput = onOutput;
    if (onOutput === undefined) return;
    this.unread.observer = new WeakRef(onOutput);
    this.readAhead();
  }

  /** Reads ahead until the result is called, once, or the output ends. */
  readAhead(): () => void {
    this.#reasons++;
    if (this.#readingAhead === undefined) this.#start();
    return () => {
      this.#reasons--;
      if (this.#reasons === 0) this.#stop();
    };
  }

  /** Has the program wait rather than lose output, until the result is disposed of. */
  keepAll(): Disposable {
    this.#keepers++;
    return {
      [Symbol.dispose]: (): void => {
        this.#keepers--;
        this.unread.notify();
      },
    };
  }

  /** Call it while our slave is still open. With `endsOutput`, what a job prints later is not read. */
  noteExit(endsOutput: boolean): void {
    this.#isRunning = false;
    const takesRest = traits.lastCloseDropsOutput || endsOutput ||
      this.#onOutput !== undefined;
    if (takesRest) this.takeRest();
    this.channel.hasEnded = endsOutput;
    this.unread.notify();
  }

  /** Brings in all that a program which has ended has left. */
  takeRest(): void {
    this.channel.fillAvailable(PTY_CAPACITY);
    this.#dropExcess();
  }

  override async queue<T>(
    operation: Operation,
    work: () => Promise<T>,
  ): Promise<T> {
    try {
      return await super.queue(operation, work);
    } finally {
      this.#wasRead = true;
      if (!this.reads.isLocked) this.unread.notify();
    }
  }

  override close(): void {
    this.#stop();
    super.close();
  }

  protected override async receive(
    read: Read,
    seen: number,
    receiver: Receive,
  ): Promise<Outcome> {
    const outcome = await super.receive(read, seen, receiver);
    if (outcome !== "end" || !this.#isRunning || !this.channel.isOpen) {
      return outcome;
    }
    // No slave is open, and the program may yet open one.
    await read.operation.waitAtMost(REOPEN_POLL_MS, this.#onChange);
    return "input";
  }

  readonly #onChange: Subscribe = (notify) => this.unread.subscribe(notify);

  readonly #isIdle = (): boolean => !this.reads.isLocked && !this.#wasRead;

  /** `onOutput` has seen it, and nobody needs every byte. */
  get #mayDrop(): boolean {
    return this.#onOutput !== undefined && this.#keepers === 0 &&
      !this.isStreamed() && this.#isIdle();
  }

  #dropExcess(): void {
    const excess = this.unread.length - READ_AHEAD_LIMIT;
    if (excess > 0 && this.#mayDrop) this.unread.remove(0, excess);
  }

  async #start(): Promise<void> {
    const operation = new Operation("read", {});
    this.#readingAhead = operation;
    try {
      // `onOutput` may mention the program, which `spawnPty` has yet to return.
      await undefined;
      while (await this.#step(operation) !== "end") operation.check();
    } catch (error) {
      if (error !== CLOSED) throw error;
    } finally {
      if (this.#readingAhead === operation) this.#readingAhead = undefined;
    }
  }

  #stop(): void {
    this.#readingAhead?.cancel(CLOSED);
    this.#readingAhead = undefined;
  }

  async #step(operation: Operation): Promise<Outcome | void> {
    const { channel, unread } = this;
    if (this.#wasRead) {
      this.#wasRead = false;
      return await operation.sleep(BACK_OFF_MS);
    }
    if (this.reads.isLocked) return await operation.wait(this.#onChange);
    this.#dropExcess();
    let size = this.#mayDrop ? CHUNK_SIZE : READ_AHEAD_LIMIT - unread.length;
    if (size <= 0) {
      const trickles = traits.leaderExitDropsOutput && this.#isRunning;
      const pause = trickles ? TRICKLE_MS : Infinity;
      if (await operation.waitAtMost(pause, this.#onChange)) return;
      size = 1;
    }
    const read = { channel, size, operation, mayRead: this.#isIdle };
    return await this.receiveMore(read, Infinity);
  }
}
