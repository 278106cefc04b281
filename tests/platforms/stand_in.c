// A libc of macOS or a BSD that runs on Linux. It exports that system's symbols
// and no others, takes that system's structs and numbers, and passes each call on
// to glibc, through kernel_model.c where the kernels differ. target.h, made from the ABI fixtures, holds every foreign number.
#define _GNU_SOURCE
#include <asm/ioctls.h>
#include <asm/termbits.h>
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

struct pair { long foreign, host; };
struct bits { int word; unsigned foreign_mask, foreign, host_mask, host; };
#include "target.h"

#define COUNT(table) (sizeof table / sizeof *table)
#define HOST(name) ((long (*)())dlsym(RTLD_DEFAULT, #name))
#define EXPORT_AS(symbol, type, name, ...) \
  type f_##name(__VA_ARGS__) __asm__(symbol); \
  type f_##name(__VA_ARGS__)
#define EXPORT(type, name, ...) EXPORT_AS(#name, type, name, __VA_ARGS__)
#define TRAP(name) EXPORT_AS(#name, void, trap_##name, void) { wrong(#name, 0); }
#define PASS(type, name) EXPORT(type, name, long a, long b, long c) { return result((type)HOST(name)(a, b, c)); }
#define PASS_POINTER(name) EXPORT(long, name, long a, long b) { return HOST(name)(a, b); }

static void wrong(const char *what, long value) {
  fprintf(stderr, "stand-in libc: this system would not take %s (%#lx)\n", what, value);
  abort();
}

static long convert(const struct pair *table, size_t count, long value, int to_host, const char *what) {
  for (size_t i = 0; i < count; i++) {
    if ((to_host ? table[i].foreign : table[i].host) == value) return to_host ? table[i].host : table[i].foreign;
  }
  wrong(what, value);
  return 0;
}
#define TO_HOST(table, value) convert(table, COUNT(table), value, 1, #table)
#define TO_FOREIGN(table, value) convert(table, COUNT(table), value, 0, #table)

static long convert_flags(const struct pair *table, size_t count, long value, int to_host) {
  long converted = 0;
  for (long bit = 1; bit <= value; bit <<= 1) {
    if (value & bit) converted |= convert(table, count, bit, to_host, "a flag");
  }
  return converted;
}
#define FLAGS_TO_HOST(table, value) convert_flags(table, COUNT(table), value, 1)

static __thread int foreign_errno;
EXPORT_AS(ERRNO_SYMBOL, int *, errno_location, void) { return &foreign_errno; }
static int code(int host_errno) { return host_errno ? TO_FOREIGN(ERRNOS, host_errno) : 0; }
static int fail(int host_errno) { return foreign_errno = code(host_errno), -1; }
static long result(long value) { return value == -1 ? fail(errno) : value; }

// Terminals

// Linux's <sys/ioctl.h> has these, and cannot be included beside the kernel's own headers.
#define TIOCM_RTS 4
#define TIOCM_CTS 32
#include "kernel_model.c"

#define AT(struct, offset) (*(uint32_t *)((char *)(struct) + (offset)))

EXPORT(int, tcgetattr, int fd, uint8_t *foreign) {
  struct termios2 host;
  if (kernel_get(fd, &host) == -1) return result(-1);
  memset(foreign, 0, TERMIOS_SIZE);
  for (const struct bits *b = BITS; b < BITS + COUNT(BITS); b++) {
    if ((AT(&host, b->word * 4) & b->host_mask) == b->host) AT(foreign, WORD_OFFSETS[b->word]) |= b->foreign;
  }
  memset(foreign + CC_OFFSET, F__POSIX_VDISABLE, F_NCCS);
  for (const struct pair *c = CHARACTERS; c < CHARACTERS + COUNT(CHARACTERS); c++) {
    if (host.c_cc[c->host] || c->host == VMIN || c->host == VTIME) foreign[CC_OFFSET + c->foreign] = host.c_cc[c->host];
  }
  AT(foreign, ISPEED_OFFSET) = host.c_ispeed;
  AT(foreign, OSPEED_OFFSET) = host.c_ospeed;
  return 0;
}

EXPORT(int, tcsetattr, int fd, int when, const uint8_t *foreign) {
  struct termios2 host = {0};
  
  for (const struct bits *b = BITS; b < BITS + COUNT(BITS); b++) {
    if ((AT(foreign, WORD_OFFSETS[b->word]) & b->foreign_mask) == b->foreign) AT(&host, b->word * 4) |= b->host;
  }
  for (const struct pair *c = CHARACTERS; c < CHARACTERS + COUNT(CHARACTERS); c++) {
    uint8_t value = foreign[CC_OFFSET + c->foreign];
    if (value != F__POSIX_VDISABLE || c->host == VMIN || c->host == VTIME) host.c_cc[c->host] = value;
  }
  host.c_ispeed = AT(foreign, ISPEED_OFFSET);
  host.c_ospeed = AT(foreign, OSPEED_OFFSET);
  return result(kernel_set(fd, TO_HOST(TIMINGS, when), &host, AT(foreign, WORD_OFFSETS[2]) & F_CIGNORE));
}

// Apple's arm64 finds a variadic argument where a ninth fixed one would be.
#ifdef VARIADICS_ON_STACK
#define VARIADIC long r2, long r3, long r4, long r5, long r6, long r7, long argument
#else
#define VARIADIC long argument
#endif

EXPORT(int, ioctl, int fd, unsigned long request, VARIADIC) {
  #ifdef F_IOSSIOSPEED
  if (request == F_IOSSIOSPEED) return result(kernel_set_rate(fd, *(uint64_t *)argument));
#endif
  return result(kernel_ioctl(fd, TO_HOST(IOCTLS, request), (int *)argument));
}

EXPORT(int, tcflush, int fd, int queue) { return result((int)HOST(tcflush)(fd, TO_HOST(QUEUES, queue))); }
EXPORT(int, tcflow, int fd, int action) { return result(kernel_flow(fd, TO_HOST(FLOWS, action))); }
static int device_name(int fd, char *name, size_t size) {
  if (is_serial) return strcpy(name, "/dev/cu.model"), 0;
  return HOST(ttyname_r)(fd, name, size);
}
// macOS's searches /dev: devname_r.
EXPORT(int, ttyname_r, int fd, char *name, size_t size) {
  if (IS_DARWIN && (int)HOST(isatty)(fd)) dev_searches++;
  return code(device_name(fd, name, size));
}
EXPORT(int, tcdrain, int fd) { return result(kernel_drain(fd)); }
EXPORT(int, tcsetpgrp, int fd, int group) { return result(kernel_set_group(fd, group)); }
EXPORT(int, isatty, int fd) { return kernel_isatty(fd); }
PASS(int, tcsendbreak) PASS(int, tcgetpgrp) PASS(int, tcgetsid) PASS(int, grantpt) PASS(int, unlockpt) PASS_POINTER(ctermid) PASS_POINTER(ptsname)
// The package edits structs itself, so it only looks these up.
TRAP(cfmakeraw) TRAP(cfgetispeed) TRAP(cfgetospeed) TRAP(cfsetispeed) TRAP(cfsetospeed) TRAP(cfsetspeed)

EXPORT(int, posix_openpt, int flags) {
#ifdef OS_openbsd
  if (flags & ~(F_O_RDWR | F_O_NOCTTY)) return fail(EINVAL);
#endif
  return result(kernel_openpt(FLAGS_TO_HOST(OPEN_FLAGS, flags)));
}
#ifndef OS_openbsd
EXPORT(int, ptsname_r, int fd, char *name, size_t size) { return HOST(ptsname_r)(fd, name, size) & 0xffff ? fail(ENOTTY) : 0; }
#endif

// Descriptors

// Here no open gives a controlling terminal, so a child must ask with TIOCSCTTY.
static int open_flags(int flags) { return FLAGS_TO_HOST(OPEN_FLAGS, flags) | O_NOCTTY; }
EXPORT(int, open, const char *path, int flags) { return result(kernel_open(path, open_flags(flags))); }

EXPORT(int, fcntl, int fd, int command, VARIADIC) {
  // F_GETPATH, which writes up to MAXPATHLEN bytes. Here it names terminals only.
  if (IS_DARWIN && command == 50) {
    int failure = device_name(fd, memset((char *)argument, 0, 1024), 1024);
    return failure ? fail(failure) : 0;
  }
  int host = TO_HOST(FCNTLS, command);
  int value = result((int)HOST(fcntl)(fd, host, host == F_SETFL ? FLAGS_TO_HOST(OPEN_FLAGS, (int)argument) : (int)argument));
  return host == F_GETFL && value != -1 ? convert_flags(OPEN_FLAGS, COUNT(OPEN_FLAGS), value & (O_RDWR | O_NONBLOCK), 0) : value;
}

EXPORT(long, strerror, int number) { return HOST(strerror)(TO_HOST(ERRNOS, number)); }
EXPORT(long, read, int fd, void *buffer, long size) { return result(kernel_read(fd, buffer, size)); }
EXPORT(long, write, int fd, void *bytes, long size) { return result(kernel_write(fd, bytes, size)); }
EXPORT(int, close, int fd) { return result(kernel_close(fd)); }
PASS(long, lseek) PASS(int, pipe) PASS(int, dup2) PASS(int, flock) PASS(int, chdir)
PASS(int, closedir) PASS_POINTER(getenv) PASS_POINTER(strlen) PASS(long, memcpy) PASS_POINTER(realpath)
EXPORT(int, getdtablesize, void) { return 1024; }
#ifndef OS_darwin
EXPORT(int, pipe2, int *fds, int flags) { return result((int)HOST(pipe2)(fds, FLAGS_TO_HOST(OPEN_FLAGS, flags))); }
#endif

// macOS's poll refuses terminals, so it may only be used to sleep.
EXPORT(int, poll, void *fds, unsigned count, int timeout) {
  if (count > 0) wrong("poll on a terminal", count);
  return result((int)HOST(poll)(NULL, 0L, timeout));
}

EXPORT_AS(SELECT_SYMBOL, int, select, int count, void *readable, void *writable, void *failed, void *timeout) {
  return result(kernel_select(count, readable, writable, failed, timeout));
}

EXPORT_AS(OPENDIR_SYMBOL, long, opendir, const char *path) { return HOST(opendir)(path); }
EXPORT_AS(READDIR_SYMBOL, void *, readdir, void *folder) {
  static struct { DIRENT_HEAD char d_name[256]; } foreign;
  struct dirent *entry = (struct dirent *)HOST(readdir)(folder);
  if (entry == NULL) return NULL;
  memset(&foreign, '?', sizeof foreign);
  strcpy(foreign.d_name, entry->d_name);
  return &foreign;
}

// Names that load, and are wrong.
OLD_SYMBOLS

// Signals and processes

#ifdef OS_darwin
EXPORT(long, _NSGetEnviron, void) { return (long)HOST(environ); }
#endif

PASS(int, access) PASS(int, geteuid) PASS(int, getegid) PASS(int, getpgrp) PASS(int, getpgid) PASS(int, getsid) PASS(int, setsid) PASS(int, execve)
EXPORT(int, kill, int pid, int number) { return result(kernel_kill(pid, number ? TO_HOST(SIGNALS, number) : 0)); }
EXPORT(int, raise, int number) { return HOST(raise)(TO_HOST(SIGNALS, number)); }
EXPORT(long, signal, int number, long handler) { return HOST(signal)(TO_HOST(SIGNALS, number), handler); }

// The foreign struct is too small for glibc's, so its mask carries a key to the rest.
struct foreign_action { long handler; SIGACTION_TAIL };
EXPORT_AS(SIGACTION_SYMBOL, int, sigaction, int number, const struct foreign_action *action, struct foreign_action *old) {
  static struct sigaction saved[64];
  int host = TO_HOST(SIGNALS, number);
  struct sigaction next = {0}, previous;
  if (action && action->mask[0]) next = saved[host];
  if (action) next.sa_handler = (void *)action->handler;
  // The foreign SA_RESTART is 2, and SA_RESETHAND is 4.
  if (action) next.sa_flags &= ~(SA_RESTART | SA_RESETHAND);
  if (action) next.sa_flags |= (action->flags & 2 ? SA_RESTART : 0) | (action->flags & 4 ? SA_RESETHAND : 0);
  if (result((int)HOST(sigaction)(host, action ? &next : NULL, &previous)) == -1) return -1;
  if (old) saved[host] = previous, *old = (struct foreign_action){.handler = (long)previous.sa_handler, .mask = {1}};
  if (old) old->flags = previous.sa_flags & SA_RESTART ? 2 : 0;
  return 0;
}

// It is only ever a signal handler, so Linux calls it, with its own number.
PASS(int, siginterrupt)

EXPORT(int, waitpid, int pid, int *status, int options) {
  int reaped = result(kernel_waitpid(pid, status, options));
  if (reaped > 0 && status && *status & 0x7f) *status = TO_FOREIGN(SIGNALS, *status & 0x7f);
  return reaped;
}

// The foreign spawn objects are as small as a pointer, and hold one here.
struct actions { posix_spawn_file_actions_t host; int next_fd; };
struct attributes { posix_spawnattr_t host; int close_others, leads_group; };

EXPORT(int, posix_spawn_file_actions_init, struct actions **a) { return code(HOST(posix_spawn_file_actions_init)(*a = calloc(1, sizeof **a))); }
EXPORT(int, posix_spawn_file_actions_destroy, struct actions **a) { return HOST(posix_spawn_file_actions_destroy)(*a), free(*a), 0; }
EXPORT(int, posix_spawn_file_actions_addclose, struct actions **a, int fd) { return code(HOST(posix_spawn_file_actions_addclose)(*a, fd)); }
EXPORT(int, posix_spawn_file_actions_adddup2, struct actions **a, int from, int to) {
  (*a)->next_fd = to + 1;
  return code(HOST(posix_spawn_file_actions_adddup2)(*a, from, to));
}
EXPORT(int, posix_spawn_file_actions_addopen, struct actions **a, int fd, const char *path, int flags) {
  (*a)->next_fd = fd + 1;
  return code(HOST(posix_spawn_file_actions_addopen)(*a, fd, path, open_flags(flags), 0));
}
#if defined OS_darwin || defined OS_freebsd
EXPORT(int, posix_spawn_file_actions_addchdir_np, struct actions **a, const char *path) { return code(HOST(posix_spawn_file_actions_addchdir_np)(*a, path)); }
#endif
#ifdef OS_freebsd
EXPORT(int, posix_spawn_file_actions_addclosefrom_np, struct actions **a, int fd) { return code(HOST(posix_spawn_file_actions_addclosefrom_np)(*a, fd)); }
#endif

EXPORT(int, posix_spawnattr_init, struct attributes **a) { return code(HOST(posix_spawnattr_init)(*a = calloc(1, sizeof **a))); }
EXPORT(int, posix_spawnattr_destroy, struct attributes **a) { return free(*a), 0; }
EXPORT(int, posix_spawnattr_setflags, struct attributes **a, short flags) {
  (*a)->leads_group = flags & F_POSIX_SPAWN_SETPGROUP;
#ifdef F_POSIX_SPAWN_CLOEXEC_DEFAULT
  (*a)->close_others = flags & F_POSIX_SPAWN_CLOEXEC_DEFAULT;
  flags &= ~F_POSIX_SPAWN_CLOEXEC_DEFAULT;
#endif
  return code(HOST(posix_spawnattr_setflags)(*a, FLAGS_TO_HOST(SPAWN_FLAGS, flags)));
}

static int set_signals(long (*call)(), struct attributes *a, const uint32_t *foreign) {
  sigset_t host;
  sigemptyset(&host);
  for (const struct pair *s = SIGNALS; s < SIGNALS + COUNT(SIGNALS); s++) {
    if (s->foreign <= 32 && *foreign >> (s->foreign - 1) & 1) sigaddset(&host, s->host);
  }
  return code(call(a, &host));
}
EXPORT(int, posix_spawnattr_setsigdefault, struct attributes **a, const uint32_t *set) { return set_signals(HOST(posix_spawnattr_setsigdefault), *a, set); }
EXPORT(int, posix_spawnattr_setsigmask, struct attributes **a, const uint32_t *set) { return set_signals(HOST(posix_spawnattr_setsigmask), *a, set); }

EXPORT(int, posix_spawn, int *pid, const char *path, struct actions **actions, struct attributes **attributes, char **argv, char **envp) {
  if ((*attributes)->close_others) HOST(posix_spawn_file_actions_addclosefrom_np)(*actions, (*actions)->next_fd);
  // A Mac's sh is bash. run.ts sees to the one on the PATH.
  if (IS_DARWIN && !HOST(strcmp)(path, "/bin/sh")) path = "/bin/bash";
  int failure = code(HOST(posix_spawn)(pid, path, *actions, *attributes, argv, envp));
  if (!failure && !(*attributes)->leads_group) kernel_started_leader(*pid);
  return failure;
}
