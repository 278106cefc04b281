// Commands and their answers, for several callers of one port.

import { hasCode } from "../calls/errors.ts";
import { checkData, checkObject } from "../check.ts";
import type { ReadUntilOptions } from "../input/waits.ts";
import { Mutex, Operation } from "../io/operation.ts";
import { now } from "../runtime/event_loop.ts";
import type { Terminal } from "../terminal/terminal.ts";

export type End = string | RegExp | Uint8Array;
export type Answer = string | Uint8Array<ArrayBuffer>;

/** A request that failed may still be answered: for as long again as it waited, or this long. */
const LEAST_LATENESS_MS = 500;

interface Port extends Terminal {
  flush(queue: "input"): void;
}

/** Answers that their callers no longer wait for, with the arguments of the last. */
interface Owed {
  count: number;
  readonly end: End;
  readonly options: ReadUntilOptions;
  /** How long after the failure its answer is waited for, and when that ends. */
  readonly lateness: number;
  readonly deadline: number;
}

export class Requests {
  readonly #port: Port;
  readonly #defaultTimeout: number | undefined;
  readonly #turns = new Mutex();
  #owed: Owed | undefined;

  constructor(port: Port, defaultTimeout: number | undefined) {
    this.#port = port;
    this.#defaultTimeout = defaultTimeout;
  }

  async run(
    data: string | ArrayBufferView | ArrayBuffer,
    end: End,
    options: ReadUntilOptions,
  ): Promise<Answer> {
    // A copy, because the caller may change the buffer before its turn.
    const command = new Uint8Array(checkData("send a request", data));
    const { signal } = checkObject("send a request", options);
    const turn = new Operation("send a request", { signal });
    return await this.#turns.run(turn, async () => {
      await this.#checkArguments(end, options);
      await this.#skipOwed(signal);
      turn.check();
      return await this.#exchange(command, end, options);
    });
  }

  #read(end: End, options: ReadUntilOptions): Promise<Answer> {
    return this.#port.readUntil(end as string, options);
  }

  /** A mistake must not send the command. A read that is aborted already checks, and takes nothing. */
  async #checkArguments(end: End, options: ReadUntilOptions): Promise<void> {
    const signal = AbortSignal.abort();
    try {
      await this.#read(end, { ...options, signal });
    } catch (error) {
      if (error !== signal.reason) throw error;
    }
  }

  /** Otherwise each caller that waits in line would get the answer of the one before. */
  async #skipOwed(signal: AbortSignal | undefined): Promise<void> {
    const owed = this.#owed;
    while (owed !== undefined && owed.count > 0) {
      const timeout = Math.max(owed.deadline - now(), 0);
      try {
        await this.#read(owed.end, { ...owed.options, signal, timeout });
        owed.count--;
      } catch (error) {
        signal?.throwIfAborted();
        // The rest of an answer that is too long, or damaged, is still to come.
        const isTooLong = error instanceof RangeError;
        const goesOn = isTooLong || hasCode(error, "EILSEQ");
        if (!goesOn || timeout === 0) return;
        if (isTooLong) this.#port.flush("input");
      }
    }
  }

  /**
   * While answers are owed, the first to come may be one of those. Ours is then the last,
   * and may take its whole timeout from there, as a device works on one command at a time.
   */
  async #lastAnswer(
    first: Answer,
    end: End,
    options: ReadUntilOptions,
  ): Promise<Answer> {
    if (this.#owed === undefined) return first;
    const { count, lateness } = this.#owed;
    const { timeout = Infinity } = options;
    // The owed answers may never come, so this wait must end.
    const patience = timeout === Infinity
      ? lateness
      : Math.max(timeout, lateness);
    const patient = { ...options, timeout: patience };
    let answer = first;
    for (let left = count; left > 0; left--) {
      try {
        answer = await this.#read(end, patient);
      } catch (error) {
        options.signal?.throwIfAborted();
        // Any other error is that of a second answer, so the first is not ours.
        const noneCame = error instanceof Deno.errors.UnexpectedEof ||
          error instanceof DOMException && error.name === "TimeoutError";
        if (!noneCame) throw error;
        break;
      }
    }
    this.#owed = undefined;
    return answer;
  }

  async #exchange(
    command: Uint8Array,
    end: End,
    options: ReadUntilOptions,
  ): Promise<Answer> {
    const { timeout = this.#defaultTimeout } = options;
    const failure = new AbortController();
    const signal = AbortSignal.any(
      [failure.signal, options.signal ?? []].flat(),
    );
    const started = now();
    this.#port.flush("input");
    try {
      // The read starts first, so that no older reader takes the answer.
      const [answer] = await Promise.all([
        this.#read(end, { ...options, signal, timeout }),
        this.#port.write(command, { signal, timeout }),
      ]);
      return await this.#lastAnswer(answer, end, { ...options, timeout });
    } catch (error) {
      failure.abort();
      const lateness = Math.max(now() - started, LEAST_LATENESS_MS);
      const count = (this.#owed?.count ?? 0) + 1;
      const deadline = now() + lateness;
      this.#owed = { count, end, options, lateness, deadline };
      throw error;
    }
  }
}
