// What the kernels of macOS and the BSDs do and Linux does not, over Linux's own ptys.
// stand_in.c includes this, and calls it with Linux's numbers. Each behaviour names the
// function that it follows, and has a test in model_checks.ts.
//
// It sees only the masters of this process, and what this process does to them.

#ifdef OS_freebsd
#define IS_FREEBSD 1
#else
#define IS_FREEBSD 0
#endif
#ifdef OS_darwin
#define IS_DARWIN 1
#else
#define IS_DARWIN 0
#endif

#define MAX_FD 1024
#define TICK_MS 10
// xnu's ptsclose waits 0.6 s, and FreeBSD's tty_drain 1 s. The 5 s of ttywflush elsewhere are cut to 1.
#define LAST_CLOSE_MS (IS_DARWIN ? 600 : 1000)
// A drain that nobody ends lasts for ever, or 300 s on FreeBSD. Here it fails after this long.
#define DRAIN_MS 500

static struct master {
  int number; // the pty's, plus 1; 0 for a descriptor that is no master
  int leader, leader_waits, abandoned_ms, line_length;
  struct termios2 fresh;
} masters[MAX_FD];
static int newest_master;
static struct termios2 last_settings[MAX_FD];

// What tests set and read, through stand_in_variable.
static long is_serial, pty_limit, lowest_rate, bytes_cut_off, dev_searches, ioctls_blocked;
EXPORT(long *, stand_in_variable, const char *name) {
  if (!HOST(strcmp)(name, "is_serial")) return &is_serial;
  if (!HOST(strcmp)(name, "pty_limit")) return &pty_limit;
  if (!HOST(strcmp)(name, "lowest_rate")) return &lowest_rate;
  if (!HOST(strcmp)(name, "bytes_cut_off")) return &bytes_cut_off;
  if (!HOST(strcmp)(name, "dev_searches")) return &dev_searches;
  return &ioctls_blocked;
}

static int busy;
static void lock(void) { while (__atomic_exchange_n(&busy, 1, __ATOMIC_ACQUIRE)) HOST(sched_yield)(); }
static void unlock(void) { __atomic_store_n(&busy, 0, __ATOMIC_RELEASE); }

static int refuse(int number) { return errno = number, -1; }
static int control(int fd, long request, void *argument) { return (int)HOST(ioctl)(fd, request, argument); }
static void pause_ms(long ms) { HOST(usleep)(ms * 1000); }
static long now_ms(void) {
  struct timespec time;
  HOST(clock_gettime)(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1000 + time.tv_nsec / 1000000;
}
static int events_on(int fd) {
  struct pollfd one = {fd, POLLIN, 0};
  HOST(poll)(&one, 1L, 0);
  return one.revents;
}

static int pty_number(int fd) {
  unsigned device;
  return control(fd, TIOCGDEV, &device) == -1 ? -1 : (int)((device & 0xff) | (device >> 12 & 0xfff00));
}
static int is_master(int fd) { return fd >= 0 && fd < MAX_FD && masters[fd].number; }
static int master_of(int fd) {
  int number = pty_number(fd);
  for (int master = 0; master < MAX_FD && number != -1; master++) {
    if (masters[master].number == number + 1) return master;
  }
  return -1;
}
static int has_output(int master) { return events_on(master) & POLLIN; }
static int slave_is_closed(int master) { return events_on(master) & POLLHUP; }
static void drop_output(int master) {
  if (has_output(master)) control(master, TCFLSH, (void *)TCIFLUSH);
}

// Closing and exiting

// The last close waits for a reader, and then drops the output: ttylclose; FreeBSD's ttydev_leave.
static void *watch_masters(void *unused) {
  for (;; pause_ms(TICK_MS)) {
    lock();
    for (int fd = 0; fd < MAX_FD; fd++) {
      struct master *m = masters + fd;
      if (!m->number) continue;
      m->abandoned_ms = slave_is_closed(fd) ? m->abandoned_ms + TICK_MS : 0;
      if (m->abandoned_ms >= LAST_CLOSE_MS) drop_output(fd);
      if (m->leader_waits && !has_output(fd)) m->leader_waits = 0, HOST(kill)(HOST(getpid)(), SIGCHLD);
    }
    unlock();
  }
  return unused;
}

// Past the limit: xnu's ptmx_get_ioctl; FreeBSD's pts_alloc.
static int kernel_openpt(int flags) {
  static unsigned long watcher;
  if (pty_limit) return refuse(IS_FREEBSD ? EAGAIN : ENXIO);
  int fd = (int)HOST(posix_openpt)(flags);
  if (fd == -1 || fd >= MAX_FD) return fd;
  lock();
  masters[fd] = (struct master){.number = pty_number(fd) + 1};
  control(fd, TCGETS2, &masters[fd].fresh);
  newest_master = fd;
  unlock();
  if (!watcher) HOST(pthread_create)(&watcher, NULL, watch_masters, NULL);
  return fd;
}

// The package starts a leader straight after it opens its pty.
static void kernel_started_leader(int pid) { masters[newest_master].leader = pid; }

// An exit lasts until the output was read or dropped: ttywait in xnu's proc_exit.
// FreeBSD's killjobc drops it at once if the slave is still open.
static int kernel_waitpid(int pid, int *status, int options) {
  siginfo_t info = {0};
  if (options & WNOHANG) {
    if ((int)HOST(waitid)(P_PID, pid, &info, WEXITED | WNOHANG | WNOWAIT) == -1) return -1;
    if (info.si_pid != pid) return 0;
  }
  for (int fd = 0; fd < MAX_FD && info.si_pid == pid; fd++) {
    if (!masters[fd].number || masters[fd].leader != pid || !has_output(fd)) continue;
    if (IS_FREEBSD && !slave_is_closed(fd)) drop_output(fd);
    else return masters[fd].leader_waits = 1, 0;
  }
  return (int)HOST(waitpid)(pid, status, options);
}

// A group that holds only zombies refuses a signal: xnu's killpg1. Others in it are sought among the next pids.
static int kernel_kill(int pid, int number) {
  siginfo_t info = {0};
  if (IS_DARWIN && pid < -1) HOST(waitid)(P_PID, -pid, &info, WEXITED | WNOHANG | WNOWAIT);
  int only_zombies = info.si_pid != 0;
  for (int other = -pid + 1; only_zombies && other < -pid + 500; other++) {
    only_zombies = (int)HOST(getpgid)(other) != -pid;
  }
  return only_zombies ? refuse(EPERM) : (int)HOST(kill)(pid, number);
}

// A first open resets a port: initSession in IOSerialBSDClient.cpp; FreeBSD's ttydev_open.
static int kernel_open(const char *path, int flags) {
  char was_closed[MAX_FD] = {0};
  for (int fd = 0; fd < MAX_FD && is_serial; fd++) was_closed[fd] = is_master(fd) && slave_is_closed(fd);
  int fd = (int)HOST(open)(path, flags);
  if (fd == -1 || fd >= MAX_FD) return fd;
  int master = master_of(fd);
  if (master != -1 && was_closed[master]) control(fd, TCSETS2, &masters[master].fresh);
  control(fd, TCGETS2, last_settings + fd);
  return fd;
}

// When macOS's serial driver will have sent what TIOCOUTQ leaves out: txload.
static long line_free_at;
static int draining;

// A non-blocking slave's last close does not wait at all: ttylclose.
// A port's last close drops the driver's queue: close in IOSerialBSDClient.cpp.
static int kernel_close(int fd) {
  int master = is_master(fd) ? -1 : master_of(fd);
  int hasty = master != -1 && !IS_FREEBSD && (int)HOST(fcntl)(fd, F_GETFL) & O_NONBLOCK;
  lock();
  if (is_master(fd) && masters[fd].leader_waits) HOST(kill)(HOST(getpid)(), SIGCHLD);
  if (is_master(fd)) masters[fd].number = 0;
  if (fd >= 0 && fd < MAX_FD) last_settings[fd].c_cflag = 0;
  int closed = (int)HOST(close)(fd), failure = errno;
  if (master != -1 && is_serial && slave_is_closed(master) && now_ms() < line_free_at) bytes_cut_off++;
  if (hasty && !is_serial && slave_is_closed(master)) drop_output(master);
  unlock();
  return errno = failure, closed;
}

// Settings

// A slave still answers after a hang-up: ptcclose and ptyioctl. FreeBSD's ttydev_enter refuses.
static int answers_though_gone(int fd) {
  if (errno == EIO && IS_FREEBSD) errno = ENXIO;
  return errno == EIO && fd < MAX_FD && last_settings[fd].c_cflag;
}

static int kernel_get(int fd, struct termios2 *settings) {
  struct stat status;
  // A port runs one ioctl at a time: iossioctl.
  if (draining) ioctls_blocked++;
  while (__atomic_load_n(&draining, __ATOMIC_ACQUIRE)) pause_ms(1);
  if (control(fd, TCGETS2, settings) == 0) {
    if (fd < MAX_FD) last_settings[fd] = *settings;
    return 0;
  }
  if (answers_though_gone(fd)) return *settings = last_settings[fd], 0;
  if (!IS_DARWIN || errno != ENOTTY) return -1;
  // mmioctl and soioctl.
  HOST(fstat)(fd, &status);
  if (S_ISCHR(status.st_mode)) return refuse(ENODEV);
  return refuse(S_ISSOCK(status.st_mode) ? EOPNOTSUPP : ENOTTY);
}

static int kernel_isatty(int fd) {
  return (int)HOST(isatty)(fd) || answers_though_gone(fd);
}

// A pty drains when its master has read: ttywait; FreeBSD's tty_drain.
static int kernel_drain(int fd) {
  if ((int)HOST(tcdrain)(fd) == -1) return answers_though_gone(fd) ? 0 : -1;
  if (is_serial) {
    draining = IS_DARWIN;
    while (now_ms() < line_free_at) pause_ms(1);
    return __atomic_store_n(&draining, 0, __ATOMIC_RELEASE), 0;
  }
  int master = master_of(fd);
  for (long start = now_ms(); master != -1 && has_output(master); pause_ms(1)) {
    if (now_ms() - start > DRAIN_MS) return refuse(EAGAIN);
  }
  return 0;
}

static void put_rates(struct termios2 *settings, unsigned input, unsigned output) {
  settings->c_cflag = (settings->c_cflag & ~(CBAUD | CIBAUD)) | BOTHER | BOTHER << IBSHIFT;
  settings->c_ispeed = input ? input : output;
  settings->c_ospeed = output;
  if (is_serial && (!lowest_rate || output < lowest_rate)) lowest_rate = output;
}

// FreeBSD's ttydevsw_defparam.
static unsigned clamped(unsigned rate) {
  if (!IS_FREEBSD || is_serial || rate == 0) return rate;
  if (rate < 50) return 50;
  return rate > 115200 ? 115200 : rate;
}

static int is_named(unsigned rate) {
  for (size_t i = 0; i < COUNT(RATES); i++) if (RATES[i] == rate) return 1;
  return rate == 460800 || rate == 921600 || rate == 1843200;
}

// TIOCSETA in tty.c. `softly` is CIGNORE, which leaves the hardware alone.
static int kernel_set(int fd, int when, struct termios2 *next, int softly) {
  struct termios2 old;
  if (kernel_get(fd, &old) == -1) return -1;
  // iossparam.
  if (is_serial && !softly && !is_named(next->c_ospeed)) return refuse(EINVAL);
  if (softly) next->c_cflag = old.c_cflag, put_rates(next, old.c_ispeed, old.c_ospeed);
  else put_rates(next, clamped(next->c_ispeed), clamped(next->c_ospeed));
  // ptyioctl.
  if (is_master(fd) && !IS_FREEBSD) drop_output(fd);
  if (when != TCSANOW && !is_master(fd) && kernel_drain(fd) == -1) return -1;
  int toggled = (old.c_lflag ^ next->c_lflag) & ICANON;
  int pending = toggled ? next->c_lflag & ICANON : old.c_lflag & PENDIN;
  if (pending && when != TCSAFLUSH && !IS_FREEBSD) next->c_lflag |= PENDIN;
  if (IS_FREEBSD) next->c_lflag &= ~PENDIN;
  return control(fd, TCSETS2 + when, next) == 0 || answers_though_gone(fd) ? 0 : -1;
}

// IOSSIOSPEED in iossioctl. A pty has no such ioctl.
static __attribute__((unused)) int kernel_set_rate(int fd, uint64_t rate) {
  struct termios2 settings;
  if (!is_serial) return refuse(ENOTTY);
  if (rate > 3000000 || kernel_get(fd, &settings) == -1) return refuse(EINVAL);
  put_rates(&settings, 0, rate);
  return control(fd, TCSETS2, &settings);
}

// Input and output

// Any look at the input clears PENDIN: ttypend.
static void look_at_input(int fd) {
  struct termios2 settings;
  if (control(fd, TCGETS2, &settings) == -1 || !(settings.c_lflag & PENDIN)) return;
  settings.c_lflag &= ~PENDIN;
  control(fd, TCSETS2, &settings);
}

// A read of a closing slave's output earns another second: FreeBSD's tty_drain.
static long kernel_read(int fd, void *buffer, long size) {
  if (!is_master(fd)) look_at_input(fd);
  long count = HOST(read)(fd, buffer, size);
  if (count > 0 && IS_FREEBSD && is_master(fd)) masters[fd].abandoned_ms = 0;
  return count;
}

// IEXTEN alone makes these special: ttyinput and ttread; FreeBSD's ttydisc_rint.
static int is_eaten(int master, uint8_t key) {
  struct termios2 s;
  if (control(master, TCGETS2, &s) == -1 || (s.c_lflag & (IEXTEN | ICANON)) != IEXTEN || key == 0) return 0;
  return key == s.c_cc[VLNEXT] || key == s.c_cc[VDISCARD] || (!IS_FREEBSD && s.c_lflag & ISIG && key == 0x19);
}

// A full line takes no more, not even its end, until it is killed: xnu's ttyinput. Returns how many of the bytes fit.
static long room_in_line(int master, const uint8_t *bytes, long size) {
  struct termios2 s;
  if (control(master, TCGETS2, &s) == -1 || !(s.c_lflag & ICANON)) return masters[master].line_length = 0, size;
  int length = masters[master].line_length;
  long fit = 0;
  for (; fit < size && (length < 1024 || bytes[fit] == s.c_cc[VKILL]); fit++) length = bytes[fit] < ' ' ? 0 : length + 1;
  return fit;
}

static void count_line(int master, const uint8_t *bytes, long size) {
  struct termios2 s;
  if (control(master, TCGETS2, &s) == -1 || !(s.c_lflag & ICANON)) return;
  int *length = &masters[master].line_length;
  for (long at = 0; at < size; at++) *length = bytes[at] < ' ' ? 0 : *length + 1;
}

static long kernel_write(int fd, const uint8_t *bytes, long size) {
  struct termios2 settings;
  if (is_master(fd)) look_at_input(fd);
  if (is_master(fd) && size > 0 && is_eaten(fd, bytes[0])) return 1;
  long fit = IS_DARWIN && is_master(fd) ? room_in_line(fd, bytes, size) : size;
  if (fit == 0 && size > 0) return 1;
  long count = HOST(write)(fd, bytes, fit);
  if (is_master(fd)) count_line(fd, bytes, count);
  // FreeBSD's ttydev_write.
  if (count == -1 && errno == EIO && IS_FREEBSD && !is_master(fd)) return refuse(ENXIO);
  if (count > 0 && IS_DARWIN && is_serial && !is_master(fd) && control(fd, TCGETS2, &settings) == 0) {
    line_free_at = now_ms() + count * 10000 / settings.c_ospeed;
  }
  return count;
}

static int kernel_ioctl(int fd, long request, int *argument) {
  static int lines;
  if (is_serial && request == TIOCMBIS) return lines |= *argument, 0;
  if (is_serial && request == TIOCMBIC) return lines &= ~*argument, 0;
  if (is_serial && request == TIOCMSET) return lines = *argument & ~TIOCM_CTS, 0;
  if (is_serial && request == TIOCMGET) return *argument = lines | (lines & TIOCM_RTS ? TIOCM_CTS : 0), 0;
  if (request == FIONREAD) look_at_input(fd);
  // A pty's output queue is what its master has not read.
  int master = request == TIOCOUTQ && !is_serial ? master_of(fd) : -1;
  if (master != -1) return has_output(master), control(master, FIONREAD, argument);
  if (control(fd, request, argument) == 0) return 0;
  if ((request == FIONREAD || request == TIOCOUTQ) && answers_though_gone(fd)) return *argument = 0;
  return -1;
}

// xnu's ttyblock and ttyunblock.
static int kernel_flow(int fd, int action) {
  struct termios2 settings;
  int sends = action == TCIOFF || action == TCION;
  if (IS_DARWIN && sends && control(fd, TCGETS2, &settings) == 0 && !(settings.c_iflag & IXOFF)) return 0;
  return (int)HOST(tcflow)(fd, action);
}

// TIOCSPGRP in tty.c.
static int kernel_set_group(int fd, int group) {
  if ((int)HOST(tcsetpgrp)(fd, group) == 0) return 0;
#if defined OS_darwin || defined OS_openbsd
  return refuse(errno == ESRCH ? EINVAL : errno);
#else
  return refuse(errno == ESRCH ? EPERM : errno);
#endif
}

// FreeBSD's ttydisc_read_poll counts any input, whatever MIN is. This models it for input that is there already.
static int kernel_select(int count, uint8_t *readable, uint8_t *writable, void *failed, void *timeout) {
  for (int fd = 0; IS_FREEBSD && readable && fd < count; fd++) {
    struct termios2 settings;
    int queued = 0;
    if (!(readable[fd / 8] >> fd % 8 & 1) || is_master(fd) || control(fd, TCGETS2, &settings) == -1) continue;
    if (settings.c_cc[VMIN] < 2 || control(fd, FIONREAD, &queued) == -1 || queued == 0) continue;
    memset(readable, 0, (count + 7) / 8);
    if (writable) memset(writable, 0, (count + 7) / 8);
    return readable[fd / 8] = 1 << fd % 8, 1;
  }
  return (int)HOST(select)(count, readable, writable, failed, timeout);
}
