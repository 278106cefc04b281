import { HOST, type Platform } from "./abi/mod.ts";

/**
 * The `Deno.dlopen` declarations of libc's terminal functions.
 *
 * @example
 * ```ts
 * import { SYMBOLS } from "@ttykit/termios/ffi";
 *
 * console.log(SYMBOLS.tcflush.parameters); // [ "i32", "i32" ]
 * ```
 */
export const SYMBOLS = {
  /** `int tcgetattr(int fd, struct termios *t)` */
  tcgetattr: { parameters: ["i32", "buffer"], result: "i32" },
  /** `int tcsetattr(int fd, int when, const struct termios *t)` */
  tcsetattr: { parameters: ["i32", "i32", "buffer"], result: "i32" },
  /** `int tcsendbreak(int fd, int duration)` */
  tcsendbreak: { parameters: ["i32", "i32"], result: "i32" },
  /** `int tcdrain(int fd)` */
  tcdrain: { parameters: ["i32"], result: "i32" },
  /** `int tcflush(int fd, int queue)` */
  tcflush: { parameters: ["i32", "i32"], result: "i32" },
  /** `int tcflow(int fd, int action)` */
  tcflow: { parameters: ["i32", "i32"], result: "i32" },
  /** `void cfmakeraw(struct termios *t)` */
  cfmakeraw: { parameters: ["buffer"], result: "void" },
  /** `speed_t cfgetispeed(const struct termios *t)` */
  cfgetispeed: { parameters: ["buffer"], result: "u32" },
  /** `speed_t cfgetospeed(const struct termios *t)` */
  cfgetospeed: { parameters: ["buffer"], result: "u32" },
  /** `int cfsetispeed(struct termios *t, speed_t speed)` */
  cfsetispeed: { parameters: ["buffer", "u32"], result: "i32" },
  /** `int cfsetospeed(struct termios *t, speed_t speed)` */
  cfsetospeed: { parameters: ["buffer", "u32"], result: "i32" },
  /** `int cfsetspeed(struct termios *t, speed_t speed)` */
  cfsetspeed: { parameters: ["buffer", "u32"], result: "i32" },
  /** `int cfsetobaud(struct termios *t, baud_t baud)`, from glibc 2.42 on */
  cfsetobaud: { parameters: ["buffer", "u32"], result: "i32", optional: true },
  /** `pid_t tcgetpgrp(int fd)` */
  tcgetpgrp: { parameters: ["i32"], result: "i32" },
  /** `int tcsetpgrp(int fd, pid_t pgid)` */
  tcsetpgrp: { parameters: ["i32", "i32"], result: "i32" },
  /** `pid_t tcgetsid(int fd)` */
  tcgetsid: { parameters: ["i32"], result: "i32" },
  /** `int isatty(int fd)` */
  isatty: { parameters: ["i32"], result: "i32" },
  /** `int ttyname_r(int fd, char *name, size_t size)` */
  ttyname_r: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  /** `char *ctermid(char *name)` */
  ctermid: { parameters: ["buffer"], result: "pointer" },
  /** `int ioctl(int fd, unsigned long request, ...)` */
  ioctl: { parameters: ["i32", "usize", "buffer"], result: "i32" },
} as const;

/** What the rest of the package needs from libc. Not part of `./ffi`. */
export const SUPPORT_SYMBOLS = {
  /** `int *__errno_location(void)` */
  errnoLocation: { parameters: [], result: "pointer" },
  /** `char *strerror(int errnum)` */
  strerror: { parameters: ["i32"], result: "pointer" },
  /** `size_t strlen(const char *text)` */
  strlen: { parameters: ["pointer"], result: "usize" },
  /** `void *memcpy(void *to, const void *from, size_t size)` */
  memcpy: { parameters: ["buffer", "pointer", "usize"], result: "void" },
  /** `int tcdrain(int fd)`, on another thread */
  tcdrainAsync: {
    name: "tcdrain",
    parameters: ["i32"],
    result: "i32",
    nonblocking: true,
  },
  /** `int tcsendbreak(int fd, int duration)`, on another thread */
  tcsendbreakAsync: {
    name: "tcsendbreak",
    parameters: ["i32", "i32"],
    result: "i32",
    nonblocking: true,
  },

  /** `int open(const char *path, int flags, ...)`, never with a mode */
  open: { parameters: ["buffer", "i32"], result: "i32" },
  /** `int close(int fd)` */
  close: { parameters: ["i32"], result: "i32" },
  /** `close`, as its address */
  closeAddress: { name: "close", type: "pointer" },
  /** `tcdrain`, as its address */
  tcdrainAddress: { name: "tcdrain", type: "pointer" },
  /** `int siginterrupt(int signal, int flag)`, as its address */
  siginterruptAddress: { name: "siginterrupt", type: "pointer" },
  /** `int pthread_create(pthread_t *thread, const pthread_attr_t *, void *(*start)(void *), void *argument)` */
  pthread_create: {
    parameters: ["buffer", "pointer", "pointer", "usize"],
    result: "i32",
    optional: true,
  },
  /** `int pthread_tryjoin_np(pthread_t thread, void **result)` */
  pthread_tryjoin_np: {
    parameters: ["usize", "buffer"],
    result: "i32",
    optional: true,
  },
  /** `int pthread_cancel(pthread_t thread)` */
  pthread_cancel: { parameters: ["usize"], result: "i32", optional: true },
  /** `int pthread_detach(pthread_t thread)` */
  pthread_detach: { parameters: ["usize"], result: "i32", optional: true },
  /** `int pthread_key_create(pthread_key_t *key, void (*destructor)(void *))` */
  pthread_key_create: {
    parameters: ["buffer", "pointer"],
    result: "i32",
    optional: true,
  },
  /** `int pthread_key_delete(pthread_key_t key)` */
  pthread_key_delete: { parameters: ["usize"], result: "i32", optional: true },
  /** `int pthread_setspecific(pthread_key_t key, const void *value)` */
  pthread_setspecific: {
    parameters: ["usize", "usize"],
    result: "i32",
    optional: true,
  },
  /** `long sysconf(int name)`, used on Linux alone */
  sysconf: { parameters: ["i32"], result: "i64", optional: true },
  /** `int memfd_create(const char *name, unsigned flags)` */
  memfd_create: {
    parameters: ["buffer", "u32"],
    result: "i32",
    optional: true,
  },
  /** `void *mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset)` */
  mmap: {
    parameters: ["usize", "usize", "i32", "i32", "i32", "i64"],
    result: "i64",
    optional: true,
  },
  /** `ssize_t read(int fd, void *buffer, size_t count)` */
  read: { parameters: ["i32", "buffer", "usize"], result: "isize" },
  /** `ssize_t write(int fd, const void *buffer, size_t count)` */
  write: { parameters: ["i32", "buffer", "usize"], result: "isize" },
  /** `off_t lseek(int fd, off_t offset, int whence)` */
  lseek: { parameters: ["i32", "i64", "i32"], result: "i64" },
  /** `int fcntl(int fd, int command, ...)` */
  fcntl: { parameters: ["i32", "i32", "i32"], result: "i32" },
  /** `fcntl`, for a command that takes a pointer */
  fcntlBuffer: {
    name: "fcntl",
    parameters: ["i32", "i32", "buffer"],
    result: "i32",
  },
  /** `int flock(int fd, int operation)` */
  flock: { parameters: ["i32", "i32"], result: "i32" },
  /** `int pipe(int fds[2])` */
  pipe: { parameters: ["buffer"], result: "i32" },
  /** `int pipe2(int fds[2], int flags)`, which macOS lacks */
  pipe2: { parameters: ["buffer", "i32"], result: "i32", optional: true },
  /** `int access(const char *path, int mode)` */
  access: { parameters: ["buffer", "i32"], result: "i32" },
  /** `int getdtablesize(void)` */
  getdtablesize: { parameters: [], result: "i32" },
  /** `DIR *opendir(const char *path)` */
  opendir: { parameters: ["buffer"], result: "pointer" },
  /** `struct dirent *readdir(DIR *folder)` */
  readdir: { parameters: ["pointer"], result: "pointer" },
  /** `int closedir(DIR *folder)` */
  closedir: { parameters: ["pointer"], result: "i32" },
  /** `char *realpath(const char *path, char *resolved)` */
  realpath: { parameters: ["buffer", "buffer"], result: "pointer" },

  /** `int poll(struct pollfd *fds, nfds_t count, int timeout)` */
  poll: { parameters: ["buffer", "usize", "i32"], result: "i32" },
  /** `poll`, on another thread */
  pollAsync: {
    name: "poll",
    parameters: ["buffer", "usize", "i32"],
    result: "i32",
    nonblocking: true,
  },
  /** `int select(int count, fd_set *r, fd_set *w, fd_set *e, struct timeval *t)` */
  select: {
    parameters: ["i32", "buffer", "buffer", "buffer", "buffer"],
    result: "i32",
  },
  /** `select`, on another thread */
  selectAsync: {
    name: "select",
    parameters: ["i32", "buffer", "buffer", "buffer", "buffer"],
    result: "i32",
    nonblocking: true,
  },
  /** `int epoll_create1(int flags)` */
  epoll_create1: { parameters: ["i32"], result: "i32", optional: true },
  /** `int epoll_ctl(int epoll, int op, int fd, struct epoll_event *event)` */
  epoll_ctl: {
    parameters: ["i32", "i32", "i32", "buffer"],
    result: "i32",
    optional: true,
  },
  /** `int epoll_wait(int epoll, struct epoll_event *events, int max, int timeout)` */
  epoll_wait: {
    parameters: ["i32", "buffer", "i32", "i32"],
    result: "i32",
    optional: true,
  },

  /** `int posix_openpt(int flags)` */
  posix_openpt: { parameters: ["i32"], result: "i32" },
  /** `int grantpt(int fd)` */
  grantpt: { parameters: ["i32"], result: "i32" },
  /** `int unlockpt(int fd)` */
  unlockpt: { parameters: ["i32"], result: "i32" },
  /** `char *ptsname(int fd)` */
  ptsname: { parameters: ["i32"], result: "pointer" },
  /** `int ptsname_r(int fd, char *name, size_t size)`, which OpenBSD lacks */
  ptsname_r: {
    parameters: ["i32", "buffer", "usize"],
    result: "i32",
    optional: true,
  },

  /** `pid_t getpgrp(void)` */
  getpgrp: { parameters: [], result: "i32" },
  /** `getpgrp`, on another thread */
  getpgrpAsync: {
    name: "getpgrp",
    parameters: [],
    result: "i32",
    nonblocking: true,
  },
  /** `uid_t geteuid(void)` */
  geteuid: { parameters: [], result: "u32" },
  /** `gid_t getegid(void)` */
  getegid: { parameters: [], result: "u32" },
  /** `pid_t getpgid(pid_t pid)` */
  getpgid: { parameters: ["i32"], result: "i32" },
  /** `pid_t getsid(pid_t pid)` */
  getsid: { parameters: ["i32"], result: "i32" },
  /** `int kill(pid_t pid, int signal)` */
  kill: { parameters: ["i32", "i32"], result: "i32" },
  /** `int raise(int signal)` */
  raise: { parameters: ["i32"], result: "i32" },
  /** `int sigaction(int signal, const struct sigaction *action, struct sigaction *old)` */
  sigaction: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
  /** `pid_t waitpid(pid_t pid, int *status, int options)` */
  waitpid: { parameters: ["i32", "buffer", "i32"], result: "i32" },
  /** `long syscall(long number, ...)`, used on Linux alone */
  syscall: {
    parameters: ["isize", "isize", "isize", "isize", "isize"],
    result: "isize",
    optional: true,
  },
  /** `FILE *popen(const char *command, const char *mode)` */
  popen: {
    parameters: ["buffer", "buffer"],
    result: "pointer",
    optional: true,
  },
  /** `char *fgets(char *line, int size, FILE *stream)` */
  fgets: {
    parameters: ["buffer", "i32", "pointer"],
    result: "pointer",
    optional: true,
  },
  /** `int pclose(FILE *stream)` */
  pclose: { parameters: ["pointer"], result: "i32", optional: true },
  /** `char *getenv(const char *name)` */
  getenv: { parameters: ["buffer"], result: "pointer" },
  /** `char **environ`, as its address */
  environ: { type: "pointer", optional: true },
  /** `char ***_NSGetEnviron(void)`, on macOS */
  _NSGetEnviron: { parameters: [], result: "pointer", optional: true },

  /** `int posix_spawn(pid_t *pid, const char *path, const posix_spawn_file_actions_t *, const posix_spawnattr_t *, char *const argv[], char *const envp[])` */
  posix_spawn: {
    parameters: ["buffer", "buffer", "buffer", "buffer", "buffer", "buffer"],
    result: "i32",
  },
  /** `int posix_spawnattr_init(posix_spawnattr_t *)` */
  posix_spawnattr_init: { parameters: ["buffer"], result: "i32" },
  /** `int posix_spawnattr_destroy(posix_spawnattr_t *)` */
  posix_spawnattr_destroy: { parameters: ["buffer"], result: "i32" },
  /** `int posix_spawnattr_setflags(posix_spawnattr_t *, short flags)` */
  posix_spawnattr_setflags: { parameters: ["buffer", "i16"], result: "i32" },
  /** `int posix_spawnattr_setsigdefault(posix_spawnattr_t *, const sigset_t *)` */
  posix_spawnattr_setsigdefault: {
    parameters: ["buffer", "buffer"],
    result: "i32",
  },
  /** `int posix_spawnattr_setsigmask(posix_spawnattr_t *, const sigset_t *)` */
  posix_spawnattr_setsigmask: {
    parameters: ["buffer", "buffer"],
    result: "i32",
  },
  /** `int posix_spawn_file_actions_init(posix_spawn_file_actions_t *)` */
  posix_spawn_file_actions_init: { parameters: ["buffer"], result: "i32" },
  /** `int posix_spawn_file_actions_destroy(posix_spawn_file_actions_t *)` */
  posix_spawn_file_actions_destroy: { parameters: ["buffer"], result: "i32" },
  /** `int posix_spawn_file_actions_addopen(posix_spawn_file_actions_t *, int fd, const char *path, int flags, mode_t mode)` */
  posix_spawn_file_actions_addopen: {
    parameters: ["buffer", "i32", "buffer", "i32", "u32"],
    result: "i32",
  },
  /** `int posix_spawn_file_actions_adddup2(posix_spawn_file_actions_t *, int from, int to)` */
  posix_spawn_file_actions_adddup2: {
    parameters: ["buffer", "i32", "i32"],
    result: "i32",
  },
  /** `int posix_spawn_file_actions_addclose(posix_spawn_file_actions_t *, int fd)` */
  posix_spawn_file_actions_addclose: {
    parameters: ["buffer", "i32"],
    result: "i32",
  },
  /** `int posix_spawn_file_actions_addclosefrom_np(posix_spawn_file_actions_t *, int from)` */
  posix_spawn_file_actions_addclosefrom_np: {
    parameters: ["buffer", "i32"],
    result: "i32",
    optional: true,
  },
  /** `int posix_spawn_file_actions_addchdir_np(posix_spawn_file_actions_t *, const char *path)` */
  posix_spawn_file_actions_addchdir_np: {
    parameters: ["buffer", "buffer"],
    result: "i32",
    optional: true,
  },
} as const;

/** How to reach one platform's libc. */
export interface LibcTarget {
  readonly path: string;
  /** Link names that differ from the keys of the tables above. */
  readonly names: Readonly<Record<string, string>>;
}

// This form of select takes descriptors past FD_SETSIZE, on both architectures.
const DARWIN_SELECT = "select$DARWIN_EXTSN";

export const LIBC_TARGETS: Readonly<Record<Platform, LibcTarget>> = {
  // Before glibc 2.34 only this has the thread functions. Its handle reaches all of libc too.
  linux: {
    path: "libpthread.so.0",
    names: { errnoLocation: "__errno_location" },
  },
  darwin: {
    path: "/usr/lib/libSystem.B.dylib",
    names: {
      errnoLocation: "__error",
      select: DARWIN_SELECT,
      selectAsync: DARWIN_SELECT,
      // On x86_64 the plain names use a struct dirent with 32-bit inodes.
      ...HOST.arch === "x86_64" &&
        { opendir: "opendir$INODE64", readdir: "readdir$INODE64" },
    },
  },
  freebsd: { path: "libc.so.7", names: { errnoLocation: "__error" } },
  // NetBSD keeps the plain names for old binaries, with old struct layouts.
  netbsd: {
    path: "libc.so.12",
    names: {
      errnoLocation: "__errno",
      select: "__select50",
      selectAsync: "__select50",
      sigaction: "__sigaction14",
      opendir: "__opendir30",
      readdir: "__readdir30",
    },
  },
  openbsd: { path: "libc.so", names: { errnoLocation: "__errno" } },
};
