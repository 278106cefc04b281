// A descriptor that is read and written, with single calls that never wait.

import { HOST_ABI } from "../../ffi/abi/mod.ts";
import { failed } from "../../ffi/attempt.ts";
import { system } from "../../ffi/libc.ts";
import { isReady, READ, WRITE } from "../../ffi/readiness.ts";
import { POSIX, SYS } from "../../ffi/system.ts";
import { tryGetAttributes } from "../calls/attributes.ts";
import { codedError } from "../calls/errors.ts";
import { duplicate } from "../calls/fd.ts";
import { terminalIdentity } from "../calls/identity.ts";
import { deviceName, slaveName } from "../calls/ptys.ts";
import { readWord } from "../termios/struct.ts";
import { Descriptor } from "./descriptor.ts";
import { scheduler } from "./scheduler.ts";
import {
  END,
  readOnce,
  reopenTerminal,
  WOULD_BLOCK,
  writeOnce,
} from "./syscalls.ts";

/** The settings that govern a read. */
export interface ReadRules {
  readonly canonical: boolean;
  readonly min: number;
  /** In milliseconds. */
  readonly time: number;
}

/**
 * Who else has a descriptor's file flags. One that is `shared` may have been made
 * blocking by a child. One that was `inherited` blocks, and is not ours to change.
 */
type Sharing = "private" | "shared" | "inherited";

/** More than any system's pty holds. */
export const PTY_CAPACITY = 128 << 10;
/** The most that the kernel gives at a time. */
export const CHUNK_SIZE = 4096;

const { c_lflag, c_cc } = HOST_ABI.termios.fields;
const { lflag, cc } = HOST_ABI.constants;
const settings = new Uint8Array(HOST_ABI.termios.size);

/** A pty's master has no MIN or TIME. The settings that it reports are its slave's. */
const MASTER_RULES: ReadRules = { canonical: false, min: 1, time: 0 };

export function rulesOf(fd: number): ReadRules {
  // A pipe has no settings, and a terminal's are gone once it has hung up.
  const gone = failed(tryGetAttributes(fd, settings));
  return {
    canonical: gone ||
      (readWord(settings, c_lflag.offset) & lflag.ICANON) !== 0,
    min: settings[c_cc.offset + cc.VMIN],
    time: settings[c_cc.offset + cc.VTIME] * 100,
  };
}

function fileFlags(fd: number): number {
  return system().fcntl(fd, POSIX.F_GETFL, 0);
}

export function isBlocking(fd: number): boolean {
  return (fileFlags(fd) & SYS.O_NONBLOCK) === 0;
}

const MASTER_OF = "master of ";

/** The same text for every descriptor that shares a terminal's queues. A pty's master has its own. */
export function queuesOf(fd: number): string {
  const slave = slaveName(fd);
  return slave === undefined ? terminalIdentity(fd) : MASTER_OF + slave;
}

/** What `queuesOf` gives for this slave's master. */
export function masterQueuesOf(slave: number): string {
  return MASTER_OF + deviceName(slave);
}

export class Channel extends Descriptor {
  /** Names the terminal's queues, as `queuesOf` does. */
  readonly queues: string;
  readonly isMaster: boolean;
  sharing: Sharing = "private";
  /** Set where the settings do not govern its reads, or cannot be asked for. */
  fixedRules: ReadRules | undefined;
  /** Set to end the input, whatever the kernel has. */
  hasEnded = false;
  /** Called once, while it is still open. */
  beforeClose: (() => void) | undefined;

  constructor(fd: number, owner?: { close(): void }) {
    super(fd, owner);
    this.queues = queuesOf(fd);
    this.isMaster = this.queues.startsWith(MASTER_OF);
    if (this.isMaster) this.fixedRules = MASTER_RULES;
  }

  get rules(): ReadRules {
    return this.fixedRules ?? rulesOf(this.fd);
  }

  /** Reads what has come. Returns a count above 0, WOULD_BLOCK or END. */
  read(buffer: Uint8Array): number {
    if (this.hasEnded || !this.isOpen) return END;
    const count = this.#call(READ, readOnce, buffer);
    if (count !== 0 || this.rules.canonical) return count || END;
    // Under MIN 0 an empty queue reads as 0 too, but only the end stays ready.
    if (!isReady(this.fd, READ)) return WOULD_BLOCK;
    return this.#call(READ, readOnce, buffer) || END;
  }

  /** Writes what there is room for, and returns how much that was. */
  write(bytes: Uint8Array): number {
    if (bytes.length === 0) return 0;
    const count = this.#call(WRITE, writeOnce, bytes);
    scheduler.expectAnswer(this);
    return count === WOULD_BLOCK ? 0 : count;
  }

  #call(
    direction: number,
    transfer: (fd: number, bytes: Uint8Array) => number,
    bytes: Uint8Array,
  ): number {
    const { fd, sharing } = this;
    if (sharing === "private") return transfer(fd, bytes);
    if (sharing === "inherited") {
      return isReady(fd, direction) ? transfer(fd, bytes) : WOULD_BLOCK;
    }
    const flags = fileFlags(fd);
    if (flags & SYS.O_NONBLOCK) return transfer(fd, bytes);
    // Only for this call, since the child may still count on its flags.
    system().fcntl(fd, POSIX.F_SETFL, flags | SYS.O_NONBLOCK);
    try {
      return transfer(fd, bytes);
    } finally {
      system().fcntl(fd, POSIX.F_SETFL, flags);
    }
  }

  override close(closeIt?: (fd: number) => void): void {
    if (!this.isOpen) return;
    try {
      this.beforeClose?.();
    } finally {
      super.close(closeIt);
    }
  }
}

/** A copy of a descriptor, which lasts even if the caller closes theirs. */
export function copyChannel(action: string, fd: number): Channel {
  const channel = new Channel(duplicate(action, fd));
  channel.sharing = isBlocking(fd) ? "inherited" : "shared";
  return channel;
}

/** A way to read `fd` that does not block, if one can be had without changing the flags that the shell shares. */
export function openInput(action: string, fd: number): Channel {
  // Opening a serial port again would raise its DTR and RTS.
  const reopened = isBlocking(fd) ? reopenTerminal(fd) : undefined;
  return reopened === undefined
    ? copyChannel(action, fd)
    : new Channel(reopened);
}

export function canWrite(fd: number): boolean {
  return (fileFlags(fd) & (POSIX.O_WRONLY | POSIX.O_RDWR)) !== 0;
}

/** A way to write to the terminal that `fd` leads to, even if `fd` can only read. Failing that, a copy of it. */
export function openOutput(action: string, fd: number): Channel {
  if (canWrite(fd)) return copyChannel(action, fd);
  const reopened = reopenTerminal(fd);
  if (reopened !== undefined) return new Channel(reopened);
  // After su, the standard streams may be the only way to it.
  const terminal = terminalIdentity(fd);
  const writable = [2, 1, 0].find((stream) =>
    terminalIdentity(stream) === terminal && canWrite(stream)
  );
  return copyChannel(action, writable ?? fd);
}

export function checkWritable(action: string, fd: number): void {
  if (canWrite(fd)) return;
  throw codedError(
    "write",
    "EBADF",
    `Cannot ${action}: the terminal is open only for reading, and cannot be opened again; leave stdout or stderr on it`,
  );
}
