// A program on a pty, with an emulator that draws its output.

import { tcgetwinsize, type WindowSizeInit } from "../calls/window_size.ts";
import {
  checkInteger,
  checkMilliseconds,
  checkObject,
  checkString,
  show,
} from "../check.ts";
import { CHUNK_SIZE, PTY_CAPACITY } from "../io/channel.ts";
import { Operation, type WaitOptions } from "../io/operation.ts";
import type { Pair } from "../pty/pair.ts";
import {
  Process,
  type PtyProcess,
  type SpawnPtyOptions,
  startProgram,
} from "../pty/process.ts";
import { ScreenModes } from "../relay/screen_modes.ts";
import { now } from "../runtime/event_loop.ts";
import { Emulator } from "./emulator.ts";
import {
  encodeButton,
  encodeKey,
  encodePaste,
  type InputModes,
  keysOf,
  parseKey,
} from "./keys.ts";
import { paint } from "./picture.ts";
import type { Screen } from "./screen.ts";
import { type Stroke, Typist } from "./typist.ts";

/**
 * A program on a pty, and its screen. A wait that fails shows the screen in its error: a
 * "TimeoutError", or `Deno.errors.UnexpectedEof` if the program ends first. Keys that come
 * after the end reject with `Deno.errors.BrokenPipe`.
 */
export interface ScreenProcess extends PtyProcess {
  /** The screen, with all output so far. It also works after the exit. */
  snapshot(): Promise<Screen>;
  /**
   * Resolves to the first screen, from the present one on, whose `text` holds the string or
   * matches the pattern, or that the function accepts. A synchronized update counts as one change.
   */
  waitFor(
    condition: string | RegExp | ((screen: Screen) => boolean),
    options?: WaitOptions,
  ): Promise<Screen>;
  /** Resolves once the program has printed nothing for this long since the call, or has ended. */
  waitForIdle(milliseconds: number, options?: WaitOptions): Promise<Screen>;
  /**
   * Presses a key, such as `"Enter"`, `"F5"`, `"Control+a"`, `"Shift+Tab"` or `"Alt+x"`. It rejects
   * with a `RangeError` for an unknown name, or for a key that the program's modes cannot carry.
   */
  press(key: string, options?: WaitOptions): Promise<void>;
  /** Presses the key of each character in turn. A line end is Enter. */
  type(text: string, options?: WaitOptions): Promise<void>;
  /** Sends a text at once, and marks it as a paste if the program has asked for that. */
  paste(text: string, options?: WaitOptions): Promise<void>;
  /** Clicks the left button on a cell, which counts from 1. It rejects unless the program has turned on mouse reports. */
  click(
    at: { row: number; column: number },
    options?: WaitOptions,
  ): Promise<void>;
}

const DEFAULT_TIMEOUT_MS = 30_000;
/** The others would describe the terminal that we run in. */
const ENVIRONMENT = {
  TERM: "xterm-256color",
  COLORTERM: undefined,
  TERM_PROGRAM: undefined,
  TERM_PROGRAM_VERSION: undefined,
  TMUX: undefined,
  STY: undefined,
};
/** The most rows, and the most columns. A cell takes 12 bytes. */
const LARGEST_SIDE = 2000;
/** With this much unread, a reader is holding the program back, and we do not overrule it. */
const MOST_UNREAD = 4 * PTY_CAPACITY;
/** A program that asks and never reads gets no more answers while this many bytes of them wait. */
const MOST_UNSENT_ANSWERS = 64 << 10;

function checkSize(size: WindowSizeInit): void {
  const { rows, columns } = checkObject("set the screen's size", size);
  checkInteger("set rows", rows, 1, LARGEST_SIDE);
  checkInteger("set columns", columns, 1, LARGEST_SIDE);
}

type Test = (screen: Screen) => boolean;

/** The spaces that end a pattern's source, or one of its alternatives. */
const LAST_SPACES = / +(?=\+?[$)]*(?:\||$))/;

/**
 * `text` has the blank rows below a prompt, and lacks the blank cells at the end of each
 * row. So that `/>>> $/` matches, it is also tried without those, and with these.
 */
function textsOf({ text }: Screen, spaces: string): string[] {
  const written = text.trimEnd();
  if (spaces === "") return [text, written];
  return [text, written, written.replace(/$/gm, spaces)];
}

function toTest(condition: string | RegExp | Test): Test {
  if (typeof condition === "string") {
    const [spaces] = / *$/.exec(condition)!;
    return (screen) =>
      textsOf(screen, spaces).some((text) => text.includes(condition));
  }
  if (condition instanceof RegExp) {
    const spaces = LAST_SPACES.exec(condition.source)?.[0] ?? "";
    return (screen) =>
      textsOf(screen, spaces).some((text) => text.search(condition) !== -1);
  }
  if (typeof condition !== "function") {
    throw new TypeError(
      `Cannot wait for ${
        show(condition)
      }: it is not a string, a RegExp or a function`,
    );
  }
  return (screen) => {
    const result: unknown = condition(screen);
    if (!(result instanceof Promise)) return Boolean(result);
    throw new TypeError("Cannot wait for a function that is async");
  };
}

class DrawnProcess extends Process implements ScreenProcess {
  /** For the keyboard protocols, which xterm.js does not know. */
  readonly #noted = new ScreenModes();
  readonly #emulator = new Emulator(() => this.#noted.kittyFlags);
  readonly #typist: Typist;
  /** A user's callback may call us then, and later output must not overtake. */
  #isTakingOutput = false;
  #lastOutput = -Infinity;
  #unsentAnswers = 0;

  constructor(pair: Pair, pid: number, options: SpawnPtyOptions) {
    super(pair, pid, { ...options, onOutput: undefined });
    this.#followSize();
    this.input.watch((bytes) => {
      this.#isTakingOutput = true;
      try {
        this.#draw(bytes);
        options.onOutput?.(bytes);
      } catch (error) {
        reportError(error);
      }
      this.#isTakingOutput = false;
    });
    const showAll = (): void => this.#emulator.endUpdate();
    this.status.then(showAll, showAll);
    this.#typist = new Typist({
      master: this.channel,
      slave: this.slave,
      catchUp: () => this.#catchUp(),
      modes: () => this.#inputModes(),
      end: () => this.#end(),
      write: (data, options) => this.write(data, options),
    });
  }

  /** The kernel has the size, as `tcsetwinsize` and the program's own `stty` change it too. */
  #followSize(): void {
    if (!this.channel.isOpen) return;
    const { rows, columns } = tcgetwinsize(this.channel.fd);
    const fits = Math.min(rows, columns) > 0 &&
      Math.max(rows, columns) <= LARGEST_SIDE;
    if (fits) this.#emulator.resize(rows, columns);
  }

  #draw(bytes: Uint8Array): void {
    this.#lastOutput = now();
    this.#followSize();
    this.#noted.note(bytes);
    const answers = this.#emulator.draw(bytes);
    if (answers !== "" && !this.backlog.isAnswered) this.#answer(answers);
  }

  async #answer(text: string): Promise<void> {
    if (this.#unsentAnswers > MOST_UNSENT_ANSWERS) return;
    this.#unsentAnswers += text.length;
    // It fails only if the program has gone or its input was flushed.
    await this.passOn(new TextEncoder().encode(text)).catch(() => {});
    this.#unsentAnswers -= text.length;
  }

  /** Draws what the kernel holds. Returns when output last came. */
  #catchUp(): number {
    const { input } = this;
    let left = Math.min(PTY_CAPACITY, MOST_UNREAD - input.unread.size);
    while (left > 0 && !this.#isTakingOutput) {
      const count = input.fill(CHUNK_SIZE);
      if (count < 0) break;
      left -= count;
    }
    this.#followSize();
    return this.#lastOutput;
  }

  #inputModes(): InputModes {
    const { modes, _core } = this.#emulator.xterm;
    return {
      applicationCursorKeys: modes.applicationCursorKeysMode,
      modifyOtherKeys: this.#noted.modifyOtherKeys,
      kittyFlags: this.#noted.kittyFlags,
      bracketedPaste: modes.bracketedPasteMode,
      mouseTracking: modes.mouseTrackingMode,
      mouseEncoding: _core.coreMouseService.activeEncoding,
    };
  }

  /** Why the screen will change no more, if so. */
  #end(): string | undefined {
    if (this.ending !== undefined) return this.describeEnd();
    return this.channel.isOpen ? undefined : "the terminal was closed";
  }

  protected override picture(): string {
    return paint(this.#emulator.xterm);
  }

  snapshot(): Promise<Screen> {
    return this.waitFor(() => true);
  }

  async waitFor(
    condition: string | RegExp | Test,
    options: WaitOptions = {},
  ): Promise<Screen> {
    const test = toTest(condition);
    let wanted = condition instanceof RegExp ? `${condition}` : show(condition);
    if (typeof condition === "function") wanted = "the condition";
    return await this.#wait(`wait for ${wanted}`, options, test);
  }

  async waitForIdle(
    milliseconds: number,
    options: WaitOptions = {},
  ): Promise<Screen> {
    const action = "wait for the program to be idle";
    checkMilliseconds(action, milliseconds);
    const called = now();
    const timeLeft = (): number =>
      Math.max(called, this.#lastOutput) + milliseconds - now();
    const isIdle = (): boolean =>
      this.#end() !== undefined ||
      timeLeft() <= 0 && this.#emulator.updateTimeLeft === 0;
    return await this.#wait(action, options, isIdle, timeLeft);
  }

  /** Tries `test` on each screen, and also once `timeLeft` has run out. */
  async #wait(
    action: string,
    options: WaitOptions,
    test: Test,
    timeLeft: () => number = () => Infinity,
  ): Promise<Screen> {
    const emulator = this.#emulator;
    const limits = this.withTimeout(action, options);
    const operation = new Operation(action, limits);
    let found: Screen | undefined;
    // At once, as the next read may change the screen before this function goes on.
    const look = (): void => {
      if (found !== undefined || operation.givenUp) return;
      try {
        const { screen } = emulator;
        if (test(screen)) found = screen;
      } catch (error) {
        operation.cancel(error);
      }
    };
    const describe = (cause: string): string =>
      `Cannot ${action}: ${cause}. The screen shows:\n${emulator.screen.text.trimEnd()}`;
    this.#catchUp();
    const stopLooking = emulator.changes.subscribe(look);
    try {
      for (;;) {
        const end = this.#end();
        if (end !== undefined) emulator.endUpdate();
        look();
        if (found !== undefined) return found;
        operation.check();
        if (end !== undefined) {
          throw new Deno.errors.UnexpectedEof(describe(end));
        }
        operation.checkTime();
        const patience = emulator.updateTimeLeft || timeLeft();
        const hasChanged = await operation.waitAtMost(
          patience,
          emulator.changes.subscribe,
        );
        const isDue = !hasChanged || timeLeft() <= 0 || operation.isOverdue();
        if (isDue) this.#catchUp();
      }
    } catch (error) {
      if (!operation.timedOut) throw error;
      const cause =
        `timed out after ${limits.timeout} ms, with the program still running`;
      throw new DOMException(describe(cause), "TimeoutError");
    } finally {
      stopLooking();
    }
  }

  #send(
    action: string,
    strokes: Iterable<Stroke>,
    options: WaitOptions,
  ): Promise<void> {
    const limits = this.withTimeout(action, options);
    return this.#typist.send(action, strokes, limits);
  }

  async press(key: string, options: WaitOptions = {}): Promise<void> {
    const parsed = parseKey(checkString("press a key", key));
    const stroke: Stroke = (modes) => encodeKey(parsed, modes);
    await this.#send(`press ${show(key)}`, [stroke], options);
  }

  async type(text: string, options: WaitOptions = {}): Promise<void> {
    const strokes = Iterator.from(keysOf(checkString("type", text)))
      .map((key): Stroke => (modes) => encodeKey(key, modes));
    await this.#send("type", strokes, options);
  }

  async paste(text: string, options: WaitOptions = {}): Promise<void> {
    checkString("paste", text);
    await this.#send("paste", [(modes) => encodePaste(text, modes)], options);
  }

  async click(
    at: { row: number; column: number },
    options: WaitOptions = {},
  ): Promise<void> {
    const { row, column } = checkObject("click", at);
    this.#followSize();
    const { rows, cols } = this.#emulator.xterm;
    checkInteger("click in that row", row, 1, rows);
    checkInteger("click in that column", column, 1, cols);
    const down: Stroke = (modes) => encodeButton({ row, column }, true, modes);
    // The press may have been the one that quits.
    const up: Stroke = (modes) =>
      this.#end() ? "" : encodeButton({ row, column }, false, modes);
    await this.#send("click", [down, up], options);
  }

  override resize(size: WindowSizeInit): void {
    checkSize(size);
    // What has been printed was meant for the old size.
    this.#catchUp();
    super.resize(size);
    this.#followSize();
  }

  override close(): void {
    this.#catchUp();
    super.close();
    this.#emulator.endUpdate();
  }
}

/**
 * Runs a program as `spawnPty` does, and draws its output on a screen. `defaultTimeout` is
 * 30 s here, and `TERM` is `xterm-256color`.
 *
 * @throws {TermiosError} As `spawnPty` does.
 * @throws {RangeError} If `size` has rows or columns that are not from 1 to 2,000.
 *
 * @example
 * ```ts
 * import { spawnScreen } from "@ttykit/termios/screen";
 *
 * await using shell = spawnScreen("sh", { env: { PS1: "ready>" } });
 * await shell.waitFor("ready>");
 * await shell.type("expr 6 \\* 7\n");
 * console.log((await shell.waitFor("42")).lines[1]); // "42"
 * ```
 */
export function spawnScreen(
  command: string | URL,
  options: SpawnPtyOptions = {},
): ScreenProcess {
  const { size, env = {}, defaultTimeout = DEFAULT_TIMEOUT_MS } = checkObject(
    "start the program",
    options,
  );
  if (typeof size === "object") checkSize(size);
  checkObject("use option env", env);
  return startProgram(
    command,
    { ...options, defaultTimeout, env: { ...ENVIRONMENT, ...env } },
    DrawnProcess,
  );
}
