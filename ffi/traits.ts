// What each system does, where they differ. Code in src/ asks this table, and
// never which system it is on. It is data, so the pure parts may use it too.
//
// The sources read were xnu 11417, Apple's IOSerialFamily, and copies of the three BSDs
// of mixed age. Those of NetBSD's and OpenBSD's pty drivers were old.

import { HOST_ABI, type Platform } from "./abi/mod.ts";

type Row = Readonly<Record<Platform, unknown>> & {
  /** Where the values can be checked. */
  readonly source: string;
};

export const TRAIT_TABLE = {
  /** Speeds are codes in `c_cflag`, and a rate with no code needs the termios2 ioctls. */
  speedsInControlFlags: {
    linux: true,
    darwin: false,
    freebsd: false,
    netbsd: false,
    openbsd: false,
    source: "CBAUD in <termios.h>",
  },
  /** Flags in which the kernel keeps state of its own, so that they do not read back as they were set. */
  kernelFlags: {
    linux: [],
    darwin: ["PENDIN", "FLUSHO", "CIGNORE"],
    freebsd: ["PENDIN", "FLUSHO", "CIGNORE"],
    netbsd: ["PENDIN", "FLUSHO", "CIGNORE"],
    openbsd: ["PENDIN", "FLUSHO", "CIGNORE"],
    source: "TIOCSETA in each kernel's tty.c",
  },
  /** epoll and poll work on terminals. Elsewhere only select is sure to. */
  hasEpoll: {
    linux: true,
    darwin: false,
    freebsd: false,
    netbsd: false,
    openbsd: false,
    source: "epoll(7); BUGS in macOS's poll(2)",
  },
  /** The most bytes in a line of a pty in canonical mode, before its end. FreeBSD's is for the default rate. */
  longestLine: {
    linux: 4095,
    darwin: 1023,
    freebsd: 1919,
    netbsd: 1023,
    openbsd: 8191,
    source:
      "termios(3) on Linux; TTYHOG in xnu; tty_watermarks, tty_qsize and ttymalloc in each BSD's tty.c",
  },
  /** A master's input queue is its program's output. Elsewhere a flush of a master acts as one of its slave. */
  masterHasOwnQueues: {
    linux: true,
    darwin: false,
    freebsd: false,
    netbsd: false,
    openbsd: false,
    source: "TIOCFLUSH in each kernel's tty.c, which both ends of a pty share",
  },
  /** A descriptor can stand for a child, and turns readable when the child exits. */
  hasPidfd: {
    linux: true,
    darwin: false,
    freebsd: false,
    netbsd: false,
    openbsd: false,
    source: "pidfd_open(2)",
  },
  /** `TIOCGDEV` names the device behind any descriptor, `/dev/tty` and a master included. */
  tellsDeviceNumber: {
    linux: true,
    darwin: false,
    freebsd: false,
    netbsd: false,
    openbsd: false,
    source: "<asm-generic/ioctls.h>",
  },
  /** `ttyname_r` looks at each file in `/dev` in turn, where `F_GETPATH` answers at once. */
  ttynameSearchesDev: {
    linux: false,
    darwin: true,
    freebsd: false,
    netbsd: false,
    openbsd: false,
    source: "devname_r in Apple's Libc, gen/devname.c",
  },
  /** Writes to a master whose slave is closed fill it and then wait. Elsewhere they fail. */
  abandonedPtyTakesWrites: {
    linux: true,
    darwin: false,
    freebsd: false,
    netbsd: false,
    openbsd: false,
    source: "Measured on Linux; ptcwrite and ptsdev_write elsewhere",
  },
  /** Input reaches a reader through a kernel thread, which even a non-blocking read waits for. */
  readSleepsUntilRefilled: {
    linux: true,
    darwin: false,
    freebsd: false,
    netbsd: false,
    openbsd: false,
    source:
      "Measured on Linux, by context switches; elsewhere a pty's writer fills the queue itself",
  },
  /** While a blocking read waits on a terminal, a non-blocking one of no bytes fails. */
  emptyReadShowsOtherReader: {
    linux: true,
    darwin: false,
    freebsd: false,
    netbsd: false,
    openbsd: false,
    source:
      "Measured on Linux; elsewhere a read of no bytes returns before it reaches the terminal",
  },
  /** `posix_openpt` takes both `O_CLOEXEC` and `O_NONBLOCK`. */
  openptTakesFlags: {
    linux: true,
    darwin: false,
    freebsd: false,
    netbsd: false,
    openbsd: false,
    source: "Each system's posix_openpt manual",
  },
  /**
   * What makes a terminal the controlling one of a new session: opening it in a
   * `posix_spawn` file action, opening it once the child runs, or `TIOCSCTTY`.
   */
  terminalTakenBy: {
    linux: "fileAction",
    darwin: "open",
    freebsd: "ioctl",
    netbsd: "ioctl",
    openbsd: "ioctl",
    source: "credentials(7); xnu's posix_spawn; the BSDs' tty(4)",
  },
  /** One `posix_spawn` flag closes every descriptor that no file action names. */
  spawnCanCloseAll: {
    linux: false,
    darwin: true,
    freebsd: false,
    netbsd: false,
    openbsd: false,
    source: "POSIX_SPAWN_CLOEXEC_DEFAULT in <sys/spawn.h>",
  },
  /** The number of the last thread key in the lower half of them, or `null` where libcs differ and `sysconf` tells. */
  middleThreadKey: {
    linux: null,
    darwin: 511,
    freebsd: 128,
    netbsd: 127,
    openbsd: 127,
    source:
      "PTHREAD_KEYS_MAX: 1,024 in glibc, 128 in musl, 512 that start at 256 on macOS, and 256 elsewhere",
  },
  /** Where `/proc` is mounted, it lists a process's descriptors and names its mappings. */
  procDescribesSelf: {
    linux: true,
    darwin: false,
    freebsd: false,
    netbsd: false,
    openbsd: false,
    source: "proc(5)",
  },
  /** When a slave is closed for the last time, output that the master has not read is dropped, at once or soon. */
  lastCloseDropsOutput: {
    linux: false,
    darwin: true,
    freebsd: true,
    netbsd: true,
    openbsd: true,
    source:
      "ttylclose and ttywflush in tty.c; FreeBSD's ttydev_leave and tty_drain",
  },
  /** A leader that exits while its slave is open drops the unread output. Elsewhere that stays, or the exit waits for it. */
  leaderExitDropsOutput: {
    linux: false,
    darwin: false,
    freebsd: true,
    netbsd: false,
    openbsd: false,
    source:
      "FreeBSD's killjobc and ttydev_close; ttywait in the others' kern_exit.c or killjobc",
  },
  /** An exiting leader waits until its output has been read, if its slave is still open. */
  leaderExitWaitsForReader: {
    linux: false,
    darwin: true,
    freebsd: false,
    netbsd: true,
    openbsd: true,
    source: "ttywait in xnu's proc_exit, NetBSD's exit1 and OpenBSD's killjobc",
  },
  /** Changing settings through a master drops the output that it has not read. */
  masterSettingsDropOutput: {
    linux: false,
    darwin: true,
    freebsd: false,
    netbsd: true,
    openbsd: true,
    source:
      "ptyioctl in xnu's tty_dev.c, and in NetBSD's and OpenBSD's tty_pty.c",
  },
  /** Draining a pty waits until its master has read everything. */
  ptyDrainWaitsForReader: {
    linux: false,
    darwin: true,
    freebsd: true,
    netbsd: true,
    openbsd: true,
    source: "ttywait in tty.c; FreeBSD's tty_drain",
  },
  /** The lowest and the highest rate that a pty keeps, where it clamps them. */
  ptyRateLimits: {
    linux: [],
    darwin: [],
    freebsd: [50, 115200],
    netbsd: [],
    openbsd: [],
    source: "ttydevsw_defparam in FreeBSD's tty.c",
  },
  /** The paths of slaves that are not in a folder named `pts`. */
  otherPtyNames: {
    linux: null,
    darwin: /^\/dev\/tty[p-w][\da-f]+$/,
    freebsd: null,
    netbsd: /^\/dev\/tty[p-zP-T]\w$/,
    openbsd: /^\/dev\/tty[p-zP-T]\w$/,
    source: "Each system's pty(4) or pts(4)",
  },
  /** How opening a pty fails when the system has none left. */
  noPtyLeft: {
    linux: "ENOSPC",
    darwin: "ENXIO",
    freebsd: "EAGAIN",
    netbsd: "ENXIO",
    openbsd: "ENXIO",
    source:
      "xnu's ptmx_get_ioctl; FreeBSD's pts_alloc; NetBSD's pty_check; OpenBSD's check_pty",
  },
  /** `IEXTEN` keeps Ctrl-V and Ctrl-O special without `ICANON`, and except on FreeBSD Ctrl-Y too. */
  extendedKeysWorkWithoutLines: {
    linux: false,
    darwin: true,
    freebsd: true,
    netbsd: true,
    openbsd: true,
    source: "ttyinput and ttread in tty.c; FreeBSD's ttydisc_rint",
  },
  /** What else than `ENOTTY` a terminal call gives on `/dev/null` or a socket. */
  otherCodesForNotATerminal: {
    linux: [],
    darwin: ["ENODEV", "EOPNOTSUPP"],
    freebsd: ["ENOTSUP"],
    netbsd: ["ENODEV", "EOPNOTSUPP"],
    openbsd: ["ENODEV", "EOPNOTSUPP"],
    source:
      "mmioctl and soioctl in xnu. The BSDs' are what their null devices and sockets have given in some release",
  },
  /** `TCIOFF` and `TCION` send nothing unless `IXOFF` is on. */
  flowCharactersNeedIxoff: {
    linux: false,
    darwin: true,
    freebsd: false,
    netbsd: false,
    openbsd: false,
    source:
      "ttyblock and ttyunblock in xnu's tty.c; the BSDs' tcflow writes the character itself",
  },
  /** How `tcsetpgrp` fails for a group that does not exist. */
  noSuchGroup: {
    linux: "ESRCH",
    darwin: "EINVAL",
    freebsd: "EPERM",
    netbsd: "EPERM",
    openbsd: "EINVAL",
    source: "TIOCSPGRP in each kernel's tty.c",
  },
  /** A slave whose master has closed still answers ioctls, so that only its input shows the hang-up. */
  answersAfterHangUp: {
    linux: false,
    darwin: true,
    freebsd: false,
    netbsd: true,
    openbsd: true,
    source:
      "ptcclose and ptyioctl in xnu's tty_dev.c and the BSDs' tty_pty.c; FreeBSD's ttydev_enter",
  },
  /** How a write to a terminal that has gone fails. */
  writeAfterHangUp: {
    linux: "EIO",
    darwin: "EIO",
    freebsd: "ENXIO",
    netbsd: "EIO",
    openbsd: "EIO",
    source: "ptswrite; FreeBSD's ttydev_write",
  },
  /** Under TIME 0, a terminal is reported as readable only once it holds MIN bytes. */
  readinessHonoursMin: {
    linux: true,
    darwin: true,
    freebsd: false,
    netbsd: true,
    openbsd: true,
    source: "ttnread in tty.c; FreeBSD's ttydisc_read_poll",
  },
  /** A port that nobody has open gets its default settings back. */
  firstOpenResetsSettings: {
    linux: false,
    darwin: true,
    freebsd: true,
    netbsd: true,
    openbsd: true,
    source:
      "initSession in Apple's IOSerialBSDClient.cpp; FreeBSD's ttydev_open; ptsopen and comopen elsewhere",
  },
  /** A serial driver has a queue that `TIOCOUTQ` leaves out, and that a close drops. */
  driverHidesOutput: {
    linux: false,
    darwin: true,
    freebsd: false,
    netbsd: false,
    openbsd: false,
    source: "txload and close in Apple's IOSerialBSDClient.cpp",
  },
  /** A serial port runs one ioctl at a time, so that any other waits for a drain. */
  drainBlocksIoctls: {
    linux: false,
    darwin: true,
    freebsd: false,
    netbsd: false,
    openbsd: false,
    source: "iossioctl in Apple's IOSerialBSDClient.cpp",
  },
  /** The highest signal that a child may have inherited as ignored. */
  lastSignal: {
    linux: 64,
    darwin: 31,
    freebsd: 31,
    netbsd: 31,
    openbsd: 31,
    source: "NSIG in <signal.h>, without the BSDs' real-time signals",
  },
  /** A serial driver refuses an unnamed rate in `tcsetattr`, and takes it from `IOSSIOSPEED`. */
  customRateNeedsIoctl: {
    linux: false,
    darwin: true,
    freebsd: false,
    netbsd: false,
    openbsd: false,
    source: "iossparam in Apple's IOSerialBSDClient.cpp",
  },
  /** `pthread_cancel` ends a thread's wait inside a serial driver's `tcdrain` or `close`. */
  cancelInterruptsDriver: {
    linux: true,
    darwin: false,
    freebsd: false,
    netbsd: false,
    openbsd: false,
    source:
      "tty_wait_until_sent in Linux's tty_ioctl.c, which any signal ends; not relied on elsewhere",
  },
  /** Serial drivers can run an RS-485 bus. */
  hasRs485: {
    linux: true,
    darwin: false,
    freebsd: false,
    netbsd: false,
    openbsd: false,
    source: "<linux/serial.h>",
  },
  /** `TIOCSSERIAL` can ask a serial driver to pass input on at once. */
  hasLowLatencyFlag: {
    linux: true,
    darwin: false,
    freebsd: false,
    netbsd: false,
    openbsd: false,
    source: "ASYNC_LOW_LATENCY in <linux/tty_flags.h>",
  },
  /** The call-out devices in `/dev`, which do not wait for carrier, or `null` where sysfs lists the ports. */
  serialDeviceNames: {
    linux: null,
    darwin: /^cu\./,
    freebsd: /^cua(?!.*\.(init|lock)$)/,
    netbsd: /^dty(U|C|[0-9])/,
    openbsd: /^cua[0-9A-Za-z]{2}$/,
    source: "IOSerialFamily; the BSDs' uart(4), com(4) and ucom(4)",
  },
  /** Those of them that are USB devices, or `null` where sysfs tells. */
  usbDeviceNames: {
    linux: null,
    darwin: /usb/i,
    freebsd: /^cuaU/,
    netbsd: /^dtyU/,
    openbsd: /^cuaU/,
    source:
      "The names that Apple's, FTDI's, WCH's and Silicon Labs' drivers give; the BSDs' ucom(4)",
  },
} as const satisfies Record<string, Row>;

/** One system's column of the table. */
export type Traits = {
  readonly [Name in keyof typeof TRAIT_TABLE]:
    typeof TRAIT_TABLE[Name][Platform];
};

export function traitsOf(os: Platform): Traits {
  const column = Object.entries(TRAIT_TABLE).map((
    [name, row],
  ) => [name, row[os]]);
  return Object.fromEntries(column);
}

/** What the host does. */
export const traits: Traits = traitsOf(HOST_ABI.os);
