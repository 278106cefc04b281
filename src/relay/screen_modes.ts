// What a program's output has turned on in a terminal, and the sequences that turn it on and off. Pure.

import { joinBytes } from "../bytes.ts";
import { ESC } from "../decode/escapes.ts";

/** A longer sequence is not noted. */
const LONGEST_SEQUENCE = 256;
/** Past these, the oldest is forgotten. */
const MOST_MODES = 64;
const DEEPEST_KITTY_STACK = 16;

const BRACKET = 0x5b;
const LETTER_M = 0x6d;
/** Sequences that only move the cursor or erase end in an earlier letter. */
const LETTER_H = 0x68;
const NOTHING = new Uint8Array(0);

const ON_BY_DEFAULT = [7, 25];
/** These act once, as by clearing the screen or saving the cursor, or are the user's preference. */
const NO_MODES = [0, 2, 3, 8, 1048];
const SCREENS = [47, 1047, 1049];
/** A terminal obeys the last of these, and resetting any ends it. */
const MOUSE_MODES = [9, 1000, 1001, 1002, 1003];
/** The last numbers of a sequence that ends a colour or a style. */
const ENDS_STYLE = /\D(0{0,2}|2[2-9]|[34]9)$/;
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
  #isStyled = false;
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
    const style = this.#isStyled ? "\x1b[m" : "";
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

  /** Takes the next output. */
  note(output: Uint8Array): void {
    const bytes = this.#afterUnfinished(output);
    let at = bytes.indexOf(ESC);
    if (at === -1) return;
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    while (at < bytes.length) {
      at = this.#skipCommon(bytes, view, at);
      at = bytes[at] === ESC ? this.#noteSequence(bytes, at) : at + 1;
    }
  }

  /**
   * Passes over text, colours and moves of the cursor, up to the last few bytes. All output
   * of every program comes through here, so it looks for ESC in four bytes at a time.
   */
  #skipCommon(bytes: Uint8Array, view: DataView, at: number): number {
    const end = view.byteLength - 8;
    let styleEnd = 0;
    while (at < end) {
      const word = view.getInt32(at, true) ^ 0x1b1b1b1b;
      const hasZeroByte = ((word - 0x01010101) & ~word & 0x80808080) !== 0;
      if (!hasZeroByte) {
        at += 4;
        continue;
      }
      while (view.getUint8(at) !== ESC) at++;
      if (view.getUint8(at + 1) !== BRACKET) break;
      let last = at + 2;
      let byte = view.getUint8(last);
      while (byte >= 0x30 && byte <= 0x3b && last < end) {
        last++;
        byte = view.getUint8(last);
      }
      if (byte === LETTER_M) styleEnd = last;
      else if (byte < 0x40 || byte >= LETTER_H) break;
      at = last + 1;
    }
    if (styleEnd > 0) this.#noteStyle(bytes, styleEnd);
    return at;
  }

  #noteStyle(bytes: Uint8Array, end: number): void {
    const tail = bytes.subarray(Math.max(end - 3, 0), end);
    this.#isStyled = !ENDS_STYLE.test(String.fromCharCode(...tail));
  }

  #afterUnfinished(output: Uint8Array): Uint8Array {
    const start = this.takeUnfinished();
    return start.length === 0 ? output : joinBytes(start, output);
  }

  /** Returns where to go on. The inside of a string, such as a title, is passed over as text. */
  #noteSequence(bytes: Uint8Array, start: number): number {
    const { length } = bytes;
    const isCsi = start + 1 < length && bytes[start + 1] === BRACKET;
    const lowestFinal = isCsi ? 0x40 : 0x30;
    const first = isCsi ? start + 2 : start + 1;
    let last = first;
    while (last < length && bytes[last] >= 0x20 && bytes[last] < lowestFinal) {
      last++;
    }
    if (last - start > LONGEST_SEQUENCE) return last;
    if (last === length) {
      this.#unfinished = bytes.slice(start);
      return last;
    }
    const final = bytes[last];
    const hasMarker = bytes[first] >= 0x3c && bytes[first] <= 0x3f;
    if (isCsi && final === LETTER_M && !hasMarker) {
      this.#noteStyle(bytes, last);
    } else {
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
      this.#isStyled = false;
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
