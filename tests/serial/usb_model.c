// Stands in front of libc, and makes a pty answer as one of Linux's USB serial drivers.
// Bytes pass through the pty at once. What is modelled is when they would have left the
// wire, and what the driver would say meanwhile. It acts on the pty that was last locked.
//
//   acm    cdc-acm: counts each unfinished request at its full size, and can flush
//   ftdi   ftdi_sio: tcdrain asks the chip; TIOCSERGETLSR repeats an old status packet
//   plain  pl2303 and ch341: cannot see into the chip
//
// The last two cannot flush. With CRTSCTS, their CTS follows RTS.
#define _GNU_SOURCE
#include <asm/ioctls.h>
#include <asm/termbits.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#define IS(name) (strcmp(DRIVER, name) == 0)
#define NEXT(name) ((long (*)())dlsym(RTLD_NEXT, #name))
enum { RTS = 4, CTS = 32, CHIP = 256, REQUEST = 1280, PACKET = 64, STATUS_MS = 16, CLOSING_WAIT_MS = 30000 };
enum { ASK_STATE = 0x7fff0002, STALL = 0x7fff0003, INTERRUPT_DRAIN = 0x7fff0004 };

static unsigned device;
static int descriptors, lines = RTS, stalled, flow, busy;
static double rate = 9600, unsent, dropped, updated, written_at, opened_at, raw_after;
// What is left of each request, oldest first.
static double requests[4096];
static int first, last;

static void lock(void) { while (__atomic_exchange_n(&busy, 1, __ATOMIC_ACQUIRE)); }
static void unlock(void) { __atomic_store_n(&busy, 0, __ATOMIC_RELEASE); }
static int control(int fd, long request, void *argument) { return syscall(SYS_ioctl, fd, request, argument); }
static double now_ms(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}

static int is_port(int fd) {
  unsigned its, number;
  int failure = errno;
  int is = control(fd, TIOCGDEV, &its) == 0 && its == device && control(fd, TIOCGPTN, &number) == -1;
  return errno = failure, is;
}

static void advance(void) {
  lock();
  int held = stalled || (!IS("acm") && flow && !(lines & RTS));
  double time = now_ms(), sent = held ? 0 : (time - updated) * rate / 10000;
  updated = time;
  unsent = unsent > sent ? unsent - sent : 0;
  while (first < last && sent >= requests[first % 4096]) sent -= requests[first++ % 4096];
  if (first < last) requests[first % 4096] -= sent;
  unlock();
}

static void drop(void) { dropped += unsent, unsent = 0, first = last; }

static int queued(void) {
  advance();
  if (IS("acm")) return (last - first) * REQUEST;
  return unsent > CHIP ? ((int)(unsent - CHIP) / PACKET + 1) * PACKET : 0;
}

static void wait_until_sent(double limit) {
  for (double start = now_ms(); (queued() > 0 || (IS("ftdi") && unsent > 0)) && now_ms() - start < limit;) usleep(1000);
}

int open(const char *path, int flags, ...) { return opened_at = now_ms(), NEXT(open)(path, flags); }

int flock(int fd, int operation) {
  int result = NEXT(flock)(fd, operation);
  if (result == 0 && operation & LOCK_EX) {
    control(fd, TIOCGDEV, &device);
    descriptors = 1, lines = RTS, stalled = 0, raw_after = -1, unsent = dropped = 0, first = last;
  }
  return result;
}

int fcntl(int fd, int command, ...) {
  __builtin_va_list list;
  __builtin_va_start(list, command);
  long argument = __builtin_va_arg(list, long);
  __builtin_va_end(list);
  if (command == F_DUPFD_CLOEXEC && is_port(fd)) descriptors++;
  return NEXT(fcntl)(fd, command, argument);
}

static int noting_settings(int fd, int result) {
  struct termios2 settings;
  int failure = errno;
  if (!is_port(fd) || control(fd, TCGETS2, &settings) == -1) return errno = failure, result;
  if (raw_after < 0) raw_after = now_ms() - opened_at;
  advance();
  rate = settings.c_ospeed, flow = settings.c_cflag & CRTSCTS;
  return errno = failure, result;
}

int tcsetattr(int fd, int when, void *settings) { return noting_settings(fd, NEXT(tcsetattr)(fd, when, settings)); }

ssize_t write(int fd, const void *bytes, size_t size) {
  ssize_t count = NEXT(write)(fd, bytes, size);
  if (count <= 0 || !is_port(fd)) return count;
  advance();
  lock();
  unsent += count, written_at = now_ms();
  for (ssize_t left = count; left > 0; left -= REQUEST) requests[last++ % 4096] = left < REQUEST ? left : REQUEST;
  unlock();
  return count;
}

// Set by INTERRUPT_DRAIN: the next tcdrain fails, as if a signal had come.
static volatile int interrupts_drain;

int tcdrain(int fd) {
  if (is_port(fd) && interrupts_drain) return interrupts_drain = 0, errno = EINTR, -1;
  if (is_port(fd)) wait_until_sent(1e18);
  return NEXT(tcdrain)(fd);
}

int tcflush(int fd, int queue) {
  if (is_port(fd) && IS("acm") && queue != TCIFLUSH) advance(), drop();
  return NEXT(tcflush)(fd, queue);
}

int close(int fd) {
  int is_last = is_port(fd) && --descriptors == 0;
  int result = syscall(SYS_close, fd);
  if (is_last) wait_until_sent(CLOSING_WAIT_MS);
  return result;
}

int ioctl(int fd, unsigned long request, void *argument) {
  int *word = argument, unread = 0;
  if (request == ASK_STATE) return advance(), memcpy(argument, (double[]){unsent, dropped, raw_after}, 24), 0;
  if (request == STALL) return advance(), stalled = *word, 0;
  if (request == INTERRUPT_DRAIN) return interrupts_drain = 1, 0;
  if (request == TCSETS2) return noting_settings(fd, control(fd, request, argument));
  if (!is_port(fd)) return control(fd, request, argument);
  if (request == TIOCOUTQ) return *word = queued(), 0;
  if (request == TIOCSERGETLSR && IS("ftdi")) {
    advance();
    control(fd, FIONREAD, &unread);
    // Status packets stop while input is throttled.
    return *word = unread < 3968 && (unsent == 0 || now_ms() - written_at < STATUS_MS), 0;
  }
  if (!getenv("TERMIOS_TEST_MODEM_LINES")) return control(fd, request, argument);
  if (request == TIOCMBIS) return advance(), lines |= *word, 0;
  if (request == TIOCMBIC) return advance(), lines &= ~*word, 0;
  if (request == TIOCMGET) return *word = lines | (lines & RTS || IS("acm") ? CTS : 0), 0;
  return control(fd, request, argument);
}
