// Each terminal's unread input and its readers, which every descriptor of it leads to.

import { buffers } from "../calls/buffers.ts";
import { duplicate } from "../calls/fd.ts";
import { terminalIdentity } from "../calls/identity.ts";
import { slaveName } from "../calls/ptys.ts";
import { isatty } from "../calls/session.ts";
import {
  type Channel,
  masterQueuesOf,
  PTY_CAPACITY,
  queuesOf,
} from "../io/channel.ts";
import { closeAll } from "../io/syscalls.ts";
import { now } from "../runtime/event_loop.ts";
import { Reader, ReaderList } from "./readers.ts";
import { StdinReaderList } from "./stdin.ts";
import { UnreadInput } from "./unread.ts";

const CONTROLLING = "controlling";

const byName = new Map<string, TerminalInput>();
/** Those with no channel that may have to go. */
const idle = new Set<TerminalInput>();

export class TerminalInput {
  readonly unread = new UnreadInput();
  readonly readers: ReaderList;
  /** With no channel, it is still kept until this time. */
  keepUntil = 0;
  /** Each hears of a `Terminal` that is about to close this descriptor. */
  readonly closeListeners = new Set<(fd: number) => void>();
  readonly #name: string;
  /** The program's own terminal is never forgotten. */
  readonly #isPrograms: boolean;
  readonly #channels = new Set<Channel>();
  /** Open while input waits and there is no channel, so that no new pty can get this one's number. */
  #pin: number | undefined;
  /** Whether the program has closed a `Terminal` on it since it last asked for one. */
  #wasClosed = false;

  private constructor(name: string) {
    const isOnStdin = name === terminalIdentity(0) && isatty(0);
    this.#name = name;
    this.#isPrograms = isOnStdin || name === CONTROLLING;
    this.readers = isOnStdin
      ? new StdinReaderList(this.unread)
      : new ReaderList();
  }

  static named(name: string): TerminalInput {
    TerminalInput.sweep();
    const input = byName.get(name) ?? new TerminalInput(name);
    byName.set(name, input);
    return input;
  }

  static sweep(): void {
    for (const input of idle) {
      const isNeeded = input.#pin === undefined
        ? now() < input.keepUntil
        : input.unread.length > 0 && isatty(input.#pin);
      if (!isNeeded) input.#forget();
    }
  }

  get isOpen(): boolean {
    return this.#channels.size > 0;
  }

  /** Keeps this for as long as the channel is open. */
  hold(channel: Channel): void {
    this.#channels.add(channel);
    this.#wasClosed = false;
    this.#wake();
    channel.beforeClose = (): void => this.#release(channel);
  }

  /** Brings in what the kernel has, up to `most` bytes, whoever has the input. */
  bringIn(most: number): void {
    const [channel] = this.#channels;
    this.unread.fillAvailable(channel, most);
  }

  announceClose(fd: number): void {
    this.#wasClosed = true;
    for (const listener of [...this.closeListeners]) listener(fd);
  }

  /** Unread input outlasts the last channel on a terminal that the program has open by other means. */
  #release(channel: Channel): void {
    this.#channels.delete(channel);
    if (this.isOpen || this.#isPrograms) return;
    const hasInput = this.unread.length > 0;
    const isNeeded = hasInput || now() < this.keepUntil;
    if (!isNeeded || this.#wasClosed || !isatty(channel.fd)) {
      return this.#forget();
    }
    idle.add(this);
    if (hasInput) this.#pin = duplicate("keep typed keys", channel.fd);
  }

  #wake(): void {
    idle.delete(this);
    if (this.#pin !== undefined) closeAll(this.#pin);
    this.#pin = undefined;
  }

  #forget(): void {
    this.#wake();
    byName.delete(this.#name);
  }
}

/** The input of a slave's master, if this thread reads it. */
export function masterInputOf(slave: number): TerminalInput | undefined {
  const input = byName.get(masterQueuesOf(slave));
  return input?.isOpen ? input : undefined;
}

/** Holds back the present readers of the program's own terminal, until the result is called. */
export function lendInput(): () => void {
  const names = new Set([CONTROLLING]);
  if (isatty(0)) names.add(terminalIdentity(0));
  // A loan is a reader that takes nothing.
  const loan = new Reader("bytes");
  const lists = [...names].map((name) => TerminalInput.named(name).readers);
  for (const list of lists) list.join(loan);
  return () => lists.forEach((list) => list.leave(loan));
}

buffers.readsMaster = (slave): boolean => masterInputOf(slave) !== undefined;

buffers.saveWatchedInput = (fd, dropsInput): boolean => {
  const input = byName.get(queuesOf(fd));
  if (!input?.isOpen) return false;
  const isWatched = input.unread.observer !== undefined;
  const isMaster = slaveName(fd) !== undefined;
  // The modes that a program has turned on count, although its output is dropped.
  const isNoted = isMaster && input.unread.beforeRemove !== undefined;
  if (isWatched || isNoted && dropsInput) input.bringIn(PTY_CAPACITY);
  return isWatched && isMaster;
};

buffers.discardInput = (fd): void => {
  byName.get(queuesOf(fd))?.unread.clear();
  TerminalInput.sweep();
};
