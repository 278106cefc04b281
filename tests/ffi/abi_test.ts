import { assert, assertEquals, assertThrows } from "@std/assert";
import { CODED_RATES } from "../../ffi/abi/linux.ts";
import { errnoNames } from "../../ffi/errno_names.ts";
import {
  DARWIN_ONLY,
  LAYOUTS,
  LINUX_ONLY,
  OPAQUE_SIZE,
  POSIX,
  signalNames,
  SYSTEMS,
} from "../../ffi/system.ts";
import * as tty from "../../mod.ts";
import { ABI_FIXTURES } from "../support/fixtures.ts";
import { test } from "../support/test.ts";

const { ABIS, Termios } = tty;
const rateOf = (name) =>
  ({ EXTA: 19200, EXTB: 38400 })[name] ?? Number(name.slice(1));

for (const { target, os, structs, types, constants } of ABI_FIXTURES) {
  const abi = ABIS[os];
  const all = Object.assign({}, ...Object.values(constants));

  test(`${target}: struct termios has the layout of the headers`, () => {
    const fields = Object.entries(structs.termios.fields).map((
      [name, field],
    ) => [name.replace(/^__/, ""), field]);
    assertEquals(abi.termios, {
      size: structs.termios.size,
      fields: Object.fromEntries(fields),
    });
  });

  test(`${target}: every flag, index and action has the value of the headers`, () => {
    for (const group of ["iflag", "oflag", "cflag", "lflag", "cc", "actions"]) {
      for (const [name, value] of Object.entries(constants[group])) {
        assertEquals(abi.constants[group][name], value, name);
        assert(name in tty, `${name} is not exported`);
      }
    }
  });

  test(`${target}: every speed is there, as its rate`, () => {
    for (const [name, value] of Object.entries(constants.speed)) {
      assertEquals(
        abi.constants.speed[name],
        Number.isNaN(rateOf(name)) ? value : rateOf(name),
        name,
      );
      assert(name in tty, `${name} is not exported`);
    }
  });

  test(`${target}: ioctls, open flags, signals and errno names match the headers`, () => {
    const only = { linux: LINUX_ONLY, darwin: DARWIN_ONLY }[os];
    const unchecked = [];
    for (
      const [name, value] of Object.entries({
        ...POSIX,
        ...SYSTEMS[os],
        ...only,
      })
    ) {
      if (name in all) assertEquals(value, all[name], name);
      else if (
        value !== 0 || name !== "POSIX_SPAWN_SETSID"
      ) {
        unchecked.push(name);
      }
    }
    // The fixtures lack these. The C probe covers them, and tests/pty the PIDFD flag.
    // F_GETPATH was read from xnu's <sys/fcntl.h>.
    assertEquals(
      unchecked.filter((name) =>
        !/^(EPOLL|SYS_|_SC_|PROT_|MAP_|MFD_|ASYNC_|PIDFD_|[FX]_OK|WNOHANG|WUNTRACED|SEEK_CUR|SA_RESETHAND|F_GETPATH)/
          .test(name)
      ),
      [],
    );
    signalNames(os).forEach((name, index) =>
      assertEquals(constants.signals[name], index + 1, name)
    );
    const names = errnoNames(os);
    for (const [name, number] of Object.entries(constants.errno)) {
      if (name !== "ELAST") {
        assertEquals(constants.errno[names[number]], number, name);
      }
    }
    for (
      const type of [
        "posix_spawnattr_t",
        "posix_spawn_file_actions_t",
        "sigset_t",
        "struct sigaction",
      ]
    ) {
      assert(types[type] <= OPAQUE_SIZE, type);
    }
    assertEquals([
      structs.winsize.size,
      structs.pollfd.size,
      structs.timeval.size,
    ], [8, 8, 16]);
  });

  if (os !== "linux") continue;
  test(`${target}: speed codes and the kernel's structs match the headers`, () => {
    for (const rate of CODED_RATES) {
      const code = new Termios(abi).set({ ospeed: rate }).c_cflag;
      assertEquals(code, constants.kernel_speed[`B${rate}`], `B${rate}`);
    }
    for (const struct of ["termios2", "serial_rs485"]) {
      for (const [name, value] of Object.entries(LAYOUTS[struct])) {
        assertEquals(
          value,
          name === "size"
            ? structs[struct].size
            : structs[struct].fields[name].offset,
        );
      }
    }
  });
}

test("no table holds a name that its system's headers lack", () => {
  assertEquals(ABI_FIXTURES.length, 9);
  for (const [os, { constants }] of Object.entries(ABIS)) {
    for (const [group, table] of Object.entries(constants)) {
      const known = ABI_FIXTURES.filter((fixture) => fixture.os === os)
        .flatMap((fixture) => Object.keys(fixture.constants[group]));
      assertEquals(
        Object.keys(table).filter((name) => !known.includes(name)),
        [],
        `${os} ${group}`,
      );
    }
  }
});

test("the exported constants are the host's, and undefined where it lacks them", () => {
  const host = Object.assign(
    {},
    ...Object.values(ABIS[Deno.build.os].constants),
  );
  const names = Object.keys(tty).filter((name) =>
    /^[A-Z_\d]+$/.test(name) && !["ABIS", "END_OF_INPUT"].includes(name)
  );
  assert(names.length > 150);
  for (const name of names) assertEquals(tty[name], host[name], name);
});

test("the tables cannot be changed", () => {
  assertThrows(() => ABIS.linux.termios.size = 1, TypeError);
  assertThrows(() => ABIS.darwin.constants.lflag.ECHO = 1, TypeError);
});
