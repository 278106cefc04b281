// Drawing a program's output, and answering its queries.
//
// Each piece is drawn as it leaves the kernel. So nothing queues up here, and a
// program that prints faster than we draw waits for its pty.

import { Notifier } from "../io/notifier.ts";
import { now } from "../runtime/event_loop.ts";
import { capture, type Screen } from "./screen.ts";
import { useLibcWidths } from "./widths.ts";
import { newXterm, type Xterm } from "./xterm.ts";

const SYNCHRONIZED_UPDATE = 2026;
/** A program that was killed under a shell never ends its update. */
const LONGEST_UPDATE_MS = 5000;

/** By the OSC that asks: the foreground, the background and the cursor. */
const COLORS = {
  10: "rgb:ffff/ffff/ffff",
  11: "rgb:0000/0000/0000",
  12: "rgb:ffff/ffff/ffff",
};

/** xterm.js repeats these sequences as often as they say, which could take hours. */
const COUNTED = "ILMSTZb";
const HIGHEST_COUNT = 0xffff;

export class Emulator {
  readonly xterm: Xterm = newXterm();
  /** Tells, before any more is drawn, that `screen` may have changed. */
  readonly changes = new Notifier();
  #title = "";
  #answers = "";
  #captured: Screen | undefined;
  /** The screen from before a synchronized update, which stands until that ends. */
  #update: { before: Screen; deadline: number } | undefined;

  constructor(kittyFlags: () => number) {
    const { xterm } = this;
    useLibcWidths(xterm);
    xterm.onTitleChange((title) => {
      this.#title = title;
    });
    xterm.onData((answer) => this.#answer(answer));
    this.#answerMoreQueries(kittyFlags);
    this.#followUpdates();
    for (const final of COUNTED) {
      xterm._core.registerCsiHandler({ final }, ({ params }) => {
        params[0] = Math.min(params[0], HIGHEST_COUNT);
        return false;
      });
    }
  }

  #answer(text: string): true {
    this.#answers += text;
    return true;
  }

  #answerMoreQueries(kittyFlags: () => number): void {
    const { parser } = this.xterm;
    for (const [code, color] of Object.entries(COLORS)) {
      parser.registerOscHandler(
        Number(code),
        (data) => data === "?" && this.#answer(`\x1b]${code};${color}\x1b\\`),
      );
    }
    parser.registerCsiHandler(
      { prefix: "?", final: "u" },
      () => this.#answer(`\x1b[?${kittyFlags()}u`),
    );
  }

  /** One read may hold the end of an update and the start of the next. */
  #followUpdates(): void {
    const onMode = (final: string, act: () => void): void => {
      this.xterm.parser.registerCsiHandler({ prefix: "?", final }, (modes) => {
        if (modes.includes(SYNCHRONIZED_UPDATE)) act();
        return false;
      });
    };
    onMode("h", () => {
      if (this.updateTimeLeft > 0) return;
      this.#noteChange();
      const deadline = now() + LONGEST_UPDATE_MS;
      this.#update = { before: this.screen, deadline };
    });
    onMode("l", () => this.endUpdate());
  }

  /** For how many more milliseconds an unfinished update may hide what is drawn. */
  get updateTimeLeft(): number {
    return Math.max((this.#update?.deadline ?? 0) - now(), 0);
  }

  endUpdate(): void {
    this.#update = undefined;
    this.#noteChange();
  }

  get screen(): Screen {
    if (this.updateTimeLeft > 0) return this.#update!.before;
    this.#captured ??= capture(this.xterm, this.#title);
    return this.#captured;
  }

  #noteChange(): void {
    this.#captured = undefined;
    this.changes.notify();
  }

  /** Returns the answers to the queries in it. */
  draw(bytes: Uint8Array): string {
    this.#answers = "";
    // The public `write` waits for a timer, which a test may have faked.
    this.xterm._core._inputHandler.parse(bytes);
    this.#noteChange();
    return this.#answers;
  }

  resize(rows: number, columns: number): void {
    const { xterm } = this;
    // xterm.js needs room for a wide character.
    const width = Math.max(columns, 2);
    if (rows === xterm.rows && width === xterm.cols) return;
    xterm.resize(width, rows);
    // Their timers, which only shrink arrays, would outlive a test.
    xterm._core.buffers.normal._memoryCleanupQueue.clear();
    xterm._core.buffers.alt._memoryCleanupQueue.clear();
    this.#noteChange();
  }
}
