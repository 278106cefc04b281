// Linux's descriptors that stand for a process, and never for a later one with its id.
import { system } from "../../ffi/libc.ts";
import { LINUX_ONLY } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { Descriptor } from "../io/descriptor.ts";

function call(
  number: number,
  first: number,
  second: number,
  flags = 0,
): number {
  const { syscall } = system();
  if (!traits.hasPidfd || syscall === null) return -1;
  return Number(
    syscall(BigInt(number), BigInt(first), BigInt(second), 0n, BigInt(flags)),
  );
}

/** It turns readable when the child exits. `undefined` where the system has none. */
export function openPidfd(pid: number): Descriptor | undefined {
  const fd = call(LINUX_ONLY.SYS_pidfd_open, pid, 0);
  return fd === -1 ? undefined : new Descriptor(fd);
}

/** Whether anyone in the process's group got the signal. Before Linux 6.9, nobody does. */
export function signalGroupOf(pidfd: Descriptor, signal: number): boolean {
  const flags = LINUX_ONLY.PIDFD_SIGNAL_PROCESS_GROUP;
  return call(LINUX_ONLY.SYS_pidfd_send_signal, pidfd.fd, signal, flags) !== -1;
}
