// What `interact` needs from a program or a port.

import type { WindowSizeInit } from "../calls/window_size.ts";
import type { WatchedInput } from "../input/watched.ts";
import type { Subscribe } from "../io/notifier.ts";
import type { Operation } from "../io/operation.ts";
import type { Backlog } from "./backlog.ts";

export interface Peer {
  readonly input: WatchedInput;
  readonly backlog: Backlog;
  /** Tells when `hasEnded` may have changed. */
  readonly ends: Subscribe;
  hasEnded(): boolean;
  /** `areKeys` is false for the text of a pipe or a file. */
  send(bytes: Uint8Array, signal: AbortSignal, areKeys: boolean): Promise<void>;
  readonly program?: Program;
}

/** What only a program has. Each call does nothing once its pty is closed. */
export interface Program {
  /** The heights that its window has had, without the present one. */
  readonly formerHeights: Set<number>;
  resize(size: WindowSizeInit): void;
  /** Whether an emulator follows its output, and has answered the queries so far. */
  readonly hasEmulator: boolean;
  /** What draws its screen as it is now, if it has an emulator. */
  picture(): string | undefined;
  /** Asks it to draw its screen again. */
  redraw(): void;
  /** Calls `listener` when it has stopped, until the result is called. */
  watchStops(listener: () => void): () => void;
  resume(): void;
  hangUp(): void;
  /** Gives it an end of file whenever it wants more, until the operation is given up. */
  endInput(operation: Operation): Promise<void>;
}
