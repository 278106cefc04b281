// What a program's output has turned on in a terminal, and the sequences that turn it on and off. Pure.

import { ESC } from "../decode/escapes.ts";

/** A longer sequence is not noted. */
const LONGEST_SEQUENCE = 256;
/** Past these, the oldest is forgotten. */
const MOST_MODES = 64;
const DEEPEST_KITTY_STACK = 16;

const BRACKET = 0x5b;
const LETTER_M = 0x6d;
const NOTHING = new Uint8Array(0);

const ON_BY_DEFAULT = [7, 25];
/** These act once, as by clearing the screen or saving the cursor, or are the user's preference. */
const NO_MODES = [0, 2, 3, 8, 1048];
const SCREENS = [47, 1047, 1049];
/** A terminal obeys the last of these, and resetting any ends it. */
const MOUSE_MODES = [9, 1000, 1001, 1002, 1003];
/** The numbers that end a colour or a style. */
const PLAIN = [0, 22, 23, 24, 25, 27, 28, 29, 39, 49];
const ENDED_BY_SOFT_RESET = "?1 ?6 ?7 ?25 keypad region insert charset".split(
  " ",
);

/** A sequence without its ESC: a private marker, the numbers, and the rest. */
const CSI = /^\[([<=>?]?)([\d;]*)([ !]?[@-~])$/;

/** Both without their ESC. */
interface Mode {
  readonly on: string;
  readonly off: string;
}

/** Kitty's flags: those from before any push, and then each that was pushed. */
type KittyStack = number[];

function pushAll([first, ...pushed]: KittyStack): string {
  const set = first === 0 ? "" : `\x1b[=${first}u`;
  return set + pushed.map((flags) => `\x1b[>${flags}u`).join("");
}

function popAll([first, ...pushed]: KittyStack): string {
  return "\x1b[<u".repeat(pushed.length) + (first === 0 ? "" : "\x1b[=0u");
}

function changeKitty(
  stack: KittyStack,
  marker: string,
  [value, how]: number[],
): void {
  const top = stack.length - 1;
  if (marker === ">") {
    stack.push(value);
    if (top === DEEPEST_KITTY_STACK) stack.splice(1, 1);
  } else if (marker === "<") {
    const count = value || 1;
    if (count > top) stack[0] = 0;
    stack.length -= Math.min(count, top);
  } else if (how === 2) stack[top] |= value;
  else if (how === 3) stack[top] &= ~value;
  else stack[top] = value;
}

export class ScreenModes {
  /** The level of xterm's modifyOtherKeys. */
  modifyOtherKeys = 0;
  /** All that differs from a terminal's default, by a name of ours, oldest first. */
  readonly #modes = new Map<string, Mode>();
  /** The private mode that has switched to the alternate screen. */
  #screen: number | undefined;
  /** Each screen has a stack of its own. The last is that of the screen that shows. */
  #kitty: KittyStack[] = [[0]];
  /** The last number of the latest sequence for colours and styles. */
  #style = 0;
  #unfinished: Uint8Array = NOTHING;

  clone(): ScreenModes {
    const copy = new ScreenModes();
    copy.note(new TextEncoder().encode(this.on));
    copy.note(this.#unfinished);
    return copy;
  }

  get kittyFlags(): number {
    return this.#kitty.at(-1)!.at(-1)!;
  }

  /** The last row of a scrolling region that starts at the top. */
  get regionHeight(): number | undefined {
    const rows = /^\[[01];(\d+)r$/.exec(this.#modes.get("region")?.on ?? "");
    return rows === null ? undefined : Number(rows[1]);
  }

  /** Brings a terminal from its default to this state. */
  get on(): string {
    const [main, alternate] = this.#kitty.map(pushAll);
    const screen = this.#screen ? `\x1b[?${this.#screen}h${alternate}` : "";
    const modes = [...this.#modes.values()].map(({ on }) => this.#spell(on));
    return main + screen + modes.join("");
  }

  /** Brings it back. */
  get off(): string {
    const [main, alternate] = this.#kitty.map(popAll);
    const screen = this.#screen ? `${alternate}\x1b[?${this.#screen}l` : "";
    const modes = [...this.#modes.values()].map(({ off }) => this.#spell(off));
    const style = PLAIN.includes(this.#style) ? "" : "\x1b[m";
    return modes.reverse().join("") + style + screen + main;
  }

  /**
   * A new scrolling region sends the cursor home, so its place is saved around that. Not
   * on the screen of mode 1049, as some terminals keep the shell's place in the same spot.
   */
  #spell(sequence: string): string {
    const savesCursor = sequence.endsWith("r") && this.#screen !== 1049;
    return savesCursor ? `\x1b7\x1b${sequence}\x1b8` : `\x1b${sequence}`;
  }

  get isInSequence(): boolean {
    return this.#unfinished.length > 0;
  }

  /** The start of a sequence at the end of the output, which is then forgotten. */
  takeUnfinished(): Uint8Array {
    const bytes = this.#unfinished;
    this.#unfinished = NOTHING;
    return bytes;
  }

  /** Takes the next output. Every program's passes through here, so text and colours allocate nothing. */
  note(output: Uint8Array): void {
    const bytes = this.#afterUnfinished(output);
    let at = bytes.indexOf(ESC);
    if (at === -1) return;
    while (at < bytes.length) {
      at = bytes[at] === ESC ? this.#noteSequence(bytes, at) : at + 1;
    }
  }

  #afterUnfinished(output: Uint8Array): Uint8Array {
    const start = this.takeUnfinished();
    if (start.length === 0) return output;
    const bytes = new Uint8Array(start.length + output.length);
    bytes.set(start);
    bytes.set(output, start.length);
    return bytes;
  }

  /** Returns where to go on. The inside of a string, such as a title, is passed over as text. */
  #noteSequence(bytes: Uint8Array, start: number): number {
    const { length } = bytes;
    const isCsi = start + 1 < length && bytes[start + 1] === BRACKET;
    const lowestFinal = isCsi ? 0x40 : 0x30;
    const first = isCsi ? start + 2 : start + 1;
    let last = first;
    let lastNumber = 0;
    for (; last < length; last++) {
      const byte = bytes[last];
      if (byte < 0x20 || byte >= lowestFinal) break;
      lastNumber = byte > 0x39 ? 0 : (lastNumber * 10 + byte - 0x30) & 0xffff;
    }
    if (last - start > LONGEST_SEQUENCE) return last;
    if (last === length) {
      this.#unfinished = bytes.slice(start);
      return last;
    }
    const final = bytes[last];
    const hasMarker = bytes[first] >= 0x3c && bytes[first] <= 0x3f;
    if (isCsi && final === LETTER_M && !hasMarker) {
      this.#style = lastNumber;
    } else if (!isCsi || final >= 0x68) {
      // Those that only move the cursor or erase end in an earlier letter.
      this.#obey(String.fromCharCode(...bytes.subarray(start + 1, last + 1)));
    }
    return final === ESC ? last : last + 1;
  }

  #obey(sequence: string): void {
    const csi = CSI.exec(sequence);
    if (csi !== null) {
      this.#obeyCsi(csi[1], csi[2].split(";").map(Number), csi[3]);
    } else if (sequence === "=" || sequence === ">") {
      this.#turn("keypad", sequence === "=", "=", ">");
    } else if (sequence === "(0" || sequence === "(B") {
      this.#turn("charset", sequence === "(0", "(0", "(B");
    } else if (sequence === "c") {
      this.#modes.clear();
      this.#screen = undefined;
      this.#kitty = [[0]];
      this.#style = 0;
      this.modifyOtherKeys = 0;
    }
  }

  #obeyCsi(marker: string, numbers: number[], final: string): void {
    const [first, second = 0] = numbers;
    switch (marker + final) {
      case "?h":
      case "?l":
        for (const mode of numbers) this.#setPrivate(mode, final === "h");
        return;
      case "?r":
        // What was saved is most likely the default.
        for (const mode of numbers) {
          this.#setPrivate(mode, ON_BY_DEFAULT.includes(mode));
        }
        return;
      case "h":
      case "l":
        if (first === 4) this.#turn("insert", final === "h", "[4h", "[4l");
        return;
      case "r":
        return this.#turn(
          "region",
          first > 1 || second > 0,
          `[${first};${second || ""}r`,
          "[r",
        );
      case " q":
        return this.#turn("cursor", first > 0, `[${first} q`, "[0 q");
      case ">m":
      case ">n":
        if (first !== 4 && first !== 0) return;
        this.modifyOtherKeys = final === "m" ? second : 0;
        return this.#turn(
          "keys",
          this.modifyOtherKeys > 0,
          `[>4;${second}m`,
          "[>4m",
        );
      case ">u":
      case "<u":
      case "=u":
        return changeKitty(this.#kitty.at(-1)!, marker, numbers);
      case "!p":
        for (const name of ENDED_BY_SOFT_RESET) this.#modes.delete(name);
    }
  }

  #setPrivate(mode: number, isSet: boolean): void {
    if (NO_MODES.includes(mode)) return;
    if (SCREENS.includes(mode)) {
      const [main, alternate = [0]] = this.#kitty;
      this.#kitty = isSet ? [main, alternate] : [main];
      this.#screen = isSet ? this.#screen ?? mode : undefined;
      return;
    }
    const name = MOUSE_MODES.includes(mode) ? "mouse" : `?${mode}`;
    const [set, reset] = [`[?${mode}h`, `[?${mode}l`];
    if (ON_BY_DEFAULT.includes(mode)) this.#turn(name, !isSet, reset, set);
    else this.#turn(name, isSet, set, reset);
  }

  #turn(name: string, isOn: boolean, on: string, off: string): void {
    this.#modes.delete(name);
    if (isOn) this.#modes.set(name, { on, off });
    if (this.#modes.size <= MOST_MODES) return;
    const [oldest] = this.#modes.keys();
    this.#modes.delete(oldest);
  }
}
