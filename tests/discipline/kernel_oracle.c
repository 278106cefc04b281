// Plays scripts on real ptys. Each line of input is a step, "<letter> <number>
// <hex>", and gets one line of output: what the kernel did. See scripts.ts.
#define _GNU_SOURCE
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

static int master = -1, slave = -1;
static unsigned char data[16384], buffer[65536];
static sigset_t keys;

static void check(int ok, const char *what) {
  if (ok) return;
  perror(what);
  exit(1);
}

static void print_hex(const char *label, int count) {
  printf(" %s=", label);
  for (int i = 0; i < count; i++) printf("%02x", buffer[i]);
}

static void new_pty(void) {
  close(slave);
  close(master);
  master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
  check(master >= 0 && unlockpt(master) == 0, "posix_openpt");
  slave = open(ptsname(master), O_RDWR | O_NOCTTY | O_NONBLOCK);
  check(slave >= 0 && ioctl(slave, TIOCSCTTY, 0) == 0, "TIOCSCTTY");
}

// A read that finds nothing first waits for the kernel to process what is on its way.
static int read_input(int max) {
  int count = read(slave, buffer, max);
  if (count >= 0) print_hex("read", count);
  return count;
}

static void report(int read_all) {
  while (read_all && read_input(4096) > 0) continue;
  int filled = 0, count;
  while ((count = read(master, buffer + filled, sizeof buffer - filled)) > 0) filled += count;
  if (filled > 0) print_hex("output", filled);
  struct timespec now = {0, 0};
  for (int number; (number = sigtimedwait(&keys, NULL, &now)) > 0;) {
    printf(" %s", number == SIGINT ? "SIGINT" : number == SIGQUIT ? "SIGQUIT" : "SIGTSTP");
  }
}

int main(void) {
  sigset_t all;
  sigfillset(&all);
  sigdelset(&all, SIGTERM);
  sigprocmask(SIG_BLOCK, &all, NULL);
  sigemptyset(&keys);
  sigaddset(&keys, SIGINT);
  sigaddset(&keys, SIGQUIT);
  sigaddset(&keys, SIGTSTP);
  check(setsid() > 0, "setsid");

  char *line = NULL;
  size_t size = 0;
  int eager = 0;
  while (getline(&line, &size, stdin) > 0) {
    char *hex;
    int number = strtol(line + 2, &hex, 10), length = 0;
    for (hex++; hex[0] != '\n'; hex += 2) {
      data[length++] = strtol((char[]){hex[0], hex[1], 0}, NULL, 16);
    }
    switch (line[0]) {
    case 'N':
      new_pty();
      eager = number;
      break;
    case 'S':
      check(ioctl(slave, TCSETS + number, data) == 0, "TCSETS");
      break;
    case 'T':
      // TIOCSTI is synchronous, so with it the input need not be read after each byte.
      for (int i = 0; i < length; i++) {
        check(eager ? write(master, data + i, 1) == 1 : ioctl(slave, TIOCSTI, data + i) == 0, "type");
        report(eager);
      }
      break;
    case 'W':
      number = write(slave, data, length);
      printf(" wrote=%d", number < 0 ? 0 : number);
      break;
    case 'R':
      read_input(number);
      break;
    case 'F':
      check(tcflush(slave, number) == 0, "tcflush");
      break;
    case 'X':
      check(tcflow(slave, number) == 0, "tcflow");
      break;
    }
    report(eager);
    putchar('\n');
  }
  return 0;
}
