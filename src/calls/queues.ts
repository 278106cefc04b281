// What this thread holds for each terminal, beside the kernel's own two queues.
// Every descriptor of a terminal leads to the same ones. A pty's master has its own.

import { system } from "../../ffi/libc.ts";
import { traits } from "../../ffi/traits.ts";
import { now } from "../runtime/event_loop.ts";
import { duplicate } from "./fd.ts";
import { isProgramTerminal, terminalIdentity } from "./identity.ts";
import { deviceName, slaveName } from "./ptys.ts";
import { isatty } from "./session.ts";
import { UnreadInput } from "./unread_input.ts";
import { UnsentOutput } from "./unsent_output.ts";

export interface Holder {
  readonly fd: number;
}

export class Queues {
  readonly unread = new UnreadInput();
  readonly unsent = new UnsentOutput();
  /** Our descriptors that lead here. */
  readonly holders = new Set<Holder>();
  /** With no holder, they are still kept until this time. */
  keepUntil = 0;
  /** Open while input waits and there is no holder, so that no new pty can get this one's number. */
  pin: number | undefined;

  /** Whether the program has closed a `Terminal` on it since it last asked for one. */
  wasClosed = false;
  /** Each hears of a `Terminal` that is about to close this descriptor. */
  readonly closeListeners = new Set<(fd: number) => void>();

  constructor(readonly name: string) {}

  announceClose(fd: number): void {
    this.wasClosed = true;
    for (const listener of [...this.closeListeners]) listener(fd);
  }
}

function masterName(slavePath: string): string {
  return `master of ${slavePath}`;
}

function nameOf(fd: number): string {
  const slavePath = slaveName(fd);
  return slavePath === undefined ? terminalIdentity(fd) : masterName(slavePath);
}

class QueueTable {
  readonly #byName = new Map<string, Queues>();
  /** Those with no holder that may have to go. */
  readonly #idle = new Set<Queues>();

  find(fd: number): Queues | undefined {
    if (this.#byName.size === 0) return undefined;
    return this.#byName.get(nameOf(fd));
  }

  /** The queues of a slave's master, if this thread reads it. */
  ofMaster(slave: number): Queues | undefined {
    if (this.#byName.size === 0) return undefined;
    const queues = this.#byName.get(masterName(deviceName(slave)));
    return queues?.holders.size ? queues : undefined;
  }

  hold(holder: Holder): Queues {
    this.#sweep();
    const name = nameOf(holder.fd);
    const queues = this.#byName.get(name) ?? new Queues(name);
    this.#byName.set(name, queues);
    queues.holders.add(holder);
    queues.wasClosed = false;
    this.#wake(queues);
    return queues;
  }

  /**
   * Call it while the holder is still open. Unread input outlasts the last holder on the
   * program's own terminal, and on one that the program has open by other means.
   */
  release(queues: Queues, holder: Holder): void {
    const { fd } = holder;
    queues.holders.delete(holder);
    if (queues.holders.size > 0) return;
    const hasInput = queues.unread.length > 0;
    const isNeeded = hasInput || now() < queues.keepUntil;
    if (!isNeeded || !isatty(fd)) return this.#forget(queues);
    if (slaveName(fd) === undefined && isProgramTerminal(fd)) return;
    if (queues.wasClosed) return this.#forget(queues);
    this.#idle.add(queues);
    if (hasInput) queues.pin = duplicate("keep typed keys", fd);
  }

  /** Throws away the unread input that this thread holds for the terminal. */
  discardInput(fd: number): void {
    this.find(fd)?.unread.clear();
    this.#sweep();
  }

  #wake(queues: Queues): void {
    this.#idle.delete(queues);
    if (queues.pin !== undefined) system().close(queues.pin);
    queues.pin = undefined;
  }

  #forget(queues: Queues): void {
    this.#wake(queues);
    this.#byName.delete(queues.name);
  }

  #sweep(): void {
    for (const queues of this.#idle) {
      const { pin, unread, keepUntil } = queues;
      const isNeeded = pin === undefined
        ? now() < keepUntil
        : unread.length > 0 && isatty(pin);
      if (!isNeeded) this.#forget(queues);
    }
  }
}

export const queueTable: QueueTable = new QueueTable();

/** Whether a drain would wait for the caller itself to read. It is then skipped, as a pty on Linux skips it. */
export function drainWouldFreeze(fd: number): boolean {
  if (!traits.ptyDrainWaitsForReader) return false;
  return slaveName(fd) !== undefined || queueTable.ofMaster(fd) !== undefined;
}
