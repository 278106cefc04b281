// The environment of a program on a pty.
import { environmentEntries } from "../../ffi/environ.ts";
import { resolvePath } from "../../ffi/files.ts";
import { getenv, toCString } from "../../ffi/memory.ts";
import { checkText, show } from "../check.ts";

type Variables = Readonly<Record<string, string | undefined>>;

const DEFAULT_TERM = "xterm-256color";
/** Programs believe these before the pty's own size. */
const STALE = ["COLUMNS", "LINES"];

function toEntries(variables: Variables): Uint8Array[] {
  return Object.entries(variables).flatMap(([name, value]) => {
    if (name === "" || checkText("set a variable", name).includes("=")) {
      throw new TypeError(
        `Cannot set a variable: ${show(name)} is not a valid name`,
      );
    }
    if (value === undefined) return [];
    checkText(`set the variable ${name}`, value);
    return [toCString(`${name}=${value}`)];
  });
}

/** PWD must be absolute, with no `.` or `..` in it. It may go through links. */
function asPwd(cwd: string): string {
  const isPlain = cwd.startsWith("/") && !/\/(\.\.?)?(\/|$)/.test(cwd);
  return isPlain ? cwd : resolvePath(cwd) ?? cwd;
}

/** NUL-terminated entries, or `undefined` where this process's own will do. */
export function buildEnvironment(
  given: Variables,
  clear: boolean,
  cwd: string | undefined,
): Uint8Array[] | undefined {
  if (clear) return toEntries(given);
  const defaults: Record<string, string> = {};
  if (!getenv("TERM")) defaults.TERM = DEFAULT_TERM;
  if (cwd !== undefined) defaults.PWD = asPwd(cwd);
  const added = { ...defaults, ...given };
  const stale = STALE.filter((name) => getenv(name) !== undefined);
  const replaced = new Set([...stale, ...Object.keys(added)]);
  if (replaced.size === 0) return undefined;
  const decoder = new TextDecoder();
  const inherited = environmentEntries().filter((entry) => {
    const name = decoder.decode(entry.subarray(0, entry.indexOf(0x3d)));
    return !replaced.has(name);
  });
  return [...inherited, ...toEntries(added)];
}
