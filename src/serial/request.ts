// Commands and their answers, for several callers of one port.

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
  readonly connected: boolean;
  flush(queue: "input"): void;
}

/** An answer that its caller no longer waits for. */
interface Owed {
  readonly end: End;
  readonly options: ReadUntilOptions;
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
    while (this.#owed !== undefined && now() < this.#owed.deadline) {
      const { end, options, deadline } = this.#owed;
      const timeout = Math.max(deadline - now(), 0);
      try {
        await this.#read(end, { ...options, signal, timeout });
        break;
      } catch (error) {
        signal?.throwIfAborted();
        if (
          !this.#port.connected || error instanceof Deno.errors.UnexpectedEof
        ) break;
        // The rest of an answer that is too long is still to come.
        if (error instanceof RangeError) this.#port.flush("input");
      }
    }
    this.#owed = undefined;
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
      return answer;
    } catch (error) {
      failure.abort();
      const lateness = Math.max(now() - started, LEAST_LATENESS_MS);
      this.#owed = { end, options, deadline: now() + lateness };
      throw error;
    }
  }
}
