import { HOST, HOST_ABI } from "./abi/mod.ts";
import { errnoNames } from "./errno_names.ts";
import { LIBC_TARGETS, SUPPORT_SYMBOLS, SYMBOLS } from "./symbols.ts";

/** Every libc function that the package calls. */
export type System = Deno.DynamicLibrary<
  typeof SYMBOLS & typeof SUPPORT_SYMBOLS
>["symbols"];

interface Loaded {
  readonly path: string;
  readonly symbols: System;
  /** This thread's errno, in place, so that reading it makes no call. */
  readonly errno: Int32Array;
  /** Taken now, as Deno shows no address once the permission has been revoked. */
  readonly siginterrupt: bigint;
}

/** Apple's arm64 passes variadic arguments on the stack, after eight registers. */
export const VARIADICS_ON_STACK: boolean = HOST.os === "darwin" &&
  HOST.arch === "aarch64";

let loaded: Loaded | undefined;
let names: (string | undefined)[] | undefined;

function hostErrnoNames(): (string | undefined)[] {
  names ??= errnoNames(HOST_ABI.os);
  return names;
}

/** Under a grant for a list of paths, Deno would look for libc in the working directory. */
function mayLoadLibraries(): boolean {
  const { permissions } = Deno;
  let status = permissions.querySync({ name: "ffi" });
  if (status.state === "prompt") {
    const { path } = LIBC_TARGETS[HOST_ABI.os];
    const isListed =
      permissions.querySync({ name: "ffi", path }).state === "granted";
    // Deno asks the user, unless it has been told not to.
    if (!isListed) status = permissions.requestSync({ name: "ffi" });
  }
  return status.state === "granted" && !status.partial;
}

function checkHost(): void {
  if (HOST.os !== HOST_ABI.os || !["x86_64", "aarch64"].includes(HOST.arch)) {
    throw new Error(
      `Cannot call termios: the platform ${HOST.os} (${HOST.arch}) is not supported; ` +
        "it needs Linux, macOS, FreeBSD, NetBSD or OpenBSD on x86_64 or aarch64. " +
        "On Windows, run the program in WSL, or use Deno.stdin.setRaw with KeyDecoder",
    );
  }
  const [major, minor] = Deno.version.deno.split(".").map(Number);
  // Before that, signals can be lost, and ending a Worker can crash the process.
  if (major < 2 || major === 2 && minor < 8) {
    throw new Error(
      `Cannot call termios: it needs Deno 2.8 or later, and this is ${Deno.version.deno}; run \`deno upgrade\``,
    );
  }
  if (!mayLoadLibraries()) {
    throw new Deno.errors.NotCapable(
      "Cannot load the C library: run with --allow-ffi, with no list of paths after it and no --deny-ffi",
    );
  }
}

/**
 * Deno compiles a stub for each function that it binds, which takes 0.1 ms and makes
 * its calls a little faster. Only these get one: they run for each key or chunk, or
 * are timed against C. With a stub for each, the benchmark `start` from `/calls` takes
 * 1.3 times as long.
 */
const FREQUENT = [
  "tcgetattr",
  "tcsetattr",
  "ioctl",
  "fcntl",
  "read",
  "write",
  "poll",
  "select",
  "epoll_ctl",
  "epoll_wait",
];

/**
 * Deno compiles no stub for a function that takes a struct, and C ignores an argument
 * too many. So the others get this as their last. If Deno changed, we would start slower.
 */
const SPARE_TYPE = { struct: ["u64"] } as const;
const SPARE_VALUE = new Uint8Array(new ArrayBuffer(8));

type Declaration = Deno.ForeignFunction | Deno.ForeignStatic;
type Call = (...args: unknown[]) => unknown;

const PADDED = VARIADICS_ON_STACK ? ["ioctl", "fcntl", "fcntlBuffer"] : [];

/** The tables of symbols, as the host's libc must be asked for them. */
function hostDeclarations(): Record<string, Declaration> {
  const table: Record<string, Declaration> = { ...SYMBOLS, ...SUPPORT_SYMBOLS };
  for (const [key, name] of Object.entries(LIBC_TARGETS[HOST_ABI.os].names)) {
    table[key] = { ...table[key], name };
  }
  for (const key of PADDED) {
    const declaration = table[key] as Deno.ForeignFunction;
    const [first, second, last] = declaration.parameters;
    table[key] = {
      ...declaration,
      parameters: [first, second, ...Array<"i32">(6).fill("i32"), last],
    };
  }
  return table;
}

function withSpareArgument(call: Call, position: number): Call {
  return (...args) => {
    args[position] = SPARE_VALUE;
    return call(...args);
  };
}

/**
 * One `dlopen` binds every symbol, so that no later call opens a resource, touches
 * errno or asks for the permission, which the program may have revoked by then.
 */
function load(path: string): Loaded {
  const table = hostDeclarations();
  const sparePositions = new Map<string, number>();
  for (const [key, declaration] of Object.entries(table)) {
    if (!("parameters" in declaration)) continue;
    const { parameters, nonblocking } = declaration;
    if (nonblocking || FREQUENT.includes(key)) continue;
    table[key] = { ...declaration, parameters: [...parameters, SPARE_TYPE] };
    sparePositions.set(key, parameters.length);
  }
  const symbols: Record<string, unknown> = {
    ...Deno.dlopen(path, table).symbols,
  };
  for (const [key, position] of sparePositions) {
    symbols[key] &&= withSpareArgument(symbols[key] as Call, position);
  }
  for (const key of PADDED) {
    const call = symbols[key] as Call;
    symbols[key] = (first: unknown, second: unknown, last: unknown): unknown =>
      call(first, second, 0, 0, 0, 0, 0, 0, last);
  }
  const location = (symbols as System).errnoLocation()!;
  return {
    path,
    symbols: symbols as System,
    errno: new Int32Array(Deno.UnsafePointerView.getArrayBuffer(location, 4)),
    siginterrupt: Deno.UnsafePointer.value(
      (symbols as System).siginterruptAddress,
    ),
  };
}

function loadDefault(): Loaded {
  checkHost();
  loaded = load(LIBC_TARGETS[HOST_ABI.os].path);
  return loaded;
}

/** libc, opened on first use. */
export function system(): System {
  return (loaded ?? loadDefault()).symbols;
}

export function siginterruptAddress(): bigint {
  return (loaded ?? loadDefault()).siginterrupt;
}

/** The library that {@linkcode system} calls into. */
export function libraryPath(): string {
  return (loaded ?? loadDefault()).path;
}

/**
 * Sends every later call to a custom libc or shim. A shim that is linked
 * against libc need only define what it changes. Call this before anything else.
 *
 * @example
 * ```ts ignore
 * import { useLibrary } from "@ttykit/termios/ffi";
 *
 * useLibrary("./libshim.so");
 * ```
 */
export function useLibrary(path: string): void {
  if (typeof path !== "string" || path === "" || path.includes("\0")) {
    throw new TypeError(
      "Cannot use library: the path must be a non-empty string without NUL",
    );
  }
  checkHost();
  loaded = load(path);
}

/**
 * This thread's `errno`. Read it straight after the call that failed, as the
 * runtime's own work, such as a garbage collection, can change it.
 *
 * @example
 * ```ts
 * import { errno, libc } from "@ttykit/termios/ffi";
 *
 * if (libc().tcdrain(-1) === -1) console.log(errno()); // 9, EBADF
 * ```
 */
export function errno(): number {
  return (loaded ?? loadDefault()).errno[0];
}

/** The host's name for an errno value. */
export function errnoName(number: number): string {
  return hostErrnoNames()[number] ?? "UNKNOWN";
}

/** The host's number for an errno name. */
export function errnoNumber(name: string): number {
  return hostErrnoNames().indexOf(name);
}
