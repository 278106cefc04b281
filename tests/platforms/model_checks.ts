// Each behaviour of kernel_model.c, through bare libc calls, held against its row of traits.
import { assert, assertEquals } from "@std/assert";
import { errno, errnoName, system } from "../../ffi/libc.ts";
import { toCString } from "../../ffi/memory.ts";
import { isReady, READ } from "../../ffi/readiness.ts";
import { traits } from "../../ffi/traits.ts";
import { POSIX, SYS } from "../../ffi/system.ts";
import {
  openTerminal,
  tcgetattr,
  TCIOFF,
  TCSANOW,
  Termios,
} from "../../mod.ts";
import { queryInt } from "../../src/calls/fd.ts";
import { closeAll, readOnce } from "../../src/io/syscalls.ts";
import { Child } from "../../src/process/child.ts";
import { resolveCommand } from "../../src/process/command.ts";
import { launch } from "../../src/process/launch.ts";
import { openPair } from "../../src/pty/pair.ts";
import { text, utf8 } from "../support/bytes.ts";
import { isPending } from "../support/errors.ts";
import { eventually, isGone, startScript } from "../support/session.ts";
import { asSerialDevice, switchedOn, take } from "./model.ts";
import { test } from "../support/test.ts";

const libc = system();
const buffer = new Uint8Array(4096);
const write = (fd, keys) => libc.write(fd, utf8(keys), BigInt(keys.length));
const read = (fd) =>
  text(buffer.subarray(0, Math.max(0, readOnce(fd, buffer))));
const outcome = (result) => Number(result) === -1 ? errnoName(errno()) : "ok";

function barePty(changes = {}) {
  const pair = openPair({
    settings: Termios.sane().set({ ECHO: false, ...changes }),
  });
  const open = new Set([pair.master, pair.slave]);
  const close = (fd) => open.delete(fd) && closeAll(fd);
  return { ...pair, close, [Symbol.dispose]: () => open.forEach(close) };
}

const setBare = (fd, changes) =>
  libc.tcsetattr(fd, TCSANOW, tcgetattr(fd).set(changes).toBytes());

test("model: a slave's last close drops unread output", async () => {
  assert(traits.lastCloseDropsOutput);
  using pty = barePty();
  write(pty.slave, "lost");
  await eventually(() => queryInt(pty.master, SYS.FIONREAD) === 4);
  pty.close(pty.slave);
  await eventually(() => queryInt(pty.master, SYS.FIONREAD) === 0);
  assertEquals(read(pty.master), "");
});

test("model: a leader's exit waits for the reader, or drops the output", async () => {
  using pty = barePty();
  const { status } = new Child(
    launch(resolveCommand("printf", { args: ["last"] }), pty.name),
  );
  assertEquals(await isPending(status, 300), traits.leaderExitWaitsForReader);
  assertEquals(read(pty.master), traits.leaderExitDropsOutput ? "" : "last");
  await status;
});

test("model: a group of zombies", async () => {
  using pty = barePty();
  const pid = launch(resolveCommand("true", {}), pty.name);
  await eventually(() => isGone(pid));
  const code = outcome(libc.kill(-pid, 0));
  await new Child(pid).status;
  assertEquals(code, Deno.build.os === "darwin" ? "EPERM" : "ok");
});

test("model: a line of 1,024 bytes loses its Enter", () => {
  using pty = barePty();
  write(pty.master, "x".repeat(1024));
  write(pty.master, "\r");
  assertEquals(read(pty.slave).length, Deno.build.os === "darwin" ? 0 : 1025);
});

test("model: settings through a master", () => {
  using pty = barePty();
  write(pty.slave, "kept");
  setBare(pty.master, { VINTR: "^G" });
  assertEquals(read(pty.master), traits.masterSettingsDropOutput ? "" : "kept");
});

test("model: a drain waits for the master", () => {
  using pty = barePty();
  write(pty.slave, "abc");
  assertEquals(queryInt(pty.slave, SYS.TIOCOUTQ), 3);
  assertEquals(
    outcome(libc.tcdrain(pty.slave)) === "EAGAIN",
    traits.ptyDrainWaitsForReader,
  );
  read(pty.master);
  assertEquals(libc.tcdrain(pty.slave), 0);
});

test("model: turning ICANON on sets PENDIN, until the next key", () => {
  using pty = barePty({ ICANON: false });
  setBare(pty.slave, { ICANON: true });
  assertEquals(tcgetattr(pty.slave).get("PENDIN"), Deno.build.os !== "freebsd");
  write(pty.master, "a");
  assertEquals(tcgetattr(pty.slave).get("PENDIN"), false);
});

test("model: IEXTEN alone takes Ctrl-V and Ctrl-O", () => {
  using pty = barePty({ ICANON: false });
  for (const key of "\x16\x0fa") write(pty.master, key);
  assertEquals(read(pty.slave) === "a", traits.extendedKeysWorkWithoutLines);
});

test("model: the codes of some failures", () => {
  const nothing = libc.open(toCString("/dev/null"), POSIX.O_RDWR);
  const code = outcome(libc.tcgetattr(nothing, buffer));
  closeAll(nothing);
  assertEquals(code, Deno.build.os === "darwin" ? "ENODEV" : "ENOTTY");
  using _limit = switchedOn("pty_limit");
  assertEquals(outcome(libc.posix_openpt(POSIX.O_RDWR)), traits.noPtyLeft);
});

test("model: tcsetpgrp to no group", async () => {
  await using session = startScript(
    `try { tty.tcsetpgrp(0, 2 ** 31 - 2) } catch ({ code }) { console.log(code) }`,
  );
  assertEquals(await session.rest(), `${traits.noSuchGroup}\r\n`);
});

test("model: TCIOFF without IXOFF", () => {
  using pty = barePty();
  libc.tcflow(pty.slave, TCIOFF);
  assertEquals(read(pty.master), traits.flowCharactersNeedIxoff ? "" : "\x13");
});

test("model: a slave that has hung up", () => {
  using pty = barePty();
  pty.close(pty.master);
  assertEquals(
    libc.tcgetattr(pty.slave, buffer) === 0,
    traits.answersAfterHangUp,
  );
  assertEquals(outcome(write(pty.slave, "a")), traits.writeAfterHangUp);
});

test("model: readiness under MIN", async () => {
  using pty = barePty({ ICANON: false, VMIN: 3 });
  write(pty.master, "a");
  await eventually(() => queryInt(pty.slave, SYS.FIONREAD) === 1);
  assertEquals(isReady(pty.slave, READ), !traits.readinessHonoursMin);
});

test("model: a pty's rates", () => {
  using pty = barePty();
  setBare(pty.slave, { ospeed: 230400 });
  assertEquals(
    tcgetattr(pty.slave).get("ospeed"),
    traits.ptyRateLimits[1] ?? 230400,
  );
});

test("model: a port refuses a rate with no name, and is reset by a first open", () => {
  using pty = barePty();
  using _serial = asSerialDevice();
  assertEquals(outcome(setBare(pty.slave, { ospeed: 250000 })), "EINVAL");
  pty.close(pty.slave);
  using again = openTerminal(pty.name);
  assertEquals(tcgetattr(again).get("ECHO"), traits.firstOpenResetsSettings);
});

test("model: a port's hidden queue is cut off by a close, and its drain blocks ioctls", async () => {
  using pty = barePty({ ospeed: 9600 });
  using _serial = asSerialDevice();
  write(pty.slave, "x".repeat(300));
  assertEquals(queryInt(pty.slave, SYS.TIOCOUTQ), 0);
  const drained = libc.tcdrainAsync(pty.slave);
  while (await isPending(drained, 1)) tcgetattr(pty.slave);
  assertEquals(take("ioctls_blocked") > 0, traits.drainBlocksIoctls);
  write(pty.slave, "x".repeat(100));
  pty.close(pty.slave);
  assertEquals(take("bytes_cut_off") > 0, traits.driverHidesOutput);
});
