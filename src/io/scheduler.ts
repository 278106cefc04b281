// Who reads or writes next.
//
// Reads that find data never wait, so a busy stream could starve timers and sockets.
// All terminals therefore share one slice of time, and then let the event loop turn.
// Those that move much data go one at a time, in a queue. One that was just sent a
// key goes ahead of them all, as soon as its answer is there.

import { isReady, READ, waitForInput } from "../../ffi/readiness.ts";
import { SYS } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { queryInt } from "../calls/fd.ts";
import { Alarm, defer, now, quickTurn } from "../runtime/event_loop.ts";
import { BackOff } from "./back_off.ts";
import type { Watcher } from "./descriptor.ts";

/** A read of this many bytes makes a terminal busy. A pty on macOS holds twice as much. */
export const BUSY_BYTES = 512;

const SLICE_MS = 2;
/** Quiet terminals go on for longer, so that they seldom wait for a turn that the busy ones made due. */
const QUIET_SLICE_MS = 3;

/** A later answer is left to the poller. */
const ANSWER_MS = 20;
// A program that types as fast as it is answered must not starve the queue. So only
// some answers go ahead in each round, which is longer when the queue is.
const ANSWERS_IN_A_ROUND = 3;
const ROUND_MS = { least: 0.25, forEach: 0.07, most: 3 };

const SHORT_SLEEP_MICROSECONDS = 250;
const MOST_SLEEPS_SKIPPED = 1024;
/** How long the kernel may take to fetch the next part of a large output. */
const REFILL_MS = 0.015;

/** What the scheduler needs to know of a channel. */
interface ScheduledChannel {
  readonly fd: number;
  /** Those who wait for its input. */
  readonly watchers: readonly Watcher[];
}

interface ExpectedAnswer {
  readonly channel: ScheduledChannel;
  readonly until: number;
  wasSleptFor: boolean;
}

class Scheduler {
  #sliceStart = 0;
  #alarm: Alarm | undefined;
  #turn: Promise<void> | undefined;

  readonly #queue: (() => void)[] = [];
  /** Whether some busy terminal has the time slot. */
  #isOccupied = false;
  /** Whether the queue stops until the event loop has turned. */
  #isHeld = false;
  #roundEnd = 0;
  #answersLeft = 0;
  #expected: ExpectedAnswer | undefined;

  readonly #skipsAfterMiss = new BackOff(MOST_SLEEPS_SKIPPED);
  #sleepsToSkip = 0;

  /** Starts a new slice, if timers and sockets have been served since the last one began. */
  startSlice(): void {
    if (this.#alarm?.hasRung === false) return;
    this.#alarm = new Alarm();
    this.#sliceStart = now();
  }

  get #sliceIsOver(): boolean {
    return now() - this.#sliceStart > SLICE_MS;
  }

  /** Whether a quiet terminal must wait for {@linkcode nextTurn}. */
  get turnIsDue(): boolean {
    return now() - this.#sliceStart > QUIET_SLICE_MS;
  }

  nextTurn(): Promise<void> {
    this.#turn ??= this.#eventLoopTurn().then(() => {
      this.#turn = undefined;
      this.startSlice();
    });
    return this.#turn;
  }

  /** The turn that is under way, if there is one. */
  get currentTurn(): Promise<void> | undefined {
    return this.#turn;
  }

  #eventLoopTurn(): Promise<unknown> {
    const alarm = this.#alarm;
    if (alarm?.hasRung === false && this.#sliceIsOver) return alarm.ringing();
    return quickTurn();
  }

  /** Resolves when a busy terminal may move its next chunk. */
  async busySlot(): Promise<void> {
    if (this.#isOccupied) {
      await new Promise<void>((resolve) => this.#queue.push(resolve));
    }
    this.#isOccupied = true;
    // An answer may come while the loop turns, and gets a turn of its own. With no
    // limit, a stream of answers would keep the queue standing.
    for (let turns = 0; turns < 2 && this.#mustGiveWay(); turns++) {
      this.#isHeld = false;
      await this.nextTurn();
    }
    this.#isHeld = false;
    const next = this.#queue.shift();
    this.#isOccupied = next !== undefined;
    next?.();
  }

  #mustGiveWay(): boolean {
    if (!this.#isHeld) this.#deliverAnswer();
    return this.#isHeld || this.#sliceIsOver;
  }

  /**
   * Stops the queue until the next turn, so that a quiet terminal's consumer runs undisturbed.
   * Without this, a key beside 10 busy ptys takes 1.4 times as long in the benchmark `busy`
   * with no pause, and they move 1.5 times as much.
   */
  holdQueue(): void {
    this.#isHeld ||= this.#isOccupied;
  }

  /** Call it after a write. */
  expectAnswer(channel: ScheduledChannel): void {
    this.#expected = { channel, until: now() + ANSWER_MS, wasSleptFor: false };
    if (this.#isOccupied) defer(this.#deliverAnswer);
  }

  /** Straight after a write the answer cannot be there yet, so a first try to read would be wasted. */
  waitForAnswer(channel: ScheduledChannel): void {
    if (this.#expected?.channel === channel) this.#answerCame();
  }

  /** Wakes a read that is already waiting for the answer. */
  readonly #deliverAnswer = (): void => {
    const watchers = this.#expected?.channel.watchers ?? [];
    const readers = watchers.filter(({ direction }) => direction === READ);
    if (readers.length === 0 || !this.#answerCame()) return;
    for (const { notify } of readers) notify();
    this.#isHeld = true;
  };

  /** The first time, it sleeps for a moment, which also gives the other program a processor. */
  #answerCame(): boolean {
    const expected = this.#expected;
    if (expected === undefined || !this.#mayGoAhead()) return false;
    const { channel: { fd }, until, wasSleptFor } = expected;
    expected.wasSleptFor = true;
    const came = wasSleptFor ? isReady(fd, READ) : this.#sleepBriefly(fd);
    if (came) {
      this.#answersLeft--;
      this.holdQueue();
    }
    if (came || now() > until) this.#expected = undefined;
    return came;
  }

  #mayGoAhead(): boolean {
    if (!this.#isOccupied) return true;
    const time = now();
    if (time >= this.#roundEnd) {
      const { least, forEach, most } = ROUND_MS;
      const length = Math.min(least + this.#queue.length * forEach, most);
      this.#roundEnd = time + length;
      this.#answersLeft = ANSWERS_IN_A_ROUND;
    }
    return this.#answersLeft > 0;
  }

  /** For a read that found nothing. Returns whether input came within a moment. */
  waitBriefly(fd: number): boolean {
    return !this.#isOccupied && this.#sleepBriefly(fd);
  }

  /**
   * Handing a wait to the poller's thread and back costs more than a child takes to
   * answer a key. So while answers keep coming quickly, a read first sleeps right
   * here. Misses cause exponential back-off. Without this, the benchmark `key` takes 1.4
   * times as long on a host that wakes threads slowly.
   */
  #sleepBriefly(fd: number): boolean {
    if (this.turnIsDue) return false;
    if (this.#sleepsToSkip > 0) {
      this.#sleepsToSkip--;
      return false;
    }
    const came = waitForInput(fd, SHORT_SLEEP_MICROSECONDS);
    if (came) this.#skipsAfterMiss.reset();
    else this.#sleepsToSkip = this.#skipsAfterMiss.next();
    return came;
  }

  /**
   * For the only busy terminal, between its reads. A read would sleep until the kernel
   * has passed more on, and waking takes longer than that. So this spins on FIONREAD.
   * Without it, the benchmark `stream` takes 2.1 times as long on a host that wakes threads
   * slowly. On a quick one it only costs CPU time.
   */
  spinForRefill(fd: number): void {
    if (this.#isOccupied || !traits.readSleepsUntilRefilled) return;
    const deadline = now() + REFILL_MS;
    while (now() < deadline) {
      if (queryInt(fd, SYS.FIONREAD)) return;
    }
  }
}

export const scheduler: Scheduler = new Scheduler();
