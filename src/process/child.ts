// Waiting for a child and signalling it, with no thread of its own.

import { attempt, failed } from "../../ffi/attempt.ts";
import { system } from "../../ffi/libc.ts";
import { READ, sleepSync } from "../../ffi/readiness.ts";
import { POSIX, signalName, signalNumber } from "../../ffi/system.ts";
import { callError } from "../calls/errors.ts";
import type { Descriptor } from "../io/descriptor.ts";
import { watch } from "../io/poller.ts";
import {
  defer,
  delay,
  keepAlive,
  now,
  startTimer,
} from "../runtime/event_loop.ts";
import { signalListeners } from "../runtime/signals.ts";
import { openPidfd, signalGroupOf } from "./pidfd.ts";

/** How often a group is polled while it is given time to end. */
const GROUP_CHECK_MS = 10;
/** How long a killed child may take to go. One that belongs to another user never does. */
const KILL_WAIT_MS = 100;

/** Calls `check` whenever the child may have exited. Returns a function that stops. */
function watchExit(
  pidfd: Descriptor | undefined,
  check: () => void,
): () => void {
  if (pidfd !== undefined) {
    const notify = (): void => {
      unwatch = watch(pidfd, READ, notify);
      check();
    };
    let unwatch = watch(pidfd, READ, notify);
    return () => unwatch();
  }
  const stopListening = signalListeners.listen("SIGCHLD", check);
  // A listener alone does not keep the process alive.
  const letProcessEnd = keepAlive();
  defer(check);
  return () => {
    stopListening();
    letProcessEnd();
  };
}

function decodeStatus(status: number): Deno.CommandStatus {
  const signal = status & 0x7f;
  const code = signal === 0 ? status >> 8 & 0xff : 128 + signal;
  return {
    success: code === 0,
    code,
    signal: signalName(signal) as Deno.Signal | undefined ?? null,
  };
}

/** The low byte of the status of a child that has stopped. */
const STOPPED = 0x7f;

const waitStatus = new Int32Array(new ArrayBuffer(4));

/** The leader of a process group. */
export class Child {
  readonly pid: number;
  readonly status: Promise<Deno.CommandStatus>;
  /** Until it is reaped, here and nowhere else, its pid cannot be reused. */
  running = true;
  /** How it ended, once that is known. */
  ending: Deno.CommandStatus | undefined;
  readonly #outcome = Promise.withResolvers<Deno.CommandStatus>();
  /** Let go at the exit, so that its owner can be collected. */
  #onExit: (() => void) | undefined;
  /** After the exit, kept only while it leads to others in the group. */
  #pidfd: Descriptor | undefined;

  /** `onExit` is called before `status` settles. */
  constructor(pid: number, onExit?: () => void) {
    this.pid = pid;
    this.status = this.#outcome.promise;
    this.#pidfd = openPidfd(pid);
    const stopWatching = watchExit(this.#pidfd, () => this.#reap());
    this.#onExit = (): void => {
      stopWatching();
      const leftOthers = this.#pidfd !== undefined &&
        signalGroupOf(this.#pidfd, 0);
      if (!leftOthers) this.forgetGroup();
      onExit?.();
    };
    // Nobody may ever ask for it.
    this.status.catch(() => {});
  }

  /** Calls `listener` for each stop, and for one that nobody has heard of, until the result is called. */
  watchStops(listener: () => void): () => void {
    const check = (): void => this.#reap(listener);
    const stop = signalListeners.listen("SIGCHLD", check);
    check();
    return stop;
  }

  #reap(onStop?: () => void): void {
    if (!this.running) return;
    const flags = POSIX.WNOHANG | (onStop === undefined ? 0 : POSIX.WUNTRACED);
    const reaped = attempt(() => system().waitpid(this.pid, waitStatus, flags));
    if (reaped === 0) return;
    if (!failed(reaped)) {
      if ((waitStatus[0] & 0xff) === STOPPED) return onStop?.();
      this.ending = decodeStatus(waitStatus[0]);
      this.#outcome.resolve(this.ending);
    } else {
      this.#outcome.reject(
        callError(
          "waitpid",
          "wait for the program",
          `process ${this.pid}`,
          reaped.errno,
          {
            ECHILD: "was reaped by something else",
          },
        ),
      );
    }
    this.running = false;
    const onExit = this.#onExit;
    this.#onExit = undefined;
    onExit?.();
  }

  /** After the exit, lets go of what leads to the rest of the group. */
  forgetGroup(): void {
    if (this.running || this.#pidfd === undefined) return;
    this.#pidfd.close();
    this.#pidfd = undefined;
  }

  /** Does nothing once the child has been reaped. */
  signal(number: number, target: "process" | "group"): void {
    if (!this.running) return;
    const id = target === "group" ? -this.pid : this.pid;
    const result = attempt(() => system().kill(id, number));
    // Some systems say ESRCH of a zombie.
    if (!failed(result) || result.code === "ESRCH") return;
    // macOS says EPERM of a group that holds only zombies. Its leader by itself tells the truth.
    if (target === "group") return this.signal(number, "process");
    const subject = `process ${this.pid}`;
    throw callError("kill", "signal the program", subject, result.errno, {
      EPERM: "belongs to another user",
    });
  }

  /**
   * Signals those whom the child left in its group, and returns whether there were any.
   * An id is not given out again while a group has it. So without a pidfd, the id is
   * trusted only if the group was seen a moment ago, and no new process has that id.
   */
  #signalOthers(number: number, justSeen: boolean): boolean {
    if (this.#pidfd !== undefined) return signalGroupOf(this.#pidfd, number);
    const { kill } = system();
    if (!justSeen || kill(this.pid, 0) === 0) return false;
    return kill(-this.pid, number) === 0;
  }

  /** Gives the whole group `grace` ms to end, and kills what is left of it. */
  async end(grace: number): Promise<void> {
    const deadline = now() + grace;
    const wasRunning = this.running;
    const sigkill = signalNumber("SIGKILL");
    if (wasRunning) {
      const graceEnd = Promise.withResolvers<void>();
      const cancel = startTimer(grace, graceEnd.resolve);
      await Promise.race([this.status, graceEnd.promise]).finally(cancel);
      this.signal(sigkill, "group");
      await this.status;
    }
    while (this.#signalOthers(0, wasRunning)) {
      if (now() >= deadline) {
        this.#signalOthers(sigkill, wasRunning);
        break;
      }
      await delay(GROUP_CHECK_MS);
    }
    this.forgetGroup();
  }

  /** As `end`, for when the event loop will not turn again. */
  endSync(deadline: number): void {
    const sigkill = signalNumber("SIGKILL");
    const reapUntil = (time: number): void => {
      this.#reap();
      while (this.running && now() < time) {
        sleepSync(1);
        this.#reap();
      }
    };
    reapUntil(deadline);
    if (this.running) system().kill(-this.pid, sigkill);
    reapUntil(now() + KILL_WAIT_MS);
    this.#signalOthers(sigkill, true);
    this.forgetGroup();
  }
}
