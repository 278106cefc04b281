// A terminal's input and output as web streams.
import { Operation } from "../io/operation.ts";
import { CLOSED, type Input, onInput } from "./input.ts";

export type Chunk = Uint8Array<ArrayBuffer>;

/** What `values` returns, in a form that every Deno's own types accept. */
type Chunks = AsyncIteratorObject<Chunk, undefined, unknown> & {
  [Symbol.asyncIterator](): Chunks;
};

const ABANDONED = Symbol("abandoned");

const LARGEST_CHUNK = 64 << 10;

class InputSource implements UnderlyingDefaultSource<Chunk> {
  /** Whether a reader holds the stream, and has not given up. */
  isWanted = (): boolean => true;
  readonly #input: Input;
  readonly #onEnd: () => void;
  #hasEnded = false;
  #operation: Operation | undefined;
  /** Set while a pipe or a loop has the stream. It is one reader, however often it pulls. */
  #leave: (() => void) | undefined;

  constructor(input: Input, onEnd: () => void) {
    this.#input = input;
    this.#onEnd = onEnd;
    input.isStreamed = (): boolean => !this.#hasEnded && this.isWanted();
  }

  async pull(
    controller: ReadableStreamDefaultController<Chunk>,
  ): Promise<void> {
    const operation = new Operation("read", {});
    this.#operation = operation;
    const deliver = (): Promise<void> => this.#deliver(controller, operation);
    try {
      if (this.#leave === undefined) await this.#input.read(operation, deliver);
      else await this.#input.queue(operation, deliver);
    } catch (error) {
      if (error === ABANDONED) return;
      this.#end();
      if (error !== CLOSED) throw error;
      controller.close();
    }
  }

  cancel(): void {
    this.#end();
  }

  /** Call it when a pipe or a loop has taken the stream. */
  join(): void {
    if (this.#hasEnded || !this.#input.channel.isOpen) return;
    this.#leave ??= this.#input.join();
  }

  /** Call it when a consumer has let go. The read that was started for it ends. */
  release(): void {
    this.#operation?.cancel(ABANDONED);
    this.#leave?.();
    this.#leave = undefined;
    this.#input.unread.notify();
  }

  #end(): void {
    this.#hasEnded = true;
    this.#onEnd();
    this.release();
  }

  async #deliver(
    controller: ReadableStreamDefaultController<Chunk>,
    operation: Operation,
  ): Promise<void> {
    const { channel, unread, mayRead } = this.#input;
    // In the stream's own queue, input would be lost to every other kind of read.
    while (this.isWanted()) {
      const outcome = await this.#input.next(LARGEST_CHUNK, operation);
      operation.check();
      if (outcome === "end") throw CLOSED;
      // A stream has no way to say that TIME ran out.
      if (outcome === "timeUp") await operation.wait(onInput(channel));
      const count = Math.min(unread.length, LARGEST_CHUNK);
      if (outcome !== "input" || count === 0) continue;
      if (!this.isWanted() || !mayRead()) continue;
      return controller.enqueue(unread.take(count));
    }
  }
}

type InputStreamClass = new (
  input: Input,
  onEnd: () => void,
) => ReadableStream<Chunk>;

/**
 * A source is never told who takes its stream or lets go of it, so this class tells it.
 * It is not at the top level, as the first mention of `ReadableStream` costs a program 3 ms.
 */
function defineInputStream(): InputStreamClass {
  return class extends ReadableStream<Chunk> {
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

    readonly #releaseIfUnwanted = (): void => {
      if (!this.#source.isWanted()) this.#source.release();
    };

    override async pipeTo(
      sink: WritableStream<Chunk>,
      options?: StreamPipeOptions,
    ): Promise<void> {
      if (this.locked) return await super.pipeTo(sink, options);
      const signal = options?.signal;
      this.#source.release();
      this.#pipeSignal = signal;
      signal?.addEventListener("abort", this.#releaseIfUnwanted);
      try {
        if (!signal?.aborted) this.#source.join();
        await super.pipeTo(sink, options);
      } finally {
        signal?.removeEventListener("abort", this.#releaseIfUnwanted);
        if (this.#pipeSignal === signal) this.#pipeSignal = undefined;
        this.#releaseIfUnwanted();
      }
    }

    /** The inherited one does not go through `pipeTo`. */
    override pipeThrough<T>(
      pair: { writable: WritableStream<Chunk>; readable: ReadableStream<T> },
      options?: StreamPipeOptions,
    ): ReadableStream<T> {
      const canPipe = !this.locked && pair.writable instanceof WritableStream &&
        !pair.writable.locked;
      if (!canPipe) return super.pipeThrough(pair, options);
      // As there, a failure shows in the stream that comes out.
      this.pipeTo(pair.writable, options).catch(() => {});
      return pair.readable;
    }

    override values(
      options?: { preventCancel?: boolean },
    ): Chunks {
      this.#releaseIfUnwanted();
      const chunks = super.values(options);
      this.#source.join();
      const finish = chunks.return!.bind(chunks);
      chunks.return = (value) => finish(value).finally(this.#releaseIfUnwanted);
      return chunks as Chunks;
    }

    override [Symbol.asyncIterator](
      options?: { preventCancel?: boolean },
    ): Chunks {
      return this.values(options);
    }

    override getReader(options: { mode: "byob" }): ReadableStreamBYOBReader;
    override getReader(): ReadableStreamDefaultReader<Chunk>;
    override getReader(
      options?: ReadableStreamGetReaderOptions,
    ): ReadableStreamReader<Chunk> {
      this.#releaseIfUnwanted();
      const reader = super.getReader(options);
      // Releasing the lock rejects this promise.
      reader.closed.catch(this.#releaseIfUnwanted);
      return reader;
    }
  };
}

let inputStreamClass: InputStreamClass | undefined;

/** `onEnd` hears when the stream has ended, has failed or was cancelled. */
export function inputStream(
  input: Input,
  onEnd: () => void,
): ReadableStream<Chunk> {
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
