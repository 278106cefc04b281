// What the kernels differ in, and the package must make alike. It runs on every system and stand-in.
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { InterruptibleCall } from "../../ffi/interruptible.ts";
import { system } from "../../ffi/libc.ts";
import { toCString } from "../../ffi/memory.ts";
import { ThreadKeys } from "../../ffi/thread_keys.ts";
import {
  applySettings,
  cbreakMode,
  noEchoMode,
  rawMode,
  tcgetattr,
  TCSADRAIN,
  TCSAFLUSH,
  tcsetattr,
} from "../../mod.ts";
import { tcdrain, tcdrainAsync } from "../../src/calls/line_control.ts";
import { tcsetwinsize } from "../../src/calls/window_size.ts";
import { closeAll } from "../../src/io/syscalls.ts";
import { Child } from "../../src/process/child.ts";
import { resolveCommand } from "../../src/process/command.ts";
import { launch } from "../../src/process/launch.ts";
import { openPty, spawnPty } from "../../src/pty/mod.ts";
import { openSerial } from "../../src/serial/mod.ts";
import { runStty } from "../../src/stty/command.ts";
import { LINE_END } from "../support/bytes.ts";
import { assertFails } from "../support/errors.ts";
import { printedBy } from "../support/programs.ts";
import {
  eventually,
  isGone,
  readText,
  startScript,
} from "../support/session.ts";
import { test } from "../support/test.ts";

/** Longer than any kernel model keeps output that nobody reads. */
const late = () => new Promise((resolve) => setTimeout(resolve, 1400));
const all = (terminal) => new Response(terminal.readable).text();

test("a child's last output is kept for a late reader, and for one that pauses near the end", async () => {
  await using brief = spawnPty("echo", { args: ["last"] });
  const size = (256 << 10) + 4096 + 2000;
  await using long = spawnPty("head", { args: ["-c", `${size}`, "/dev/zero"] });
  await long.readExactly(4096);
  await Promise.all([late(), late()]);
  await late();
  assertEquals([await all(brief), (await all(long)).length], [
    "last\r\n",
    size - 4096,
  ]);
});

test("a script that kills its child, and reads no more, ends", async () => {
  const printed = await printedBy(`
    const child = pty.spawnPty("yes");
    await child.read(new Uint8Array(1));
    child.kill("SIGKILL");
    console.log("killed");`);
  assertEquals(printed, "killed\n");
});

test("a group that holds only a zombie is not taken for another user's", async () => {
  using pty = openPty();
  const pid = launch(resolveCommand("true", {}), pty.name);
  await eventually(() => isGone(pid));
  const child = new Child(pid);
  child.signal(9, "group");
  assertEquals((await child.status).code, 0);
});

test("closing a slave that was just written to loses nothing", async () => {
  using pty = openPty();
  using other = openPty();
  const port = openSerial(other.name, { baudRate: 9600 });
  other.slave.close();
  const waiting = all(other.master);
  for (const terminal of [pty.slave, port]) {
    await terminal.write("last");
    terminal.close();
  }
  await late();
  assertEquals([await all(pty.master), await waiting], ["last", "last"]);
});

test("settings through a master lose no output, and do not stall the child", async () => {
  await using child = spawnPty("seq", { args: ["9000"] });
  let seen = "";
  for (let part = ""; part !== null; part = await readText(child)) {
    seen += part;
    if (seen.length < 30_000) {
      applySettings(
        child,
        tcgetattr(child).set({ VINTR: seen.length % 31 + 1 }),
      );
    }
  }
  assertEquals(
    seen.split(LINE_END).findIndex((line, at) => line !== `${at + 1}`),
    9000,
  );
});

test("no drain waits for the thread that owns the master", async () => {
  using pty = openPty();
  await pty.slave.write("unread");
  for (const end of [pty.slave, pty.master]) {
    tcdrain(end);
    await tcdrainAsync(end);
    tcsetattr(end, TCSADRAIN, tcgetattr(end));
  }
  rawMode(pty.slave, { when: TCSAFLUSH }).restore();
  runStty(["-F", pty.name, "-echo"], () => {});
  assertEquals(await readText(pty.master), "unread");
});

test("after a mode, the settings equal those from before", () => {
  using pty = openPty();
  const before = tcgetattr(pty.slave);
  for (const mode of [rawMode, cbreakMode, noEchoMode]) {
    mode(pty.slave).restore();
    assert(tcgetattr(pty.slave).equals(before));
  }
});

test("the guardian restores a mode that followed another, after a key and a resize", async () => {
  for (const mode of ["cbreakMode", "noEchoMode"]) {
    using pty = openPty();
    const before = tcgetattr(pty.slave);
    await using session = startScript(`
      const terminal = tty.openTerminal(${JSON.stringify(pty.name)});
      tty.rawMode(terminal).restore();
      tty.${mode}(terminal, { guardian: true });
      console.log("on");
      await terminal.read(new Uint8Array(9));
      console.log("typed");
      setInterval(() => {}, 1000);`);
    await session.expect("on");
    await pty.master.write("a\r");
    await session.expect("typed");
    tcsetwinsize(pty.slave, { rows: 5, columns: 30 });
    session.terminal.kill("SIGKILL");
    await eventually(() => tcgetattr(pty.slave).equals(before));
  }
});

test("cbreak mode delivers Ctrl-V, Ctrl-O and Ctrl-Y", async () => {
  using pty = openPty();
  using _mode = cbreakMode(pty.slave);
  for (const key of "\x16\x0f\x19.") await pty.master.write(key);
  assertEquals(await pty.slave.readUntil("."), "\x16\x0f\x19.");
});

test("/dev/null is not a terminal, by the same code everywhere", () => {
  const fd = system().open(toCString("/dev/null"), 0);
  assertFails(() => tcgetattr(fd), "ENOTTY", "is not a terminal");
  closeAll(fd);
});

test("threads can be cancelled and given keys, wherever glibc keeps that", {
  needs: ["Linux"],
}, async () => {
  using pty = openPty();
  const drain = InterruptibleCall.start("tcdrain", pty.slave.fd);
  await eventually(() => drain.isDone);
  assertEquals(drain.result, 0);
  const forget = new ThreadKeys().closeAtEnd(pty.slave.fd);
  assert(forget !== undefined);
  forget();
});

test("a pty takes a rate that it cannot keep", () => {
  using pty = openPty();
  applySettings(
    pty.slave,
    tcgetattr(pty.slave).set({ ospeed: 230400, ECHO: false }),
  );
  using port = openSerial(pty.name, { baudRate: 230400 });
  assert(port.settings.baudRate >= 115200);
});

test("tcsetpgrp names a group that does not exist as the cause", async () => {
  await using session = startScript(
    `try { tty.tcsetpgrp(0, 2 ** 31 - 2) } catch ({ message }) { console.log(message) }`,
  );
  assertStringIncludes(await session.rest(), "has no such process group");
});
