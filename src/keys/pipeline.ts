// Node, and programs like it, write their first settings back to the terminal as they
// exit. When one is next to us in a pipeline, its pipe closes just after that.

import { attempt, failed } from "../../ffi/attempt.ts";
import { system } from "../../ffi/libc.ts";
import { HANG_UP } from "../../ffi/readiness.ts";
import { POSIX } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { duplicate } from "../calls/fd.ts";
import { isatty } from "../calls/session.ts";
import { Descriptor } from "../io/descriptor.ts";
import type { Subscribe } from "../io/notifier.ts";
import { watch } from "../io/poller.ts";
import { keeper } from "../modes/keeper.ts";
import { startTimer } from "../runtime/event_loop.ts";

/** Where the poller cannot wait for a pipe to close, it is this long between polls of the settings. */
const POLL_MS = 100;

function isPipe(fd: number): boolean {
  const result = attempt(() => Number(system().lseek(fd, 0n, POSIX.SEEK_CUR)));
  return failed(result) && result.code === "ESPIPE" && !isatty(fd);
}

export class PipelineWatch {
  /** Copies of the ends that are still open. They are never read. */
  readonly #pipes = new Set<Descriptor>();

  start(): void {
    for (const fd of [0, 1].filter(isPipe)) {
      this.#pipes.add(new Descriptor(duplicate("read keys", fd)));
    }
  }

  /** For as long as a reader waits. */
  readonly subscribe: Subscribe = (notify) => {
    const repair = (): void => {
      keeper().repair();
      notify();
    };
    if (this.#pipes.size > 0 && !traits.hasEpoll) {
      return startTimer(POLL_MS, repair);
    }
    const stops = [...this.#pipes].map((pipe) =>
      watch(pipe, HANG_UP, () => {
        if (!this.#pipes.delete(pipe)) return;
        pipe.close();
        repair();
      })
    );
    return () => stops.forEach((stop) => stop());
  };

  close(): void {
    const pipes = [...this.#pipes];
    this.#pipes.clear();
    for (const pipe of pipes) pipe.close();
  }
}
