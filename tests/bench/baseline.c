// The work of the benchmarks in plain C. Prints nanoseconds for one unit of it.
//   baseline get|set|stream|key|spawn COUNT
#define _GNU_SOURCE
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

static char buffer[65536];

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e9 + time.tv_nsec;
}

static int open_master(void) {
  int master = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
  if (master < 0 || grantpt(master) || unlockpt(master)) exit(1);
  return master;
}

static int start(char **argv) {
  int master = open_master();
  posix_spawn_file_actions_t actions;
  posix_spawnattr_t attributes;
  pid_t pid;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, 0, ptsname(master), O_RDWR, 0);
  posix_spawn_file_actions_adddup2(&actions, 0, 1);
  posix_spawn_file_actions_adddup2(&actions, 0, 2);
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);
  if (posix_spawnp(&pid, argv[0], &actions, &attributes, argv, environ)) exit(1);
  posix_spawn_file_actions_destroy(&actions);
  return master;
}

static long finish(int master) {
  long total = 0;
  for (ssize_t count; (count = read(master, buffer, sizeof buffer)) > 0;) total += count;
  wait(NULL);
  close(master);
  return total;
}

// The far end of the row "serial": prints a pty's name, and sends back whatever comes.
static int echo(void) {
  int master = open_master();
  if (open(ptsname(master), O_RDWR | O_NOCTTY) < 0) return 1;
  puts(ptsname(master));
  fflush(stdout);
  for (ssize_t count; (count = read(master, buffer, sizeof buffer)) > 0;) {
    if (write(master, buffer, count) != count) return 1;
  }
  return 0;
}

int main(int argc, char **argv) {
  if (argc == 2 && !strcmp(argv[1], "echo")) return echo();
  if (argc != 3) return 2;
  const char *work = argv[1];
  long count = atol(argv[2]);
  int fd = -1;
  struct termios settings;
  if (!strcmp(work, "get") || !strcmp(work, "set")) {
    fd = open(ptsname(open_master()), O_RDWR | O_NOCTTY);
    tcgetattr(fd, &settings);
  } else if (!strcmp(work, "key")) {
    fd = start((char *[]){"sh", "-c", "stty raw -echo; printf .; exec cat", NULL});
    if (read(fd, buffer, 1) != 1) return 1;
  }
  int failed = 0;
  double started = now();
  if (!strcmp(work, "get")) {
    for (long i = 0; i < count; i++) failed |= tcgetattr(fd, &settings);
  } else if (!strcmp(work, "set")) {
    for (long i = 0; i < count; i++) failed |= tcsetattr(fd, TCSANOW, &settings);
  } else if (!strcmp(work, "key")) {
    for (long i = 0; i < count; i++) failed |= write(fd, "k", 1) != 1 || read(fd, buffer, 64) != 1;
  } else if (!strcmp(work, "spawn")) {
    for (long i = 0; i < count; i++) failed |= finish(start((char *[]){"sh", "-c", "echo hi", NULL})) != 4;
  } else {
    failed = finish(start((char *[]){"sh", "-c", "stty raw; exec head -c $0 /dev/zero", argv[2], NULL})) != count;
  }
  printf("%f\n", (now() - started) / count);
  return failed != 0;
}
