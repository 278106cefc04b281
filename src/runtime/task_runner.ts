// `deno task` catches every signal that it can, and passes it on to its task. So
// Ctrl-Z stops the task and not the runner, and the shell, which waits for the
// runner, never comes back. We stop the runner with SIGSTOP, which it cannot catch.
// Only its command line gives it away. If that changed, Ctrl-Z would hang under
// `deno task`, as it does for any other program.

import { commandLine, workingFolder } from "../../ffi/command_line.ts";
import { resolvePath } from "../../ffi/files.ts";
import { system } from "../../ffi/libc.ts";
import { getenv } from "../../ffi/memory.ts";
import { raiseDefault, withDisposition } from "../../ffi/signals.ts";
import { signalNumber } from "../../ffi/system.ts";
import { now } from "./event_loop.ts";

/**
 * `deno task`, or `deno run NAME`, which runs a task if no file has that name. Only
 * options may come between the words, so that a program's own arguments never count.
 */
const RUNNER_COMMAND =
  /^(?:\S*\/)?deno(?: -\S+)* (?:task|run(?: -q| --quiet)? (?!npm:|jsr:)(\w[\w:-]*))(?: |$)/;

function isTaskRunner(pid: number): boolean {
  const match = RUNNER_COMMAND.exec(commandLine(pid));
  if (match === null) return false;
  const [, name] = match;
  if (name === undefined) return true;
  const folder = workingFolder(pid);
  return folder !== undefined && resolvePath(`${folder}/${name}`) === undefined;
}

/** How long after a stop a runner may still be passing on the signals of that stop. */
const REPEAT_MS = 500;

let repeatsEnd = 0;

/** The runners that a shell may be waiting for: this job's leader, and our parent. */
export function taskRunners(): number[] {
  if (getenv("INIT_CWD") === undefined) return [];
  const job = system().getpgrp();
  return [...new Set([job, Deno.ppid])].filter((pid) =>
    pid !== Deno.pid && system().getpgid(pid) === job &&
    isTaskRunner(pid)
  );
}

/** Runs `stop`, which stops this process until it is continued, and stops the runners for as long. */
export function stopWithRunners(
  stop: () => void,
  runners: readonly number[] = taskRunners(),
): void {
  if (runners.length === 0) return stop();
  for (const pid of runners) system().kill(pid, signalNumber("SIGSTOP"));
  try {
    stop();
  } finally {
    // `fg` has done this, but with no shell to type that into, we never stopped.
    for (const pid of runners) system().kill(pid, signalNumber("SIGCONT"));
    repeatsEnd = now() + REPEAT_MS;
  }
}

/** Calls `send`, which sends SIGTSTP, and returns when this process has been stopped and continued. */
export function suspendWithRunners(send: () => void): void {
  const runners = taskRunners();
  if (runners.length === 0) return withDisposition("SIGTSTP", "default", send);
  // Just after `fg`, a runner's copy of SIGTSTP would stop us alone. So another signal stops us.
  const stop = (): void => {
    send();
    raiseDefault("SIGTTOU");
  };
  stopWithRunners(() => withDisposition("SIGTSTP", "ignore", stop), runners);
}

/** Whether a SIGTSTP or SIGCONT that is heard now is a runner's copy of one that has been dealt with. */
export function isForwardedDuplicate(): boolean {
  return now() < repeatsEnd;
}
