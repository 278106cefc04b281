// Starting a program with posix_spawn, so that the JavaScript runtime is never forked.

import { attempt } from "../../ffi/attempt.ts";
import { listFolder } from "../../ffi/files.ts";
import { system } from "../../ffi/libc.ts";
import { toCString, toCStringArray } from "../../ffi/memory.ts";
import {
  DARWIN_ONLY,
  OPAQUE_SIZE,
  POSIX,
  signalNumber,
  SYS,
} from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { callError } from "../calls/errors.ts";
import { duplicate } from "../calls/fd.ts";
import { closeAll, closeOnError, openPipe } from "../io/syscalls.ts";

/** Where a descriptor of the child comes from: one of ours, or a path that it opens. */
export type ChildFile = number | {
  readonly path: string;
  readonly flags: number;
};

export const DEV_NULL: ChildFile = { path: "/dev/null", flags: POSIX.O_RDWR };

export interface SpawnPlan {
  readonly path: string;
  readonly argv: readonly string[];
  /** A `char *[]`. */
  readonly envp: Uint8Array<ArrayBuffer>;
  /** Descriptors 0, 1, 2 and on. The child gets no others. One that is repeated is opened once. */
  readonly files: readonly ChildFile[];
  /** What the child becomes the leader of. */
  readonly leads?: "session" | "group";
  /** Signals that it starts with blocked. */
  readonly blocks?: readonly Deno.Signal[];
  /** Needs `posix_spawn_file_actions_addchdir_np`. */
  readonly cwd?: string;
}

/** Where libc cannot close a range and nothing lists the descriptors, they are checked one by one up to here. */
const MAX_SCANNED = 65536;

// Spawning is synchronous, so these can be shared.
const actions = new Uint8Array(OPAQUE_SIZE);
const attributes = new Uint8Array(OPAQUE_SIZE);
const pid = new Int32Array(new ArrayBuffer(4));

function signalSet(numbers: readonly number[]): Uint8Array<ArrayBuffer> {
  const set = new Uint8Array(OPAQUE_SIZE);
  for (const number of numbers) set[number - 1 >> 3] |= 1 << (number - 1 & 7);
  return set;
}

/** By hand, because glibc's sigfillset leaves out two signals that its posix_spawn then ignores. */
function resettableSignals(): Uint8Array<ArrayBuffer> {
  const fixed = [signalNumber("SIGKILL"), signalNumber("SIGSTOP")];
  const all = Array.from({ length: traits.lastSignal }, (_, bit) => bit + 1);
  return signalSet(all.filter((number) => !fixed.includes(number)));
}

let allSignals: Uint8Array<ArrayBuffer> | undefined;

/** These functions return their errno. */
function check(plan: SpawnPlan, failure: number): void {
  if (failure !== 0) throw spawnError("posix_spawn", plan.path, failure);
}

export function spawnError(
  syscall: string,
  path: string,
  number: number,
): Error {
  return callError(syscall, "start the program", path, number, {
    EACCES: "may not be run by this user",
    ENOENT: "does not exist, or the interpreter on its #! line does not",
    ENOEXEC: "is neither a program nor a script with a #! line",
  });
}

function addFile(
  plan: SpawnPlan,
  file: ChildFile,
  target: number,
  undos: DisposableStack,
): void {
  const libc = system();
  const first = plan.files.indexOf(file);
  if (first < target) {
    check(plan, libc.posix_spawn_file_actions_adddup2(actions, first, target));
  } else if (typeof file === "number") {
    // A low number could be overwritten by an earlier action.
    const copy = duplicate("start the program", file, plan.files.length);
    undos.adopt(copy, closeAll);
    check(plan, libc.posix_spawn_file_actions_adddup2(actions, copy, target));
  } else {
    const addOpen = libc.posix_spawn_file_actions_addopen;
    check(plan, addOpen(actions, target, toCString(file.path), file.flags, 0));
  }
}

function maybeOpenDescriptors(): number[] {
  const listed = traits.procDescribesSelf ? listFolder("/proc/self/fd") : [];
  if (listed.length > 0) return listed.map(Number);
  const count = Math.min(system().getdtablesize(), MAX_SCANNED);
  return Array.from({ length: count }, (_, fd) => fd);
}

function closeOtherFiles(plan: SpawnPlan): void {
  const libc = system();
  const first = plan.files.length;
  if (libc.posix_spawn_file_actions_addclosefrom_np !== null) {
    check(plan, libc.posix_spawn_file_actions_addclosefrom_np(actions, first));
    return;
  }
  for (const fd of maybeOpenDescriptors()) {
    const inherited = fd >= first && libc.fcntl(fd, POSIX.F_GETFD, 0) === 0;
    if (!inherited) continue;
    check(plan, libc.posix_spawn_file_actions_addclose(actions, fd));
  }
}

function addFileActions(plan: SpawnPlan, undos: DisposableStack): void {
  const libc = system();
  plan.files.forEach((file, target) => addFile(plan, file, target, undos));
  if (plan.cwd !== undefined) {
    check(
      plan,
      libc.posix_spawn_file_actions_addchdir_np!(actions, toCString(plan.cwd)),
    );
  }
  if (!traits.spawnCanCloseAll) closeOtherFiles(plan);
}

function setAttributes(plan: SpawnPlan): void {
  const libc = system();
  let flags = SYS.POSIX_SPAWN_SETSIGDEF | SYS.POSIX_SPAWN_SETSIGMASK;
  if (plan.leads === "session") flags |= SYS.POSIX_SPAWN_SETSID;
  if (plan.leads === "group") flags |= POSIX.POSIX_SPAWN_SETPGROUP;
  if (traits.spawnCanCloseAll) flags |= DARWIN_ONLY.POSIX_SPAWN_CLOEXEC_DEFAULT;
  check(plan, libc.posix_spawnattr_setflags(attributes, flags));
  allSignals ??= resettableSignals();
  check(plan, libc.posix_spawnattr_setsigdefault(attributes, allSignals));
  const mask = signalSet(plan.blocks?.map(signalNumber) ?? []);
  check(plan, libc.posix_spawnattr_setsigmask(attributes, mask));
}

/** Starts a child with default signal handling, and returns its pid. */
export function spawn(plan: SpawnPlan): number {
  const libc = system();
  using undos = new DisposableStack();
  check(plan, libc.posix_spawn_file_actions_init(actions));
  undos.defer(() => libc.posix_spawn_file_actions_destroy(actions));
  check(plan, libc.posix_spawnattr_init(attributes));
  undos.defer(() => libc.posix_spawnattr_destroy(attributes));
  addFileActions(plan, undos);
  setAttributes(plan);
  const path = toCString(plan.path);
  const argv = toCStringArray(plan.argv.map(toCString));
  check(
    plan,
    libc.posix_spawn(pid, path, actions, attributes, argv, plan.envp),
  );
  return pid[0];
}

/** Starts a child with a pipe to it and one from it. `plan` gets the child's ends, and the result has ours. */
export function spawnWithPipes(
  plan: (input: number, output: number) => SpawnPlan,
): { pid: number; input: number; output: number } {
  const [childInput, input] = openPipe();
  const [output, childOutput] = closeOnError([childInput, input], openPipe);
  const pid = closeOnError(
    [childInput, input, output, childOutput],
    () => spawn(plan(childInput, childOutput)),
  );
  closeAll(childInput, childOutput);
  return { pid, input, output };
}

/** Ends a child of ours that has no more work to do, and reaps it. */
export function killAndReap(child: number): void {
  system().kill(child, signalNumber("SIGKILL"));
  attempt(() => system().waitpid(child, null, 0));
}
