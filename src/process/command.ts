// From what the caller asked for to what exec needs.

import { attempt, failed } from "../../ffi/attempt.ts";
import { system } from "../../ffi/libc.ts";
import { getenv, toCString } from "../../ffi/memory.ts";
import { POSIX } from "../../ffi/system.ts";
import { callError, codedError } from "../calls/errors.ts";
import {
  checkArray,
  checkObject,
  checkSwitches,
  checkText,
  show,
} from "../check.ts";
import { buildEnvironment } from "./environment.ts";

/** What to run a program with. These work as in `Deno.Command`. */
export interface CommandOptions {
  /** Arguments, passed as they are. No shell sees them. */
  args?: readonly string[];
  /** The folder to start in. It also becomes `PWD`. */
  cwd?: string | URL;
  /** Variables to add, or with `undefined` to remove. The rest is inherited, without `COLUMNS` and `LINES`, and with a `TERM` if there is none. */
  env?: Readonly<Record<string, string | undefined>>;
  /** Start from an empty environment. */
  clearEnv?: boolean;
}

export interface Command {
  readonly path: string;
  readonly argv: readonly string[];
  /** NUL-terminated entries, or `undefined` for this process's own. */
  readonly env: Uint8Array[] | undefined;
  readonly cwd: string | undefined;
}

const DEFAULT_PATH = "/usr/bin:/bin";

function toPath(action: string, value: string | URL): string {
  if (value instanceof URL && value.protocol !== "file:") {
    throw new TypeError(`Cannot ${action}: ${value} is not a file URL`);
  }
  const path = checkText(
    action,
    value instanceof URL ? decodeURIComponent(value.pathname) : value,
  );
  if (path === "") throw new TypeError(`Cannot ${action}: the name is empty`);
  return path;
}

function checkFolder(path: string): void {
  const inside = toCString(`${path}/.`);
  const result = attempt(() => system().access(inside, POSIX.X_OK));
  if (failed(result)) {
    throw callError("access", "start in the folder", path, result.errno);
  }
}

function accessible(path: string, mode: number): boolean {
  return system().access(toCString(path), mode) === 0;
}

/** The path that the child will run, which is relative to its folder if it is relative at all. */
function findProgram(
  name: string,
  searchPath: string,
  cwd: string | undefined,
): string {
  const candidates = name.includes("/")
    ? [name]
    : searchPath.split(":").map((folder) => `${folder || "."}/${name}`);
  const fromHere = (path: string): string =>
    cwd === undefined || path.startsWith("/") ? path : `${cwd}/${path}`;
  const found = candidates.find((path) =>
    accessible(fromHere(path), POSIX.X_OK) &&
    !accessible(`${fromHere(path)}/.`, POSIX.F_OK)
  );
  if (found !== undefined) return found;
  const unusable = candidates.find((path) =>
    accessible(fromHere(path), POSIX.F_OK)
  );
  if (unusable !== undefined) {
    throw codedError(
      "access",
      "EACCES",
      `Cannot start the program: ${unusable} is not an executable file`,
    );
  }
  const reason = name.includes("/")
    ? "does not exist"
    : "was not found on the PATH";
  const advice = name.includes(" ") ? "; arguments go in the option args" : "";
  throw codedError(
    "access",
    "ENOENT",
    `Cannot start the program: ${name} ${reason}${advice}`,
  );
}

/** `Deno.Command` takes these. Ignoring them would run a program with more rights than was meant. */
function checkIds({ uid, gid }: Deno.CommandOptions): void {
  const { geteuid, getegid } = system();
  const ids = [["uid", uid, geteuid], ["gid", gid, getegid]] as const;
  for (const [name, wanted, own] of ids) {
    if (wanted === undefined || wanted === own()) continue;
    throw codedError(
      "posix_spawn",
      "ENOTSUP",
      `Cannot start the program with ${name} ${
        show(wanted)
      }: it can only have this process's own, ${own()}; run it through setpriv, su or sudo`,
    );
  }
}

export function resolveCommand(
  program: string | URL,
  options: CommandOptions,
): Command {
  const { args = [], env = {}, clearEnv = false } = options;
  checkSwitches(options, ["clearEnv"]);
  checkIds(options as Deno.CommandOptions);
  checkArray("pass arguments", args);
  const name = toPath("start the program", program);
  const argv = [
    name,
    ...Array.from(args, (arg) => checkText("pass an argument", arg)),
  ];
  checkObject("set variables", env);
  const cwd = options.cwd === undefined
    ? undefined
    : toPath("start in the folder", options.cwd);
  if (cwd !== undefined) checkFolder(cwd);
  const entries = buildEnvironment(env, clearEnv, cwd);
  return {
    path: findProgram(name, env.PATH ?? getenv("PATH") ?? DEFAULT_PATH, cwd),
    argv,
    env: entries,
    cwd,
  };
}
