import {
  checkBytes,
  checkCallback,
  checkData,
  checkInteger,
  checkObject,
  checkOneOf,
  checkSignal,
  checkTiming,
  INT_MAX,
} from "../check.ts";
import { structOf } from "../termios/storage.ts";
import { Termios } from "../termios/termios.ts";
import { Changes } from "./changes.ts";
import { Echo } from "./echo.ts";
import { Input } from "./input.ts";
import { CAPACITY, InputQueue } from "./input_queue.ts";
import { Output } from "./output.ts";
import { Reads } from "./reads.ts";
import { type DisciplineSignal, Rules } from "./rules.ts";
import { createStreams, type DisciplineStreams } from "./streams.ts";

/** What a {@linkcode LineDiscipline} calls. Both may call back into it. */
export interface LineDisciplineOptions {
  /** A key or a break raised a signal. The queues are flushed and the key echoed by then. */
  onSignal?: (signal: DisciplineSignal) => void;
  /** There is new output for `takeOutput`. */
  onOutput?: () => void;
}

function newPtySettings(): Termios {
  const settings = Termios.sane();
  return settings.has("IUTF8") ? settings.set({ IUTF8: true }) : settings;
}

function compile(settings: Termios): Rules {
  structOf("configure the discipline", settings);
  return new Rules(settings.clone());
}

/**
 * What the Linux kernel does between a terminal and a program: echo, line
 * editing, signal keys, flow control and output processing. It is pure.
 *
 * @example
 * ```ts
 * import { LineDiscipline } from "@ttykit/termios/discipline";
 *
 * const tty = new LineDiscipline();
 * tty.receive("lz\x7fs\r");
 * tty.takeOutput(); // "lz\b \bs\r\n"
 * tty.tryRead(); // "ls\n"
 * ```
 */
export class LineDiscipline {
  readonly #queue = new InputQueue();
  readonly #changes = new Changes();
  readonly #output: Output;
  readonly #echo: Echo;
  readonly #input: Input;
  readonly #reads: Reads;
  readonly #onOutput: () => void;

  /** Starts from a copy of `settings`, which may be any platform's. Default: a new pty's, with `IUTF8` on. */
  constructor(
    settings: Termios = newPtySettings(),
    options: LineDisciplineOptions = {},
  ) {
    const { onSignal = () => {}, onOutput = () => {} } = checkObject(
      "create the discipline",
      options,
    );
    this.#onOutput = checkCallback("use option onOutput", onOutput);
    this.#output = new Output(compile(settings));
    this.#echo = new Echo(this.#output);
    this.#input = new Input(
      this.#queue,
      this.#echo,
      this.#output,
      checkCallback("use option onSignal", onSignal),
    );
    this.#reads = new Reads(this.#queue, this.#output, () => this.#changed());
  }

  /** A copy of the settings in force. */
  get settings(): Termios {
    return this.#output.rules.settings.clone();
  }

  /** Takes bytes from the terminal, or a string as UTF-8, and returns how many bytes. Offer the rest again after a read or `takeOutput`. */
  receive(data: Uint8Array | string): number {
    const bytes = checkData("receive", data);
    const { stoppedBy } = this.#output;
    let taken = this.#input.receive(bytes);
    // A waiting read makes room for more.
    let more = taken;
    while (more > 0 && taken < bytes.length) {
      this.#reads.serve();
      more = this.#input.receive(bytes.subarray(taken));
      taken += more;
    }
    // A refusal changes nothing, and must not wake the stream that was refused.
    if (taken > 0 || stoppedBy !== this.#output.stoppedBy) this.#changed();
    return taken;
  }

  /** Takes a break from the terminal. Returns false if there is no room for it. */
  receiveBreak(): boolean {
    const taken = this.#input.receiveBreak();
    this.#changed();
    return taken;
  }

  /** Takes a byte that came with a parity or framing error. Returns false if there is no room for it. */
  receiveError(byte: number): boolean {
    const taken = this.#input.receiveError(
      checkInteger("receive", byte, 0, 255),
    );
    this.#changed();
    return taken;
  }

  /** Says that the terminal is gone. Reads get what is queued, an unfinished line too, and then end of file. */
  endInput(): void {
    this.#reads.ended = true;
    this.#input.restartOutput();
    this.#changed();
  }

  /** Takes bytes from the program, or a string as UTF-8, and returns how many bytes: none while output is stopped or full. */
  write(data: Uint8Array | string): number {
    const bytes = checkData("write", data);
    let taken = 0;
    let more: number;
    // `onOutput` may make room for more.
    do {
      this.#echo.release();
      more = this.#output.write(taken === 0 ? bytes : bytes.subarray(taken));
      taken += more;
      if (this.#output.grew) this.#changed();
    } while (more > 0 && taken < bytes.length);
    return taken;
  }

  /** Removes and returns the echo and the processed output, for the terminal. */
  takeOutput(): Uint8Array {
    const bytes = this.#output.take();
    if (bytes.length > 0) this.#changes.announce();
    return bytes;
  }

  /**
   * Reads without waiting, as on a non-blocking descriptor. `null` means that
   * it would wait. Empty means end of file, or no input under MIN 0 and TIME 0.
   */
  tryRead(max: number = CAPACITY): Uint8Array | null {
    const bytes = this.#reads.attempt(checkInteger("read", max, 1, INT_MAX));
    if (bytes !== null) this.#changed();
    return bytes;
  }

  /**
   * As {@linkcode LineDiscipline.tryRead}, but into `buffer`, and returns the
   * count. It is faster, because a new array costs more than editing its line.
   */
  tryReadInto(buffer: Uint8Array): number | null {
    if (checkBytes("read", buffer).length === 0) {
      throw new RangeError("Cannot read: the buffer is empty");
    }
    const bytes = this.#reads.attempt(buffer.length, buffer);
    if (bytes === null) return null;
    this.#changed();
    return bytes.length;
  }

  /** Waits for a line, or by MIN and TIME. Empty means end of file, or that TIME ran out. An aborted read takes nothing. */
  async read(
    max: number = CAPACITY,
    options: { signal?: AbortSignal } = {},
  ): Promise<Uint8Array> {
    const { signal } = checkObject("read", options);
    checkSignal("read", signal);
    return await this.#reads.read(
      checkInteger("read", max, 1, INT_MAX),
      signal,
    );
  }

  /**
   * As `tcsetattr`. `TCSAFLUSH` drops unread input. Output is processed when it
   * is written, so `TCSADRAIN` has nothing to wait for.
   */
  configure(settings: Termios, when: number = 0): void {
    const rules = compile(settings);
    const timing = checkTiming("configure the discipline", when, settings.abi);
    const before = this.#output.rules.flags;
    const { ICANON, EXTPROC, IXON } = rules.flags;
    this.#output.rules = rules;
    if (timing === "TCSAFLUSH") this.#input.flush();
    if (ICANON !== before.ICANON || EXTPROC !== before.EXTPROC) {
      this.#input.regroup();
    }
    if (before.IXON && !IXON) this.#input.restartOutput();
    this.#changed();
  }

  /** As `tcflush`: throws away unread input, output that was not taken, or both. */
  flush(queue: "input" | "output" | "both" = "both"): void {
    checkOneOf("flush", queue, ["input", "output", "both"]);
    if (queue !== "output") this.#input.flush();
    if (queue !== "input") this.#output.clear();
    this.#changed();
  }

  /** As `tcflow`, with TCOOFF, TCOON, TCIOFF and TCION in this order. */
  flow(
    action: "stopOutput" | "startOutput" | "stopInput" | "startInput",
  ): void {
    checkOneOf("control flow", action, [
      "stopOutput",
      "startOutput",
      "stopInput",
      "startInput",
    ]);
    switch (action) {
      case "stopOutput":
        this.#output.stoppedBy = "program";
        break;
      case "startOutput":
        if (this.#output.stoppedBy === "program") {
          this.#output.stoppedBy = undefined;
        }
        break;
      default:
        // As on a pty, where the program's own stop holds these back too.
        if (this.#output.stoppedBy === "program") break;
        this.#input.send(action === "stopInput" ? "VSTOP" : "VSTART");
    }
    this.#changed();
  }

  /** As `tcdrain`: resolves once all output has been taken. */
  async drain(options: { signal?: AbortSignal } = {}): Promise<void> {
    const { signal } = checkObject("drain", options);
    checkSignal("drain", signal);
    await this.#changes.until(() => this.#output.length === 0, signal);
  }

  /** New web streams for both sides, with backpressure. */
  streams(): DisciplineStreams {
    return createStreams(this, {
      changes: this.#changes,
      outputLength: () => this.#output.length,
      hasInput: () => this.#queue.length > 0 || this.#reads.ended,
      emptyMeansEnd: () => this.#output.rules.flags.ICANON || this.#reads.ended,
    });
  }

  #changed(): void {
    this.#reads.serve();
    this.#input.pace();
    this.#changes.announce();
    if (!this.#output.grew) return;
    this.#output.grew = false;
    if (this.#output.length > 0) this.#onOutput();
  }
}
