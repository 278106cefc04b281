// The program that a child runs before its command, where posix_spawn cannot give
// it a controlling terminal. It runs in a new Deno process. It is a string,
// because bundlers rewrite the text of a function.

/** What it needs to know, as JSON in its first argument. */
export interface TakeTerminalPlan {
  readonly library: string;
  readonly errnoLocation: string;
  readonly variadicsOnStack: boolean;
  readonly openFlags: number;
  readonly TIOCSCTTY: number;
  readonly SIGPIPE: number;
  /** The length of the request on descriptor 3: terminal, folder, path, arguments and environment, each NUL-terminated. */
  readonly requestSize: number;
  readonly argumentCount: number;
}

/** Reports on descriptor 4: "exec\n" just before it, and "<call> <errno>\n" on a failure. */
export const TAKE_TERMINAL = `
const plan = JSON.parse(Deno.args[0]);
const padding = Array(plan.variadicsOnStack ? 6 : 0).fill("i32");
const declare = (...parameters) => ({ parameters, result: "i32" });
const libc = Deno.dlopen(plan.library, {
  errno: { name: plan.errnoLocation, parameters: [], result: "pointer" },
  read: declare("i32", "buffer", "usize"),
  write: declare("i32", "buffer", "usize"),
  open: declare("buffer", "i32"),
  close: declare("i32"),
  dup2: declare("i32", "i32"),
  fcntl: declare("i32", "i32", ...padding, "i32"),
  ioctl: declare("i32", "usize", ...padding, "usize"),
  setsid: declare(),
  chdir: declare("buffer"),
  signal: declare("i32", "usize"),
  execve: declare("buffer", "buffer", "buffer"),
}).symbols;
const errno = new Deno.UnsafePointerView(libc.errno());

function report(text) {
  const line = new TextEncoder().encode(text + "\\n");
  libc.write(4, line, BigInt(line.length));
}

function call(name, ...args) {
  const result = libc[name](...args);
  if (result !== -1) return result;
  report(name + " " + errno.getInt32());
  Deno.exit(127);
}

function pointers(strings) {
  const { of, value } = Deno.UnsafePointer;
  return BigUint64Array.of(...strings.map((string) => value(of(string))), 0n);
}

const request = new Uint8Array(new ArrayBuffer(plan.requestSize));
let unfilled = request;
while (unfilled.length > 0) {
  const count = call("read", 3, unfilled, BigInt(unfilled.length));
  if (count === 0) Deno.exit(127);
  unfilled = unfilled.subarray(count);
}
const strings = [];
for (let at = 0; at < request.length; at = request.indexOf(0, at) + 1) {
  strings.push(request.subarray(at));
}
const [terminal, folder, path, ...rest] = strings;
const zeros = padding.map(() => 0);

call("setsid");
const fd = call("open", terminal, plan.openFlags);
call("ioctl", fd, BigInt(plan.TIOCSCTTY), ...zeros, 0n);
for (const standard of [0, 1, 2]) call("dup2", fd, standard);
for (const spare of [fd, 3]) call("close", spare);
call("fcntl", 4, 2, ...zeros, 1); // F_SETFD, FD_CLOEXEC
if (folder[0] !== 0) call("chdir", folder);
libc.signal(plan.SIGPIPE, 0n); // Deno ignores it, and that would be inherited
report("exec");
const argv = pointers(rest.slice(0, plan.argumentCount));
call("execve", path, argv, pointers(rest.slice(plan.argumentCount)));
`;
