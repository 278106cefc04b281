// Deno's event loop: its clock, its timers, its turns, and the end of a Worker's.
//
// A program's tests may fake `performance.now`, `setTimeout` and `queueMicrotask`,
// before or after this package is imported. Terminals go on in real time, so all
// that waits for one takes its time from here.

import { system } from "../../ffi/libc.ts";
import { ThreadKeys } from "../../ffi/thread_keys.ts";
import { INT_MAX } from "../check.ts";

const timeoutSignal = AbortSignal.timeout.bind(AbortSignal);

/** A mark holds the true time, but takes seven times as long to make. */
function realClock(): () => number {
  const isFaked = performance.now !== Performance.prototype.now;
  if (isFaked) return () => new PerformanceMark("now").startTime;
  return performance.now.bind(performance);
}

/** Milliseconds since the program started. */
export const now: () => number = realClock();

/** Runs `work` as a microtask. */
export function defer(work: () => void): void {
  Promise.resolve().then(work);
}

const FIRST_STEP_MS = 250;

/**
 * Calls `ring` after a time, which may be Infinity, and keeps the process alive
 * until then. Returns a function that cancels it.
 *
 * A signal's own timer cannot be cancelled. So a long time is waited in steps
 * that grow, and one that is given up leaves nothing behind for long.
 */
export function startTimer(milliseconds: number, ring: () => void): () => void {
  if (milliseconds === Infinity) return () => {};
  const deadline = now() + milliseconds;
  let longestStep = FIRST_STEP_MS;
  let signal: AbortSignal;
  const startStep = (): void => {
    const left = Math.max(0, Math.ceil(deadline - now()));
    signal = timeoutSignal(Math.min(left, longestStep));
    signal.addEventListener("abort", endStep);
    longestStep = Math.min(longestStep * 4, INT_MAX);
  };
  const endStep = (): void => now() >= deadline ? ring() : startStep();
  startStep();
  return () => signal.removeEventListener("abort", endStep);
}

/** Keeps the process alive until the result is called. */
export function keepAlive(): () => void {
  return startTimer(Number.MAX_SAFE_INTEGER, () => {});
}

export function delay(milliseconds: number): Promise<void> {
  return new Promise((resolve) => startTimer(milliseconds, resolve));
}

/**
 * Rings when Deno has next looked at its timers and sockets. It is due within 2 ms.
 *
 * Deno looks at them only when it has nothing else to do, or else once in some
 * dozens of turns. Neither `setImmediate` nor work on another thread is sure to let
 * it rest, but a timer rings only once it has. So we set one ahead of time, and
 * waiting for it costs nothing when it is due. If Deno ever rang it without a rest,
 * a busy terminal would starve sockets.
 */
export class Alarm {
  readonly #signal = timeoutSignal(1);

  get hasRung(): boolean {
    return this.#signal.aborted;
  }

  /** Only for an alarm that has not rung. */
  ringing(): Promise<unknown> {
    return new Promise((resolve) => {
      this.#signal.addEventListener("abort", resolve);
    });
  }
}

/**
 * Usually lets the work that is ready run first. If the other thread is done before
 * Deno looks, as it often is on one processor, this resolves at once. So use it for
 * speed, and an `Alarm` where order matters. `setImmediate` would be sure, but it
 * takes 9 ms to load.
 */
export function quickTurn(): Promise<unknown> {
  return system().getpgrpAsync();
}

// When a Worker is terminated, Deno runs none of its code, not even `unload`, and
// ends its thread. If Deno ever kept the thread, its descriptors would stay open.

export function isWorker(): boolean {
  // One from node:worker_threads has this name, and no `WorkerGlobalScope`.
  return "DedicatedWorkerGlobalScope" in globalThis;
}

let threadKeys: ThreadKeys | undefined;

/** In a Worker, has `fd` closed when the Worker ends. Call the result before `fd` is closed. */
export function closeWithWorker(fd: number): (() => void) | undefined {
  if (!isWorker()) return undefined;
  threadKeys ??= new ThreadKeys();
  return threadKeys.closeAtEnd(fd);
}
