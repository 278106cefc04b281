import { unlessGone } from "../calls/errors.ts";
import { tcgetwinsize } from "../calls/window_size.ts";
import { listen } from "../runtime/signals.ts";
import type { ResizeInput } from "./events.ts";

/** Turns changes of a terminal's size into events. Only the latest one is kept. */
export class SizeWatcher implements Disposable {
  readonly #fd: number;
  readonly #stop: () => void;
  #size: ResizeInput | undefined;
  #changed = false;

  constructor(fd: number, onChange: () => void) {
    this.#fd = fd;
    this.#size = this.#measure();
    this.#stop = listen("SIGWINCH", () => {
      this.check();
      onChange();
    });
  }

  check(): void {
    const size = this.#measure();
    if (size === undefined) return;
    this.#changed ||= size.rows !== this.#size?.rows ||
      size.columns !== this.#size.columns;
    this.#size = size;
  }

  take(): ResizeInput | undefined {
    if (!this.#changed) return undefined;
    this.#changed = false;
    return this.#size;
  }

  #measure(): ResizeInput | undefined {
    const size = unlessGone(() => tcgetwinsize(this.#fd));
    return size && { type: "resize", rows: size.rows, columns: size.columns };
  }

  [Symbol.dispose](): void {
    this.#stop();
  }
}
