import { checkData } from "../check.ts";
import type { WaitOptions } from "../io/operation.ts";
import { OpenTerminal, type Terminal } from "../terminal/terminal.ts";
import { LineLimit } from "./line_limit.ts";

/** The end of a pty that types. */
export class Master extends OpenTerminal {
  readonly #line = new LineLimit();

  override async write(
    data: string | ArrayBufferView | ArrayBuffer,
    options?: WaitOptions,
  ): Promise<void> {
    const bytes = checkData("write", data);
    this.#line.check(this.openFd("write", "write"), bytes);
    await super.write(bytes, options);
  }

  /** Writes as a terminal does, which leaves a line that is too long to the kernel. */
  passOn(bytes: Uint8Array, options?: WaitOptions): Promise<void> {
    this.#line.forget();
    return super.write(bytes, options);
  }
}

/** Writes to either end of a pty, with no check on the length of a line. */
export function passOn(end: Terminal, bytes: Uint8Array): Promise<void> {
  return end instanceof Master ? end.passOn(bytes) : end.write(bytes);
}
