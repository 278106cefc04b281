// A program's output, which lasts as long as the program does.
//
// A pty holds as little as 12 KiB, and 1 KiB on macOS. A program with more to say could
// never go on while we wait for its exit or for room to write, so we read ahead then too.

import { traits } from "../../ffi/traits.ts";
import { NOT_NOW } from "../input/input.ts";
import { WatchedInput } from "../input/watched.ts";
import { END } from "../io/syscalls.ts";
import { startTimer } from "../runtime/event_loop.ts";

/** FreeBSD drops an exiting program's output after a second in which none was read. */
const TRICKLE_MS = 400;
/** How often to poll output that has ended while its program runs. */
const REOPEN_POLL_MS = 100;

export class ProgramOutput extends WatchedInput {
  #isRunning = true;
  #cancelReopenPoll: (() => void) | undefined;

  /** Call it while our slave is still open. With `endsOutput`, what a job prints later is not read. */
  noteExit(endsOutput: boolean): void {
    this.#isRunning = false;
    this.#cancelReopenPoll?.();
    const takesRest = traits.lastCloseDropsOutput || endsOutput ||
      this.isWatched;
    if (takesRest) this.takeRest();
    this.channel.hasEnded = endsOutput;
    this.unread.changes.notify();
  }

  override fill(most: number): number {
    const count = super.fill(most);
    if (count !== END || !this.#isRunning || !this.channel.isOpen) return count;
    // No slave is open, and the program may yet open one.
    this.#cancelReopenPoll?.();
    this.#cancelReopenPoll = startTimer(
      REOPEN_POLL_MS,
      () => this.unread.changes.notify(),
    );
    return NOT_NOW;
  }

  override close(): void {
    this.#cancelReopenPoll?.();
    super.close();
  }

  protected override get longestPause(): number {
    const mayDrop = traits.leaderExitDropsOutput && this.#isRunning;
    return mayDrop ? TRICKLE_MS : Infinity;
  }
}
