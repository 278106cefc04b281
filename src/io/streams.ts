// A terminal's input and output as web streams.
import { type Mutex, Operation } from "./operation.ts";
import type { UnreadInput } from "./terminal_state.ts";

export type Chunk = Uint8Array<ArrayBuffer>;

/** What a stream needs from a terminal. */
export interface Input {
  readonly unread: UnreadInput;
  readonly reads: Mutex;
  /** Resolves to whether input came before the end. Only for the operation whose turn it is. */
  next(size: number, operation: Operation): Promise<boolean>;
}

/** The reason with which closing a terminal cancels its reads. */
export const CLOSED = Symbol("closed");
const ABANDONED = Symbol("abandoned");

const LARGEST_CHUNK = 64 << 10;

class InputSource implements UnderlyingDefaultSource<Chunk> {
  /** Whether a reader holds the stream, and has not given up. */
  isWanted = (): boolean => true;
  readonly #input: Input;
  readonly #onEnd: () => void;
  #operation: Operation | undefined;

  constructor(input: Input, onEnd: () => void) {
    this.#input = input;
    this.#onEnd = onEnd;
  }

  async pull(
    controller: ReadableStreamDefaultController<Chunk>,
  ): Promise<void> {
    const operation = new Operation("read", {});
    this.#operation = operation;
    try {
      await this.#input.reads.run(
        operation,
        () => this.#deliver(controller, operation),
      );
    } catch (error) {
      if (error === ABANDONED) return;
      this.#onEnd();
      if (error !== CLOSED) throw error;
      controller.close();
    }
  }

  cancel(): void {
    this.#onEnd();
    this.abandon();
  }

  abandon(): void {
    this.#operation?.cancel(ABANDONED);
  }

  async #deliver(
    controller: ReadableStreamDefaultController<Chunk>,
    operation: Operation,
  ): Promise<void> {
    const { unread } = this.#input;
    // In the stream's own queue, input would be lost to every other kind of read.
    while (this.isWanted()) {
      const came = await this.#input.next(LARGEST_CHUNK, operation);
      operation.check();
      if (!came) throw CLOSED;
      const count = Math.min(unread.length, LARGEST_CHUNK);
      if (count === 0 || !this.isWanted()) continue;
      return controller.enqueue(unread.take(count));
    }
  }
}

/**
 * A stream is never told that its reader has let go, as an aborted `pipeTo` does.
 * The read that was started for that reader is ended when anyone else wants input.
 */
export interface InputStream extends ReadableStream<Chunk> {
  endAbandonedRead(): void;
}

type InputStreamClass = new (input: Input, onEnd: () => void) => InputStream;

/** Not at the top level, as the first mention of `ReadableStream` costs a program 3 ms. */
function defineInputStream(): InputStreamClass {
  return class extends ReadableStream<Chunk> implements InputStream {
    readonly #source: InputSource;
    /** An aborted pipe holds on to the stream until its sink has ended, and would drop what came meanwhile. */
    #pipeSignal: AbortSignal | undefined;

    constructor(input: Input, onEnd: () => void) {
      const source = new InputSource(input, onEnd);
      super(source, { highWaterMark: 0 });
      source.isWanted = (): boolean =>
        this.locked && !this.#pipeSignal?.aborted;
      this.#source = source;
    }

    endAbandonedRead(): void {
      if (!this.#source.isWanted()) this.#source.abandon();
    }

    override async pipeTo(
      sink: WritableStream<Chunk>,
      options?: StreamPipeOptions,
    ): Promise<void> {
      if (this.locked) return await super.pipeTo(sink, options);
      const signal = options?.signal;
      const abandon = (): void => this.endAbandonedRead();
      this.#pipeSignal = signal;
      signal?.addEventListener("abort", abandon);
      try {
        await super.pipeTo(sink, options);
      } finally {
        signal?.removeEventListener("abort", abandon);
        if (this.#pipeSignal === signal) this.#pipeSignal = undefined;
      }
    }

    /** The inherited one does not go through `pipeTo`. */
    override pipeThrough<T>(
      pair: { writable: WritableStream<Chunk>; readable: ReadableStream<T> },
      options?: StreamPipeOptions,
    ): ReadableStream<T> {
      const isPlain = options?.signal === undefined || this.locked ||
        pair.writable.locked;
      if (isPlain) return super.pipeThrough(pair, options);
      // As there, a failure shows in the stream that comes out.
      this.pipeTo(pair.writable, options).catch(() => {});
      return pair.readable;
    }

    override getReader(options: { mode: "byob" }): ReadableStreamBYOBReader;
    override getReader(): ReadableStreamDefaultReader<Chunk>;
    override getReader(
      options?: ReadableStreamGetReaderOptions,
    ): ReadableStreamReader<Chunk> {
      this.endAbandonedRead();
      return super.getReader(options);
    }
  };
}

let inputStreamClass: InputStreamClass | undefined;

/** `onEnd` hears when the stream has ended, has failed or was cancelled. */
export function inputStream(input: Input, onEnd: () => void): InputStream {
  inputStreamClass ??= defineInputStream();
  return new inputStreamClass(input, onEnd);
}

/** `onEnd` hears when the stream was closed, has failed or was aborted. */
export function outputStream(
  write: (chunk: Uint8Array, signal: AbortSignal) => Promise<void>,
  onEnd: () => void,
): WritableStream<Uint8Array> {
  return new WritableStream({
    async write(chunk, { signal }): Promise<void> {
      try {
        await write(chunk, signal);
      } catch (error) {
        onEnd();
        throw error;
      }
    },
    close: onEnd,
    abort: onEnd,
  });
}
