// The two streams of a Web Serial port, from one `open` to its `close`.
import { hasCode, isGoneError, unlessGone } from "../calls/errors.ts";
import { show } from "../check.ts";
import { Operation } from "../io/operation.ts";
import { OutputWatch, queuedOutput } from "../output/output_watch.ts";
import { defer } from "../runtime/event_loop.ts";
import { byteTime } from "./drain.ts";
import type { SerialPort } from "./port.ts";

type Chunk = Uint8Array<ArrayBuffer>;

type Written = BufferSource | Uint8Array;

const LARGEST_CHUNK = 64 << 10;
/** At a close, how long queued writes may stand still, on top of the time that the kernel's own bytes need. */
const PATIENCE_MS = 1000;

/** Browsers' own words, which clients look for. */
function lostError(): DOMException {
  return new DOMException("The device has been lost.", "NetworkError");
}

/** A port would take a string, and a browser does not. */
function checkChunk(chunk: Written): Written {
  if (typeof chunk !== "string") return chunk;
  throw new TypeError(
    `Cannot write: ${show(chunk)} is not an ArrayBuffer or a view of one`,
  );
}

export class WebStreams {
  readonly #port: SerialPort;
  readonly #bufferSize: number;
  readonly #onLost: () => void;
  #readable: ReadableStream<Chunk> | null = null;
  #writable: WritableStream<Written> | null = null;
  #lost = false;
  #ending = false;

  constructor(port: SerialPort, bufferSize: number, onLost: () => void) {
    this.#port = port;
    this.#bufferSize = bufferSize;
    this.#onLost = onLost;
  }

  get readable(): ReadableStream<Chunk> | null {
    if (this.#readable === null && this.#isUsable()) {
      this.#readable = this.#createReadable();
    }
    return this.#readable;
  }

  get writable(): WritableStream<Written> | null {
    if (!this.#isUsable()) return null;
    this.#writable ??= this.#createWritable();
    return this.#writable;
  }

  checkUnlocked(): void {
    const writerHolds = !this.#lost && this.#writable?.locked;
    if (!this.#readable?.locked && !writerHolds) return;
    throw new TypeError(
      "Cannot close the port: a stream is locked; release its reader or writer first",
    );
  }

  async end(): Promise<void> {
    this.#ending = true;
    await this.#readable?.cancel();
    const writable = this.#writable;
    if (writable === null || writable.locked) return;
    // Each write reports its own failure.
    const closed = writable.close().catch(() => {});
    if (!await this.#settlesWhileMoving(closed)) await writable.abort();
  }

  /** To its streams, a port that is forgotten is one that has gone. */
  forget(): void {
    this.#lost = true;
  }

  #settlesWhileMoving(writes: Promise<void>): Promise<boolean> {
    const port = this.#port;
    let hasSettled = false;
    writes.then(() => {
      hasSettled = true;
    });
    let patience = 0;
    const watch = new OutputWatch(() => {
      if (hasSettled || !port.connected) return undefined;
      const queued = queuedOutput(port.fd);
      const perByte = unlessGone(() => byteTime(port.settings)) ?? 0;
      patience = PATIENCE_MS + queued * perByte;
      return port.bytesWritten - queued;
    });
    const operation = new Operation("close the port", {});
    return watch.wait(operation, () => watch.stillFor > patience);
  }

  #isUsable(): boolean {
    if (this.#ending) return false;
    if (!this.#port.connected) this.#noteLoss();
    return !this.#lost;
  }

  #noteLoss(): void {
    if (this.#lost || this.#ending) return;
    this.#lost = true;
    defer(this.#onLost);
  }

  #asWebError(error: unknown): DOMException {
    if (hasCode(error, "EILSEQ")) {
      return new DOMException(error.message, "ParityError");
    }
    if (!isGoneError(error) && !this.#lost) {
      return new DOMException(String(error), "UnknownError");
    }
    this.#noteLoss();
    return lostError();
  }

  #createReadable(): ReadableStream<Chunk> {
    const cancelled = new AbortController();
    const { signal } = cancelled;
    const buffer = new Uint8Array(Math.min(this.#bufferSize, LARGEST_CHUNK));
    let failure: DOMException | undefined;
    const readOnce = async (
      controller: ReadableByteStreamController,
    ): Promise<void> => {
      const room = buffer.subarray(0, Math.max(controller.desiredSize!, 1));
      const count = await this.#port.read(room, { signal });
      if (signal.aborted) return;
      if (count !== null) return controller.enqueue(room.slice(0, count));
      this.#noteLoss();
      failure = lostError();
    };
    return new ReadableStream({
      type: "bytes",
      pull: async (controller): Promise<void> => {
        try {
          if (failure === undefined) await readOnce(controller);
        } catch (error) {
          if (!signal.aborted) failure = this.#asWebError(error);
        }
        if (failure === undefined || signal.aborted) return;
        // An error would throw away what is queued. The stream pulls again as that is read.
        if (controller.desiredSize! < this.#bufferSize) return;
        this.#readable = null;
        controller.error(failure);
      },
      cancel: (): void => {
        cancelled.abort();
        this.#readable = null;
        if (this.#port.connected) unlessGone(() => this.#port.flush("input"));
      },
    }, { highWaterMark: this.#bufferSize });
  }

  #createWritable(): WritableStream<Written> {
    let signal: AbortSignal;
    const attempt = async (work: () => Promise<void>): Promise<void> => {
      try {
        await work();
      } catch (error) {
        // After an abort, `abort` below is called next.
        if (signal.aborted) throw error;
        this.#writable = null;
        throw error instanceof TypeError ? error : this.#asWebError(error);
      }
    };
    return new WritableStream<Written>({
      start(controller): void {
        signal = controller.signal;
      },
      write: (chunk) =>
        attempt(() => this.#port.write(checkChunk(chunk), { signal })),
      close: () =>
        attempt(async () => {
          // Closing the port waits for the output by itself.
          if (!this.#ending) await this.#port.drain({ signal });
        }).finally(() => {
          this.#writable = null;
        }),
      abort: (): void => {
        this.#writable = null;
        // Closing the port lets what was written go out.
        if (!this.#ending && this.#port.connected) {
          unlessGone(() => this.#port.flush("output"));
        }
      },
    }, {
      highWaterMark: this.#bufferSize,
      size: (chunk) => chunk?.byteLength ?? 1,
    });
  }
}
