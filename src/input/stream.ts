// A terminal's input as a web stream.

import { Operation } from "../io/operation.ts";
import { ENDED, type Input } from "./input.ts";
import { Reader } from "./readers.ts";
import { LARGEST_READ, singleRead } from "./single_read.ts";

export type Chunk = Uint8Array<ArrayBuffer>;

/** What `values` returns, in a form that every Deno's own types accept. */
type Chunks = AsyncIteratorObject<Chunk, undefined, unknown> & {
  [Symbol.asyncIterator](): Chunks;
};

const ABANDONED = Symbol("abandoned");

export interface StreamOwner {
  /** The stream has ended, has failed or was cancelled. */
  onEnd(): void;
  /** Gives the error with which the stream fails. */
  explain(error: unknown): unknown;
}

class StreamSource implements UnderlyingDefaultSource<Chunk> {
  /** Whether a reader holds the stream, and has not given up. */
  isWanted = (): boolean => true;
  readonly #input: Input;
  readonly #reader: Reader;
  readonly #owner: StreamOwner;
  #hasEnded = false;
  #operation: Operation | undefined;
  /** A pipe or a loop is one reader from its start, however often it pulls. */
  #staysJoined = false;

  constructor(input: Input, owner: StreamOwner) {
    this.#input = input;
    this.#reader = new Reader("bytes", input.reads);
    this.#owner = owner;
    input.isStreamed = (): boolean => !this.#hasEnded && this.isWanted();
  }

  async pull(
    controller: ReadableStreamDefaultController<Chunk>,
  ): Promise<void> {
    const input = this.#input;
    const take = (): true => {
      // In the stream's own queue, input would be lost to every other kind of read.
      if (!this.isWanted()) return true;
      const count = Math.min(input.unread.length, LARGEST_READ);
      controller.enqueue(input.unread.take(count));
      return true;
    };
    if (!this.isWanted()) return;
    const wanted = singleRead(input, {
      size: LARGEST_READ,
      isStream: true,
      take,
    });
    this.#operation = new Operation("read", {});
    input.join(this.#reader);
    try {
      await input.until(this.#reader, this.#operation, wanted);
    } catch (error) {
      if (error === ABANDONED) return;
      this.#end();
      if (error !== ENDED) throw this.#owner.explain(error);
      controller.close();
    } finally {
      if (!this.#staysJoined) input.leave(this.#reader);
    }
  }

  cancel(): void {
    this.#end();
  }

  /** Call it when a pipe or a loop has taken the stream. */
  join(): void {
    if (this.#hasEnded) return;
    this.#staysJoined = true;
    this.#input.join(this.#reader);
  }

  /** Call it when a consumer has let go. The read that was started for it ends. */
  release(): void {
    this.#operation?.cancel(ABANDONED);
    this.#staysJoined = false;
    this.#input.leave(this.#reader);
    this.#input.unread.changes.notify();
  }

  #end(): void {
    this.#hasEnded = true;
    this.#owner.onEnd();
    this.release();
  }
}

type InputStreamClass = new (
  input: Input,
  owner: StreamOwner,
) => ReadableStream<Chunk>;

/**
 * A source is never told who takes its stream or lets go of it, so this class tells it.
 * It is not at the top level, as the first mention of `ReadableStream` costs a program 3 ms.
 */
function defineInputStream(): InputStreamClass {
  return class extends ReadableStream<Chunk> {
    readonly #source: StreamSource;
    /** An aborted pipe holds on to the stream until its sink has ended, and would drop what came meanwhile. */
    #pipeSignal: AbortSignal | undefined;

    constructor(input: Input, owner: StreamOwner) {
      const source = new StreamSource(input, owner);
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

export function inputStream(
  input: Input,
  owner: StreamOwner,
): ReadableStream<Chunk> {
  inputStreamClass ??= defineInputStream();
  return new inputStreamClass(input, owner);
}
