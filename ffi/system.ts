// Numbers for the calls around termios: descriptors, ioctls, signals, spawning.

import { HOST, HOST_ABI, type Platform } from "./abi/mod.ts";

/** The same on every supported platform. */
export const POSIX = {
  O_RDONLY: 0,
  O_WRONLY: 1,
  O_RDWR: 2,
  F_GETFD: 1,
  F_SETFD: 2,
  F_GETFL: 3,
  F_SETFL: 4,
  FD_CLOEXEC: 1,
  LOCK_SH: 1,
  LOCK_EX: 2,
  LOCK_NB: 4,
  LOCK_UN: 8,
  POLLIN: 1,
  POLLOUT: 4,
  POLLHUP: 16,
  TIOCM_DTR: 2,
  TIOCM_RTS: 4,
  TIOCM_CTS: 32,
  TIOCM_CAR: 64,
  TIOCM_RNG: 128,
  TIOCM_DSR: 256,
  POSIX_SPAWN_SETPGROUP: 2,
  SEEK_CUR: 1,
  F_OK: 0,
  X_OK: 1,
  WNOHANG: 1,
  WUNTRACED: 2,
} as const;

/** Known to Linux alone. */
export const LINUX_ONLY = {
  TCGETS2: 0x802c542a,
  TCSETS2: 0x402c542b,
  TCSETSW2: 0x402c542c,
  TCSETSF2: 0x402c542d,
  TIOCGDEV: 0x80045432,
  TIOCGSERIAL: 0x541e,
  TIOCSSERIAL: 0x541f,
  ASYNC_LOW_LATENCY: 0x2000,
  TIOCGRS485: 0x542e,
  TIOCSRS485: 0x542f,
  SER_RS485_ENABLED: 1,
  SER_RS485_RTS_ON_SEND: 2,
  SER_RS485_RTS_AFTER_SEND: 4,
  SER_RS485_RX_DURING_TX: 16,
  EPOLL_CTL_ADD: 1,
  EPOLL_CTL_DEL: 2,
  EPOLL_CTL_MOD: 3,
  EPOLLONESHOT: 1 << 30,
  _SC_THREAD_KEYS_MAX: 74,
  PROT_READ: 1,
  PROT_WRITE: 2,
  MAP_SHARED: 1,
  MFD_CLOEXEC: 1,
  SYS_pidfd_send_signal: 424,
  SYS_pidfd_open: 434,
  PIDFD_SIGNAL_PROCESS_GROUP: 4,
} as const;

/** Known to macOS alone. */
export const DARWIN_ONLY = {
  F_GETPATH: 50,
  IOSSIOSPEED: 0x80085402,
  POSIX_SPAWN_CLOEXEC_DEFAULT: 0x4000,
} as const;

/** Struct sizes, and the offsets that the code uses. */
export const LAYOUTS = {
  termios2: { size: 44, c_ispeed: 36, c_ospeed: 40 },
  serial_struct: { size: 72, flags: 16 },
  serial_rs485: {
    size: 32,
    flags: 0,
    delay_rts_before_send: 4,
    delay_rts_after_send: 8,
  },
  epoll_event: HOST.arch === "x86_64"
    ? { size: 12, data: 4 }
    : { size: 16, data: 8 },
  sigaction: {
    sa_flags: {
      linux: 136,
      darwin: 12,
      freebsd: 8,
      netbsd: 24,
      openbsd: 12,
    }[HOST_ABI.os],
  },
  dirent: {
    d_name: {
      linux: 19,
      darwin: 21,
      freebsd: 24,
      netbsd: 13,
      openbsd: 24,
    }[HOST_ABI.os],
  },
} as const;

/** Room for any platform's `sigset_t`, `struct sigaction` or posix_spawn object. */
export const OPAQUE_SIZE = 512;

const LINUX = {
  O_NOCTTY: 0x100,
  O_NONBLOCK: 0x800,
  O_CLOEXEC: 0x80000,
  F_DUPFD_CLOEXEC: 1030,
  FIONREAD: 0x541b,
  TIOCOUTQ: 0x5411,
  TIOCGWINSZ: 0x5413,
  TIOCSWINSZ: 0x5414,
  TIOCSCTTY: 0x540e,
  TIOCEXCL: 0x540c,
  TIOCNXCL: 0x540d,
  TIOCSBRK: 0x5427,
  TIOCCBRK: 0x5428,
  TIOCMGET: 0x5415,
  TIOCMSET: 0x5418,
  TIOCMBIS: 0x5416,
  TIOCMBIC: 0x5417,
  SA_RESETHAND: 0x80000000,
  POSIX_SPAWN_SETSIGDEF: 4,
  POSIX_SPAWN_SETSIGMASK: 8,
  POSIX_SPAWN_SETSID: 0x80,
};

const BSD = {
  O_NOCTTY: 0x8000,
  O_NONBLOCK: 4,
  FIONREAD: 0x4004667f,
  TIOCOUTQ: 0x40047473,
  TIOCGWINSZ: 0x40087468,
  TIOCSWINSZ: 0x80087467,
  TIOCSCTTY: 0x20007461,
  TIOCEXCL: 0x2000740d,
  TIOCNXCL: 0x2000740e,
  TIOCSBRK: 0x2000747b,
  TIOCCBRK: 0x2000747a,
  TIOCMGET: 0x4004746a,
  TIOCMSET: 0x8004746d,
  TIOCMBIS: 0x8004746c,
  TIOCMBIC: 0x8004746b,
  SA_RESETHAND: 4,
  POSIX_SPAWN_SETSIGDEF: 0x10,
  POSIX_SPAWN_SETSIGMASK: 0x20,
  POSIX_SPAWN_SETSID: 0, // the BSDs have no such flag
};

/** What differs between platforms. 0 stands for a name that the system lacks. */
export const SYSTEMS: Readonly<Record<Platform, Readonly<typeof LINUX>>> = {
  linux: LINUX,
  darwin: {
    ...BSD,
    O_NOCTTY: 0x20000,
    O_CLOEXEC: 0x1000000,
    F_DUPFD_CLOEXEC: 67,
    POSIX_SPAWN_SETSIGDEF: 4,
    POSIX_SPAWN_SETSIGMASK: 8,
    POSIX_SPAWN_SETSID: 0x400,
  },
  freebsd: { ...BSD, O_CLOEXEC: 0x100000, F_DUPFD_CLOEXEC: 17 },
  netbsd: { ...BSD, O_CLOEXEC: 0x400000, F_DUPFD_CLOEXEC: 12 },
  openbsd: { ...BSD, O_CLOEXEC: 0x10000, F_DUPFD_CLOEXEC: 10 },
};

/** The host's numbers. */
export const SYS: Readonly<typeof LINUX> = SYSTEMS[HOST_ABI.os];

const LINUX_SIGNALS = `HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2
  PIPE ALRM TERM STKFLT CHLD CONT STOP TSTP TTIN TTOU URG XCPU XFSZ VTALRM PROF
  WINCH IO PWR SYS`;
const BSD_SIGNALS = `HUP INT QUIT ILL TRAP ABRT EMT FPE KILL BUS SEGV SYS PIPE
  ALRM TERM URG STOP TSTP CONT CHLD TTIN TTOU IO XCPU XFSZ VTALRM PROF WINCH
  INFO USR1 USR2`;

/** The names of signals 1 to 31, in order. */
export function signalNames(os: Platform): string[] {
  const names = os === "linux" ? LINUX_SIGNALS : BSD_SIGNALS;
  return names.split(/\s+/).map((name) => `SIG${name}`);
}

let hostNames: string[] | undefined;

function hostSignals(): string[] {
  hostNames ??= signalNames(HOST_ABI.os);
  return hostNames;
}

/** The host's number for a signal, or 0 if it has no such signal. */
export function signalNumber(name: string): number {
  return hostSignals().indexOf(name) + 1;
}

/** The host's name for a signal. Real-time signals have none. */
export function signalName(number: number): string | undefined {
  return hostSignals()[number - 1];
}
