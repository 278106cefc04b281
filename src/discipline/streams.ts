// A discipline's two sides as web streams.

import { joinBytes } from "../bytes.ts";
import { checkBytes } from "../check.ts";
import type { Changes } from "./changes.ts";

/** One side of a {@linkcode LineDiscipline}. */
export interface DisciplineSide {
  /** What this side is given. */
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  /** What this side sends. */
  readonly writable: WritableStream<Uint8Array>;
}

/** Both sides of a {@linkcode LineDiscipline}. */
export interface DisciplineStreams {
  /** Write keys to it, and read the screen's bytes. Closing `writable` ends the input. */
  readonly terminal: DisciplineSide;
  /** One chunk for each read, until an end of file. Closing `writable` ends the terminal's `readable`. */
  readonly program: DisciplineSide;
}

/** The methods of a discipline that the streams call. */
interface Discipline {
  receive(bytes: Uint8Array): number;
  endInput(): void;
  write(bytes: Uint8Array): number;
  takeOutput(): Uint8Array;
  read(max: undefined, options: { signal: AbortSignal }): Promise<Uint8Array>;
}

/** What the streams need to see that users do not. */
export interface Inside {
  readonly changes: Changes;
  outputLength(): number;
  /** Whether a read would find something, if only the end. */
  hasInput(): boolean;
  /** Whether an empty read is an end of file, and not a TIME expiry. */
  emptyMeansEnd(): boolean;
}

/** Keys that have no room wait here, so that a START behind them is still seen. */
const BACKLOG_LIMIT = 64 << 10;

/** Offers bytes until no more are taken, since a callback may make room meanwhile. Returns the rest. */
function offerAll(
  bytes: Uint8Array,
  take: (bytes: Uint8Array) => number,
): Uint8Array {
  while (bytes.length > 0) {
    const taken = take(bytes);
    if (taken === 0) break;
    bytes = bytes.subarray(taken);
  }
  return bytes;
}

/** Which streams are over, whether they ended or were cancelled. */
interface Over {
  screen: boolean;
  programInput: boolean;
  programOutput: boolean;
}

function keyboard(
  discipline: Discipline,
  { changes }: Inside,
  over: Over,
): WritableStream<Uint8Array> {
  const programIsGone = (): boolean => over.programInput && over.programOutput;
  const receive = (bytes: Uint8Array): number => {
    const taken = discipline.receive(bytes);
    if (taken > 0 || !over.screen) return taken;
    // Echo that nobody will read must not hold keys back.
    discipline.takeOutput();
    return discipline.receive(bytes);
  };
  let backlog: Uint8Array = new Uint8Array(0);
  let feeding: Promise<void> | undefined;
  const offer = (): boolean => {
    backlog = offerAll(backlog, receive);
    return backlog.length === 0;
  };
  const feed = async (signal: AbortSignal): Promise<void> => {
    do await changes.next(signal); while (!offer());
    feeding = undefined;
  };
  return new WritableStream({
    async write(chunk, controller): Promise<void> {
      const { signal } = controller;
      backlog = joinBytes(backlog, checkBytes("receive", chunk));
      if (offer()) return;
      feeding ??= feed(signal).catch((error) => controller.error(error));
      const fits = (): boolean => backlog.length <= BACKLOG_LIMIT || offer();
      await changes.until(() => fits() || programIsGone(), signal);
      if (!fits()) {
        throw new TypeError("Cannot type: the program's side is closed");
      }
    },
    async close(): Promise<void> {
      await changes.until(() => offer() || programIsGone());
      backlog = new Uint8Array(0);
      discipline.endInput();
    },
    abort: () => discipline.endInput(),
  });
}

/** A stream that asks for a chunk only when it is read. An empty chunk ends it. */
function pulled(
  next: (signal: AbortSignal) => Promise<Uint8Array>,
  cancelled: AbortController,
  onEnd: () => void,
): ReadableStream<Uint8Array<ArrayBuffer>> {
  return new ReadableStream({
    async pull(controller): Promise<void> {
      // Each is a new array.
      const chunk = await next(cancelled.signal) as Uint8Array<ArrayBuffer>;
      if (chunk.length > 0) return controller.enqueue(chunk);
      controller.close();
      onEnd();
    },
    cancel(reason): void {
      cancelled.abort(reason);
      onEnd();
    },
  }, { highWaterMark: 0 });
}

export function createStreams(
  discipline: Discipline,
  inside: Inside,
): DisciplineStreams {
  const { changes } = inside;
  const screenGone = new AbortController();
  const over: Over = {
    screen: false,
    programInput: false,
    programOutput: false,
  };
  const ending = (stream: keyof Over) => (): void => {
    over[stream] = true;
    changes.announce();
  };
  const screen = pulled(
    async (signal) => {
      while (inside.outputLength() === 0 && !over.programOutput) {
        await changes.next(signal);
      }
      return discipline.takeOutput();
    },
    screenGone,
    ending("screen"),
  );
  const input = pulled(
    async (signal) => {
      for (;;) {
        // A stream has no way to say that TIME ran out, so it reads only once there is input.
        while (!inside.hasInput()) await changes.next(signal);
        const chunk = await discipline.read(undefined, { signal });
        if (chunk.length > 0 || inside.emptyMeansEnd()) return chunk;
      }
    },
    new AbortController(),
    ending("programInput"),
  );
  const output = new WritableStream<Uint8Array>({
    async write(chunk, { signal }): Promise<void> {
      checkBytes("write", chunk);
      await changes.until(() => {
        screenGone.signal.throwIfAborted();
        chunk = offerAll(chunk, (bytes) => discipline.write(bytes));
        return chunk.length === 0;
      }, signal);
    },
    close: ending("programOutput"),
    abort: ending("programOutput"),
  });
  return {
    terminal: {
      readable: screen,
      writable: keyboard(discipline, inside, over),
    },
    program: { readable: input, writable: output },
  };
}
