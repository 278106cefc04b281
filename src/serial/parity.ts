// Checking parity. Under INPCK and PARMRK the kernel gives a damaged byte X as ff 00 X,
// a break as ff 00 00, and a good 0xff as ff ff.

import { applySettings } from "../calls/apply.ts";
import { tcgetattr } from "../calls/attributes.ts";
import { codedError } from "../calls/errors.ts";
import type { Input } from "../input/input.ts";
import type { Fault, Filter } from "../input/unread.ts";
import { PTY_CAPACITY } from "../io/channel.ts";

const MARK = 0xff;

class Unmarker implements Filter {
  readonly #path: string;
  /** How much of a mark has come. A read may end inside one. */
  #marked: 0 | 1 | 2 = 0;

  constructor(path: string) {
    this.#path = path;
  }

  *push(bytes: Uint8Array): Iterable<Uint8Array | Fault> {
    let good: number[] = [];
    for (const byte of bytes) {
      if (this.#marked === 2) {
        yield Uint8Array.from(good);
        yield (): Error => this.#error(byte);
        good = [];
        this.#marked = 0;
      } else if (this.#marked === 1) {
        if (byte !== 0) good.push(MARK);
        // Someone has turned the marks off.
        if (byte !== 0 && byte !== MARK) good.push(byte);
        this.#marked = byte === 0 ? 2 : 0;
      } else if (byte === MARK) this.#marked = 1;
      else good.push(byte);
    }
    yield Uint8Array.from(good);
  }

  reset(): void {
    this.#marked = 0;
  }

  #error(byte: number): Error {
    const what = byte === 0
      ? "a break, or a damaged zero byte"
      : `a damaged byte, 0x${Uint8Array.of(byte).toHex()}`;
    return codedError(
      "read",
      "EILSEQ",
      `Cannot read: ${this.#path} received ${what}; if this repeats, check the rate and the parity`,
    );
  }
}

export function setMarks(fd: number, isOn: boolean): void {
  applySettings(fd, tcgetattr(fd).set({ INPCK: isOn, PARMRK: isOn }));
}

/** Keeps the kernel's marks and our filter in step. */
export class ParityCheck {
  readonly #input: Input;
  readonly #filter: Filter;

  constructor(input: Input, path: string) {
    this.#input = input;
    this.#filter = new Unmarker(path);
    // Opening has turned the marks off, also for another port on this device.
    input.unread.filter = undefined;
  }

  get isOn(): boolean {
    return this.#input.unread.filter === this.#filter;
  }

  /** Takes in what the kernel holds, whose marks would count as input there. */
  bringIn(): void {
    const { unread, channel } = this.#input;
    unread.fillAvailable(channel, PTY_CAPACITY - unread.size);
  }

  turn(isOn: boolean): void {
    if (isOn === this.isOn) return;
    const { unread, channel } = this.#input;
    // What has arrived is in the old encoding.
    unread.fillAvailable(channel, PTY_CAPACITY);
    setMarks(channel.fd, isOn);
    this.#filter.reset();
    unread.filter = isOn ? this.#filter : undefined;
  }
}
