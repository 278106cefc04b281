// Stands in front of libc, and makes a pty act as a USB adapter that QEMU does
// not have: it rounds rates to 3 MHz over a divisor, has part of RS-485, and
// logs each state of its modem lines. CTS follows RTS. It keeps a serial_struct,
// and can be told to refuse changes to it, or to refuse flock.
#define _GNU_SOURCE
#include <asm/ioctls.h>
#include <asm/termbits.h>
#include <dlfcn.h>
#include <errno.h>
#include <linux/serial.h>

static struct serial_rs485 rs485 = {.flags = SER_RS485_TERMINATE_BUS};
static struct serial_struct serial = {.flags = ASYNC_SKIP_TEST, .baud_base = 3000000};

enum { DTR = 2, RTS = 4, CTS = 32, GET_LOG = 0x7fff0001, SET_REFUSAL, GET_BREAK, SET_NO_FLOCK };
static int lines = DTR | RTS, refusal, breaking, no_flock;
static unsigned char logged, states[64];

static int set_lines(int next) {
  lines = next & (DTR | RTS);
  if (logged < sizeof states) states[logged++] = lines;
  return 0;
}

int flock(int fd, int operation) {
  if (no_flock) return errno = EOPNOTSUPP, -1;
  int (*next)(int, int) = dlsym(RTLD_NEXT, "flock");
  return next(fd, operation);
}

int ioctl(int fd, unsigned long request, void *argument) {
  if (request == TIOCMBIS) return set_lines(lines | *(int *)argument);
  if (request == TIOCMBIC) return set_lines(lines & ~*(int *)argument);
  if (request == TIOCMSET) return set_lines(*(int *)argument);
  if (request == TIOCMGET) return *(int *)argument = lines | (lines & RTS ? CTS : 0), 0;
  if (request == TIOCSBRK || request == TIOCCBRK) return breaking = request == TIOCSBRK, 0;
  if (request == GET_BREAK) return breaking;
  if (request == SET_NO_FLOCK) return no_flock = *(int *)argument, 0;
  if (request == GET_LOG) {
    int count = logged;
    __builtin_memcpy(argument, states, logged);
    return logged = 0, count;
  }
  if (request == TIOCGSERIAL) return *(struct serial_struct *)argument = serial, 0;
  if (request == TIOCSSERIAL) return refusal ? (errno = refusal, -1) : (serial = *(struct serial_struct *)argument, 0);
  if (request == SET_REFUSAL) return refusal = *(int *)argument, 0;
  if (request == TIOCGRS485) {
    *(struct serial_rs485 *)argument = rs485;
    return 0;
  }
  if (request == TIOCSRS485) {
    rs485 = *(struct serial_rs485 *)argument;
    rs485.flags &= ~SER_RS485_RX_DURING_TX;
    // As stm32-usart does where the board has no pin to stop it.
    if (rs485.delay_rts_before_send == 32) rs485.flags |= SER_RS485_RX_DURING_TX;
    if (rs485.delay_rts_after_send > 100) rs485.delay_rts_after_send = 100;
    return 0;
  }
  struct termios2 *settings = argument;
  if ((request == TCSETS2 || request == TCSETSW2) && (settings->c_cflag & CBAUD) == BOTHER) {
    unsigned divisor = (3000000 + settings->c_ospeed / 2) / settings->c_ospeed;
    settings->c_ispeed = settings->c_ospeed = 3000000 / (divisor ? divisor : 1);
  }
  int (*next)(int, unsigned long, void *) = dlsym(RTLD_NEXT, "ioctl");
  return next(fd, request, argument);
}
