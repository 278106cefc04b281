import { programName } from "../../ffi/command_line.ts";
import { system } from "../../ffi/libc.ts";
import { signalNumber } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { hasCode } from "../calls/errors.ts";
import {
  tcgetwinsize,
  tcsetwinsize,
  type WindowSizeInit,
} from "../calls/window_size.ts";
import {
  checkCallbacks,
  checkObject,
  checkSignal,
  checkSwitches,
  show,
} from "../check.ts";
import { describeLast } from "../input/last_seen.ts";
import { isEchoOn } from "../input/secret_prompt.ts";
import type { TerminalInput } from "../input/terminals.ts";
import { BackOff } from "../io/back_off.ts";
import type { Channel } from "../io/channel.ts";
import { Descriptor, onRestart } from "../io/descriptor.ts";
import { Notifier } from "../io/notifier.ts";
import { Operation, type WaitOptions } from "../io/operation.ts";
import { pollerSettled } from "../io/poller.ts";
import { checkSpareDescriptors, closeOnError } from "../io/syscalls.ts";
import { checkDefaultTimeout, type Terminal } from "../terminal/terminal.ts";
import type { PendingWrite } from "../output/unsent.ts";
import { now, startTimer } from "../runtime/event_loop.ts";
import { Child } from "../process/child.ts";
import { type CommandOptions, resolveCommand } from "../process/command.ts";
import { launch } from "../process/launch.ts";
import { Backlog } from "../relay/backlog.ts";
import { interact, type InteractOptions } from "../relay/interact.ts";
import type { Program } from "../relay/peer.ts";
import { Master } from "./master.ts";
import { ProgramOutput } from "./output.ts";
import { openPair, type Pair, type PtyOptions } from "./pair.ts";

/** Options of {@linkcode spawnPty}. */
export interface SpawnPtyOptions extends CommandOptions, PtyOptions {
  /** The `timeout` of each wait that gives none, but not of `read` or `write`. Default: no limit. */
  defaultTimeout?: number;
  /** Aborting it sends the child `killSignal`, unless the child belongs to another user by then. */
  signal?: AbortSignal;
  /** What an aborted `signal` sends. Default: SIGTERM, and a hang-up if the program is still there 5 s later. */
  killSignal?: Deno.Signal;
  /**
   * Gets each byte of output once, whether or not anything reads. The program then waits
   * only for a reader of `readable`. Otherwise the latest 256 KiB that are unread are kept,
   * and the first read after a drop rejects with a `RangeError`.
   */
  onOutput?: (bytes: Uint8Array<ArrayBuffer>) => void;
  /** End the output when the program ends, although a job of its own holds the pty. Default: `false`. */
  endWithProgram?: boolean;
}

/**
 * A program on a pty, and the master of that pty. `close` hangs up. `await using`
 * also waits for the program's whole group to end, and kills what is left after a second.
 */
export interface PtyProcess extends Terminal, AsyncDisposable {
  /** The program's process id, which is also that of its group and session. */
  readonly pid: number;
  /** The path of the pty's slave, which is the program's terminal. */
  readonly name: string;
  /** What the job that has the terminal now was started as, such as `"vim"`. `undefined` if there is none. */
  readonly foregroundProgram: string | undefined;
  /** How it ended. Once this is asked for, up to 256 KiB of unread output is kept for later reads. */
  readonly status: Promise<Deno.CommandStatus>;
  /** Changes the size, which sends SIGWINCH. */
  resize(size: WindowSizeInit): void;
  /** Sends a signal, SIGTERM by default. Does nothing once the program has ended. */
  kill(signal?: Deno.Signal): void;
  /**
   * Resolves once the program has turned echo off, so that a password may be written. It
   * rejects as `expect` does, with `Deno.errors.UnexpectedEof` if the program ends first.
   */
  waitForNoEcho(options?: WaitOptions): Promise<void>;
  /**
   * As `interact` without it, but `detachKey` takes the terminal back. It then resolves
   * to `null`, and the program lives on, without having seen the key. The key is written
   * as for `VINTR`, such as `"^]"`.
   */
  interact(
    options: { signal?: AbortSignal; detachKey: string },
  ): Promise<Deno.CommandStatus | null>;
  /**
   * Hands the program to the user until it ends, and then restores the terminal's settings
   * and modes. Its output goes to stdout, and reads such as `expect` still get it meanwhile.
   * With no terminal, it gets stdin. Aborting `signal` rejects with the reason, and the
   * program lives on.
   */
  interact(options?: { signal?: AbortSignal }): Promise<Deno.CommandStatus>;
}

const HANG_UP_GRACE_MS = 1000;
/** How long a program has after SIGTERM, which an interactive shell ignores. */
const ABORT_GRACE_MS = 5000;

/** No event tells of a change in the settings, so they are polled, with back-off. */
const LONGEST_ECHO_POLL_MS = 32;
/** For the poller and for learning of the exit. Deno panics if it lacks those for a signal. */
const SPARE_DESCRIPTORS = 6;

/** Releases what a process that has exited still holds, if nobody closes it. */
const collected = new FinalizationRegistry<
  { master: Channel; output: TerminalInput; child: Child }
>(({ master, output, child }) => {
  output.announceClose(master.fd);
  master.close();
  child.forgetGroup();
});

let restartDeadline: number | undefined;

/** All children have been hung up on by then, so they share one grace time. */
function endOnRestart(child: Child): () => void {
  return onRestart(() => {
    restartDeadline ??= now() + HANG_UP_GRACE_MS;
    child.endSync(restartDeadline);
  });
}

function checkSignalName(signal: Deno.Signal): number {
  const number = signalNumber(signal);
  if (number !== 0) return number;
  throw new TypeError(
    `Cannot signal the program: ${show(signal)} is not a signal of this system`,
  );
}

/** The callback's errors are its own, and must not fail the read that brought the bytes in. */
function reporting<T>(callback: (value: T) => void): (value: T) => void {
  return (value) => {
    try {
      callback(value);
    } catch (error) {
      reportError(error);
    }
  };
}

export class Process extends Master implements PtyProcess {
  declare readonly input: ProgramOutput;
  readonly name: string;
  protected readonly backlog: Backlog;
  readonly #child: Child;
  readonly #exits = new Notifier();
  readonly #formerHeights = new Set<number>();
  /** A stop by `kill` is the script's business, and not the user's Ctrl-Z. */
  #isStoppedByUs = false;
  /** Held until the exit, so that the output lasts even if the program closes its own. */
  protected readonly slave: Descriptor;
  readonly #endsWithProgram: boolean;
  readonly #untilExit = new DisposableStack();
  #readsAheadUntilExit = false;
  #endingGroup = false;

  constructor(pair: Pair, pid: number, options: SpawnPtyOptions) {
    const { signal, killSignal, onOutput, endWithProgram = false } = options;
    super(
      pair.master,
      options.defaultTimeout,
      (channel) => new ProgramOutput(channel),
    );
    this.backlog = new Backlog(this.input.unread);
    if (onOutput !== undefined) this.input.watch(reporting(onOutput));
    this.name = pair.name;
    this.slave = new Descriptor(pair.slave, this);
    this.#endsWithProgram = endWithProgram;
    this.#child = new Child(pid, this.#onExit);
    if (traits.leaderExitDropsOutput) {
      // With no slave of ours open, the program's last close waits for us to read.
      this.slave.close();
      this.#readAheadUntilExit();
    }
    const abort = (): void => this.#abort(killSignal);
    signal?.addEventListener("abort", abort);
    this.#untilExit.defer(() => signal?.removeEventListener("abort", abort));
    this.#untilExit.defer(endOnRestart(this.#child));
  }

  get pid(): number {
    return this.#child.pid;
  }

  get foregroundProgram(): string | undefined {
    const group = this.#foregroundGroup;
    return group > 0 ? programName(group) || undefined : undefined;
  }

  get #foregroundGroup(): number {
    const { fd, isOpen } = this.channel;
    return isOpen ? system().tcgetpgrp(fd) : -1;
  }

  get status(): Promise<Deno.CommandStatus> {
    this.#readAheadUntilExit();
    return this.#child.status;
  }

  /** How the program ended, if it has. */
  protected get ending(): Deno.CommandStatus | undefined {
    return this.#child.ending;
  }

  #readAheadUntilExit(): void {
    if (this.#readsAheadUntilExit || !this.#child.running) return;
    this.#readsAheadUntilExit = true;
    this.#untilExit.defer(this.input.readAhead());
  }

  readonly #onExit = (): void => {
    const { channel } = this;
    this.#untilExit.dispose();
    this.#exits.notify();
    if (!channel.isOpen) return this.#forgetGroup();
    this.input.noteExit(this.#endsWithProgram);
    this.slave.close();
    const held = {
      master: channel,
      output: this.input.terminal,
      child: this.#child,
    };
    collected.register(this, held, this);
  };

  #forgetGroup(): void {
    if (!this.#endingGroup) this.#child.forgetGroup();
  }

  #abort(signal: Deno.Signal | undefined): void {
    if (signal === undefined) {
      const hangUp = (): void => {
        this.input.takeRest();
        this.close();
      };
      this.#untilExit.defer(startTimer(ABORT_GRACE_MS, hangUp));
    }
    // An error in an event listener would end this process.
    try {
      this.kill(signal);
    } catch (error) {
      if (!hasCode(error, "EPERM")) throw error;
    }
  }

  /** The program may take no more input until its echo has been read. */
  protected override async finishWrite(pending: PendingWrite): Promise<void> {
    const stop = this.input.readAhead();
    try {
      await super.finishWrite(pending);
    } finally {
      stop();
    }
  }

  protected override describeEnd(): string {
    const { ending } = this;
    if (ending === undefined) return super.describeEnd();
    const how = ending.signal === null
      ? `exited with code ${ending.code}`
      : `was ended by ${ending.signal}`;
    return `the input ended, as the program ${how}`;
  }

  protected override summary(): [name: string, members: object] {
    const { pid, ending } = this.#child;
    const status = ending ?? "running";
    return ["PtyProcess", { pid, name: this.name, fd: this.fd, status }];
  }

  resize(size: WindowSizeInit): void {
    const fd = this.openFd("resize", "ioctl");
    this.#formerHeights.add(tcgetwinsize(fd).rows);
    tcsetwinsize(fd, size);
    this.#formerHeights.delete(size.rows);
  }

  kill(signal: Deno.Signal = "SIGTERM"): void {
    this.#child.signal(checkSignalName(signal), "process");
    if (signal === "SIGSTOP" || signal === "SIGCONT") {
      this.#isStoppedByUs = signal === "SIGSTOP";
    }
    if (traits.leaderExitWaitsForReader) this.#readAheadUntilExit();
  }

  protected withTimeout(action: string, options: WaitOptions): WaitOptions {
    checkObject(action, options);
    const { signal, timeout = this.defaultTimeout } = options;
    return { signal, timeout };
  }

  async waitForNoEcho(options: WaitOptions = {}): Promise<void> {
    const action = "wait for echo to go off";
    const limits = this.withTimeout(action, options);
    const operation = new Operation(action, limits);
    const { channel, input: { unread } } = this;
    this.openFd(action, "tcgetattr");
    const describe = (cause: string, hasEnded: boolean): string => {
      const last = describeLast(unread.peek(0, unread.size), hasEnded);
      return `Cannot ${action}: ${cause}; ${last}`;
    };
    // The program may have much to print before it asks.
    const stop = this.input.readAhead();
    try {
      const pauses = new BackOff(LONGEST_ECHO_POLL_MS);
      operation.check();
      while (!channel.isOpen || isEchoOn(channel.fd) !== false) {
        if (!channel.isOpen || !this.#child.running) {
          this.input.takeRest();
          throw new Deno.errors.UnexpectedEof(
            describe(this.describeEnd(), true),
          );
        }
        await operation.sleep(pauses.next());
        operation.check();
      }
    } catch (error) {
      if (!operation.timedOut) throw error;
      const message = describe(`timed out after ${limits.timeout} ms`, false);
      throw new DOMException(message, "TimeoutError");
    } finally {
      stop();
    }
  }

  interact(
    options: InteractOptions & { detachKey: string },
  ): Promise<Deno.CommandStatus | null>;
  interact(options?: { signal?: AbortSignal }): Promise<Deno.CommandStatus>;
  async interact(
    options: InteractOptions = {},
  ): Promise<Deno.CommandStatus | null> {
    this.openFd("interact", "read");
    const child = this.#child;
    const hasEnded = await interact({
      input: this.input,
      backlog: this.backlog,
      ends: this.#exits.subscribe,
      hasEnded: () => !child.running,
      // A long line from a person is cut, as at any terminal. One from a pipe is refused.
      send: (bytes, signal, areKeys) =>
        areKeys
          ? this.passOn(bytes, { signal })
          : this.write(bytes, { signal }),
      program: this.#asProgram(),
    }, options);
    return hasEnded ? await child.status : null;
  }

  #asProgram(): Program {
    const child = this.#child;
    return {
      formerHeights: this.#formerHeights,
      hasEmulator: this.picture !== undefined,
      resize: (size) => {
        if (this.channel.isOpen) this.resize(size);
      },
      picture: () => this.picture?.(),
      redraw: () => {
        const group = this.#foregroundGroup;
        if (group > 0) system().kill(-group, signalNumber("SIGWINCH"));
      },
      watchStops: (listener) =>
        child.watchStops(() => {
          if (!this.#isStoppedByUs) listener();
        }),
      resume: () => child.signal(signalNumber("SIGCONT"), "group"),
      hangUp: () => this.close(),
      endInput: async (operation) => {
        const { endInput } = await import("./end_of_file.ts");
        await endInput(this, this.slave, operation);
      },
    };
  }

  /** For a subclass with an emulator: what draws the screen as it is now, once its modes are on. */
  protected picture?(): string;

  override close(): void {
    collected.unregister(this);
    super.close();
    this.slave.close();
    this.#forgetGroup();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#endingGroup = true;
    this.close();
    await this.#child.end(HANG_UP_GRACE_MS);
    await pollerSettled();
  }
}

function checkOptions(options: SpawnPtyOptions): void {
  const { signal, killSignal, defaultTimeout } = checkObject(
    "start the program",
    options,
  );
  checkSignal("start the program", signal);
  if (killSignal !== undefined) checkSignalName(killSignal);
  checkCallbacks(options, ["onOutput"]);
  checkDefaultTimeout(defaultTimeout);
  checkSwitches(options, ["endWithProgram"]);
}

export function startProgram<Options extends SpawnPtyOptions, Started>(
  command: string | URL,
  options: Options,
  Kind: new (pair: Pair, pid: number, options: Options) => Started,
): Started {
  checkOptions(options);
  options.signal?.throwIfAborted();
  const resolved = resolveCommand(command, options);
  const pair = openPair(options);
  const pid = closeOnError([pair.master, pair.slave], () => {
    checkSpareDescriptors("start the program", pair.master, SPARE_DESCRIPTORS);
    return launch(resolved, pair.name);
  });
  return new Kind(pair, pid, options);
}

/**
 * Runs a program with a new pty as its controlling terminal.
 *
 * @throws {TermiosError} `ENOENT` if the program or the folder does not exist,
 * `EACCES` if the program may not be run, and `EMFILE` if the process is out of
 * descriptors.
 * @throws {TypeError} If an argument or a variable holds a NUL.
 *
 * @example
 * ```ts
 * import { spawnPty } from "@ttykit/termios/pty";
 *
 * await using child = spawnPty("stty", { args: ["size"], size: { rows: 30, columns: 100 } });
 * console.log(await new Response(child.readable).text()); // "30 100\r\n"
 * console.log(await child.status);
 * ```
 */
export function spawnPty(
  command: string | URL,
  options: SpawnPtyOptions = {},
): PtyProcess {
  return startProgram(command, options, Process);
}
