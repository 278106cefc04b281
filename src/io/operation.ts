import { checkMilliseconds, checkObject, checkSignal } from "../check.ts";
import { now, startTimer } from "../runtime/event_loop.ts";
import type { Descriptor } from "./descriptor.ts";
import { LinkedList } from "./linked_list.ts";
import { Notifier, type Subscribe } from "./notifier.ts";
import { watch } from "./poller.ts";

/** Ways to give up on a read, a write or a drain. */
export interface WaitOptions {
  /** Aborting it rejects with its reason. */
  signal?: AbortSignal;
  /** Milliseconds to wait, before it rejects with a `DOMException` named "TimeoutError". It may be `Infinity`. */
  timeout?: number;
}

/**
 * One piece of work that may have to wait, and that can be cancelled meanwhile.
 * Call `check` after every await, before touching the descriptor again.
 */
export class Operation {
  readonly #action: string;
  readonly #signal: AbortSignal | undefined;
  readonly #timeout: number | undefined;
  #deadline: number | undefined;
  #expired = false;
  #timedOut = false;
  #cancelled: { reason: unknown } | undefined;
  #interrupt: (() => void) | undefined;

  constructor(action: string, options: WaitOptions) {
    const { signal, timeout } = checkObject(action, options);
    checkSignal(action, signal);
    this.#action = action;
    this.#signal = signal;
    this.#timeout = timeout === undefined || timeout === Infinity
      ? undefined
      : checkMilliseconds(action, timeout);
  }

  cancel(reason: unknown): void {
    this.#cancelled ??= { reason };
    this.#interrupt?.();
  }

  check(): void {
    this.#signal?.throwIfAborted();
    if (this.#cancelled !== undefined) throw this.#cancelled.reason;
  }

  /** Whether `check` would throw. */
  get givenUp(): boolean {
    return this.#cancelled !== undefined || this.#signal?.aborted === true;
  }

  /** Whether it has thrown for its own timeout, as opposed to a signal's. */
  get timedOut(): boolean {
    return this.#timedOut;
  }

  isOverdue(): boolean {
    return this.#timeLeft() <= 0;
  }

  /** For work that may never have to wait. */
  checkTime(): void {
    if (this.isOverdue()) this.#timeOut();
  }

  #timeOut(): never {
    this.#timedOut = true;
    throw new DOMException(
      `Cannot ${this.#action}: timed out after ${this.#timeout} ms`,
      "TimeoutError",
    );
  }

  /** Milliseconds until the timeout, which counts from the first wait. */
  #timeLeft(): number {
    if (this.#timeout === undefined) return Infinity;
    this.#deadline ??= now() + this.#timeout;
    return this.#deadline - now();
  }

  /**
   * Waits to be notified, or for a cancellation. The timeout ends this wait and
   * throws only at the next, so that the work always gets a last try.
   */
  wait(subscribe: Subscribe): Promise<void> {
    this.check();
    if (this.#expired) this.#timeOut();
    return new Promise((resolve) => {
      const notify = (): void => {
        unsubscribe();
        cancelTimer();
        this.#signal?.removeEventListener("abort", notify);
        this.#interrupt = undefined;
        resolve();
      };
      const unsubscribe = subscribe(notify);
      const cancelTimer = startTimer(this.#timeLeft(), () => {
        this.#expired = true;
        notify();
      });
      this.#signal?.addEventListener("abort", notify);
      this.#interrupt = notify;
    });
  }

  /** As `wait`, for `limit` ms at most. Resolves to false if that time passed. */
  async waitAtMost(limit: number, subscribe: Subscribe): Promise<boolean> {
    let inTime = true;
    await this.wait((notify) => {
      const unsubscribe = subscribe(notify);
      const cancelTimer = startTimer(limit, () => {
        inTime = false;
        notify();
      });
      return () => {
        unsubscribe();
        cancelTimer();
      };
    });
    return inTime;
  }

  /** Waits until the descriptor may be ready for READ or WRITE. */
  ready(descriptor: Descriptor, direction: number): Promise<void> {
    return this.wait((notify) => watch(descriptor, direction, notify));
  }

  async sleep(milliseconds: number): Promise<void> {
    await this.waitAtMost(milliseconds, () => () => {});
  }

  /** Waits for a promise to settle, without taking its result. */
  async until(promise: Promise<unknown>): Promise<void> {
    let settled = false;
    while (!settled) {
      await this.wait((notify) => {
        let wanted = true;
        const done = (): void => {
          settled = true;
          if (wanted) notify();
        };
        promise.then(done, done);
        return () => {
          wanted = false;
        };
      });
    }
  }
}

/** Runs operations one at a time, in the order in which they were asked for. */
export class Mutex {
  readonly #queue = new LinkedList<{ operation: Operation; turn: Notifier }>();

  get isLocked(): boolean {
    return this.#queue.first !== undefined;
  }

  async run<T>(operation: Operation, work: () => T | Promise<T>): Promise<T> {
    const waiter = { operation, turn: new Notifier() };
    this.#queue.append(waiter);
    try {
      while (this.#queue.first !== waiter) {
        await operation.wait(waiter.turn.subscribe);
      }
      operation.check();
      return await work();
    } finally {
      this.#queue.remove(waiter);
      this.#queue.first?.turn.notify();
    }
  }

  cancelAll(reason: unknown): void {
    for (const { operation } of this.#queue) operation.cancel(reason);
  }
}
