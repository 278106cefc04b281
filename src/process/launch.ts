// Three ways to start a command with a pty as its controlling terminal.
// None of them forks the JavaScript runtime.

import { HOST_ABI } from "../../ffi/abi/mod.ts";
import { environmentArray, environmentEntries } from "../../ffi/environ.ts";
import { libraryPath, system, VARIADICS_ON_STACK } from "../../ffi/libc.ts";
import { getenv, toCString, toCStringArray } from "../../ffi/memory.ts";
import { LIBC_TARGETS } from "../../ffi/symbols.ts";
import { POSIX, signalNumber, SYS } from "../../ffi/system.ts";
import {
  TAKE_TERMINAL,
  type TakeTerminalPlan,
} from "../../ffi/take_terminal.ts";
import { traits } from "../../ffi/traits.ts";
import { codedError, hasCode } from "../calls/errors.ts";
import {
  DEV_NULL,
  killAndReap,
  spawn,
  spawnError,
  spawnWithPipes,
} from "./spawn.ts";
import {
  closeAll,
  closeOnError,
  openPipe,
  readOnce,
  writeOnce,
} from "../io/syscalls.ts";
import { joinBytes } from "../bytes.ts";
import { isCompiled } from "../runtime/compiled.ts";
import type { Command } from "./command.ts";

/** Returns the child's pid. */
export type Launcher = (command: Command, terminal: string) => number;

const EQUALS_SIGN = 0x3d;

/** These tell Deno where to keep its cache. */
const CACHE_VARIABLES = ["DENO_DIR", "XDG_CACHE_HOME", "HOME"];

/** A path that a shell cannot take for an option. */
function asOperand(path: string): string {
  return path.replace(/^[-+]/, "./$&");
}

/** Linux gives a new session the first terminal that it opens. */
export const launchDirectly: Launcher = (command, terminal) => {
  const file = { path: terminal, flags: POSIX.O_RDWR };
  const envp = command.env === undefined
    ? environmentArray()
    : toCStringArray(command.env);
  return spawn({
    ...command,
    envp,
    files: [file, file, file],
    leads: "session",
  });
};

/** All that comes on a pipe until its writer has closed it. */
function readReport(output: number): string {
  const buffer = new Uint8Array(64);
  let report = "";
  for (;;) {
    const count = readOnce(output, buffer);
    if (count <= 0) return report;
    report += String.fromCharCode(...buffer.subarray(0, count));
  }
}

// The shell's stderr is a pipe to us. While the braces redirect it, the shell keeps
// a copy that closes on exec, which is how we learn that it is done.
const SHELL_SCRIPT = 'exec 0<>"$0" && echo taken >&2 && { exec "$@"; } 2>&1';

/**
 * A shell adds, drops and obeys variables. So each entry passes through it as the value
 * of a variable `T0`, `T1` and so on, from which `env` builds the real environment.
 * `env` does not split or interpret what it expands, and `ps` shows no value.
 */
function throughEnv(
  { path, argv, env = environmentEntries() }: Command,
): { words: string[]; carriers: Uint8Array[] } {
  // It would take an entry with no name and `=` for the program.
  const entries = env.filter((entry) => entry.indexOf(EQUALS_SIGN) > 0);
  const carriers = entries.map((entry, index) => {
    const name = new TextEncoder().encode(`T${index}=`);
    return joinBytes(name, entry);
  });
  const references = entries.map((_, index) => `\${T${index}}`);
  const setter = ["/usr/bin/env", "-i", "-S", ["--", ...references].join(" ")];
  // And it would take such a path for one more entry. This runs it and changes nothing.
  const runner = path.includes("=") ? ["/usr/bin/nice", "-n", "0"] : [];
  const words = [...setter, ...runner, asOperand(path), ...argv.slice(1)];
  return { words, carriers };
}

/**
 * macOS does as Linux does, but runs file actions before the session exists. So a shell
 * opens the terminal again. This blocks until it has, so that no early Ctrl-C is lost.
 */
export const launchThroughShell: Launcher = (command, terminal) => {
  const { words, carriers } = throughEnv(command);
  const file = { path: terminal, flags: POSIX.O_RDWR | SYS.O_NOCTTY };
  const [output, childOutput] = openPipe();
  const pid = closeOnError([output, childOutput], () =>
    spawn({
      // A Mac's /bin/sh can be set to zsh, which opens every file with O_NOCTTY.
      path: "/bin/bash",
      argv: ["sh", "-c", SHELL_SCRIPT, terminal, ...words],
      envp: toCStringArray(carriers),
      files: [file, file, childOutput],
      leads: "session",
      cwd: command.cwd,
    }));
  closeAll(childOutput);
  const report = readReport(output);
  closeAll(output);
  if (report.endsWith("taken\n")) return pid;
  killAndReap(pid);
  throw codedError(
    "posix_spawn",
    "EIO",
    `Cannot start the program: /bin/bash failed to prepare its terminal: ${report.trim()}`,
  );
};

function converse(
  request: Uint8Array[],
  input: number,
  output: number,
): string {
  try {
    for (let rest of request) {
      while (rest.length > 0) rest = rest.subarray(writeOnce(input, rest));
    }
  } catch {
    // It has died, which its report will show.
  }
  return readReport(output);
}

function helperEnvironment(): Uint8Array<ArrayBuffer> {
  const inherited = CACHE_VARIABLES.flatMap((name) => {
    const value = getenv(name);
    return value === undefined ? [] : [`${name}=${value}`];
  });
  const own = ["DENO_NO_UPDATE_CHECK=1", "DENO_NO_PACKAGE_JSON=1"];
  return toCStringArray([...own, ...inherited].map(toCString));
}

/** On the BSDs the child takes the terminal itself. This blocks until the command has started. */
export const launchThroughDeno: Launcher = (
  { path, argv, env = environmentEntries(), cwd = "" },
  terminal,
) => {
  // On a pipe, so that ps never shows the environment and it cannot affect the helper.
  const request = [...[terminal, cwd, path, ...argv].map(toCString), ...env];
  const plan: TakeTerminalPlan = {
    library: libraryPath(),
    errnoLocation: LIBC_TARGETS[HOST_ABI.os].names.errnoLocation,
    variadicsOnStack: VARIADICS_ON_STACK,
    openFlags: POSIX.O_RDWR | SYS.O_NOCTTY,
    TIOCSCTTY: SYS.TIOCSCTTY,
    SIGPIPE: signalNumber("SIGPIPE"),
    requestSize: request.reduce((size, { length }) => size + length, 0),
    argumentCount: argv.length,
  };
  const script = [TAKE_TERMINAL, JSON.stringify(plan)];
  const { pid, input, output } = spawnWithPipes((input, output) => ({
    path: Deno.execPath(),
    argv: ["deno", "eval", "--no-config", "--no-lock", ...script],
    envp: helperEnvironment(),
    files: [DEV_NULL, DEV_NULL, DEV_NULL, input, output],
  }));
  const report = converse(request, input, output);
  closeAll(input, output);
  if (report === "exec\n") return pid;
  killAndReap(pid);
  const failure = /(\w+) (\d+)\n$/.exec(report);
  if (failure === null) {
    throw codedError(
      "posix_spawn",
      "EIO",
      `Cannot start the program: ${Deno.execPath()} failed to prepare its terminal`,
    );
  }
  const [, syscall, number] = failure;
  throw spawnError(syscall, syscall === "chdir" ? cwd : path, Number(number));
};

/** As with `execvp`, a file that the kernel cannot run is taken for a shell script. */
export function launch(command: Command, terminal: string): number {
  try {
    return launchProgram(command, terminal);
  } catch (error) {
    if (!hasCode(error, "ENOEXEC")) throw error;
    const argv = ["sh", asOperand(command.path), ...command.argv.slice(1)];
    return launchProgram({ ...command, path: "/bin/sh", argv }, terminal);
  }
}

function launchProgram(command: Command, terminal: string): number {
  const canChangeFolder = command.cwd === undefined ||
    system().posix_spawn_file_actions_addchdir_np !== null;
  if (traits.terminalTakenBy === "fileAction" && canChangeFolder) {
    return launchDirectly(command, terminal);
  }
  if (traits.terminalTakenBy === "open" && canChangeFolder) {
    return launchThroughShell(command, terminal);
  }
  if (!isCompiled()) return launchThroughDeno(command, terminal);
  throw codedError(
    "posix_spawn",
    "ENOTSUP",
    "Cannot start the program: on this system that needs the deno executable, not a compiled program",
  );
}
