import { assertEquals, assertThrows } from "@std/assert";
import { system } from "../../ffi/libc.ts";
import {
  ctermid,
  isatty,
  tcgetpgrp,
  tcgetsid,
  tcgetwinsize,
  tcsetpgrp,
  tcsetwinsize,
  ttyname,
} from "../../mod.ts";
import { openPty } from "../../src/pty/mod.ts";
import { assertFails } from "../support/errors.ts";
import { output } from "../support/programs.ts";
import { startScript } from "../support/session.ts";
import { test } from "../support/test.ts";

test("isatty, ttyname and ctermid", () => {
  using pty = openPty();
  assertEquals([isatty(pty.slave), isatty(9999)], [true, false]);
  assertEquals(isatty(Deno.stdin), Deno.stdin.isTerminal());
  assertEquals(ttyname(pty.slave), pty.name);
  assertEquals(ctermid(), "/dev/tty");
});

test(
  "the window size is what stty sees and sets",
  { needs: ["GNU stty"] },
  async () => {
    using pty = openPty();
    tcsetwinsize(pty.master, {
      rows: 50,
      columns: 132,
      xPixels: 800,
      yPixels: 600,
    });
    assertEquals(
      await output("stty", ["-F", pty.name, "size", "rows", "7"]),
      "50 132\n",
    );
    assertThrows(
      () => tcsetwinsize(pty.master, { rows: 65536, columns: 1 }),
      RangeError,
      "rows",
    );
    assertThrows(
      () => tcsetwinsize(pty.master, { rows: 1 }),
      TypeError,
      "columns",
    );
    assertEquals(tcgetwinsize(pty.slave), {
      rows: 7,
      columns: 132,
      xPixels: 800,
      yPixels: 600,
    });
  },
);

test("another session's terminal is not taken for no terminal", {
  needs: ["Linux"],
}, () => {
  using pty = openPty();
  for (const call of [tcgetpgrp, tcgetsid, (fd) => tcsetpgrp(fd, Deno.pid)]) {
    assertFails(
      () => call(pty.slave),
      "ENOTTY",
      "not the controlling terminal",
    );
  }
  assertThrows(() => tcsetpgrp(pty.slave, 0), RangeError);
});

test("tcsetpgrp gives Ctrl-C to another group of the session", {
  needs: ["TIOCGSID"],
}, async () => {
  await using session = startScript(`
    import { spawn } from ${
    JSON.stringify(import.meta.resolve("../../src/io/spawn.ts"))
  };
    import { Child } from ${
    JSON.stringify(import.meta.resolve("../../src/pty/child.ts"))
  };
    const pid = spawn({ path: "/bin/sleep", argv: ["sleep", "60"], envp: new Uint8Array(8), files: [0, 1, 2], leads: "group" });
    console.log("leader", tty.tcgetsid(0) === Deno.pid, tty.tcgetpgrp(0) === Deno.pid);
    try { tty.tcsetpgrp(0, ${system().getpgrp()}) } catch (error) { console.log("outsider", error.code) }
    tty.tcsetpgrp(0, pid);
    console.log("given", tty.tcgetpgrp(0) === pid);
    console.log("ended by", (await new Child(pid).status).signal);`);
  await session.expect("leader true true\r\noutsider EPERM\r\ngiven true");
  await session.send("\x03");
  await session.expect("ended by SIGINT");
  assertEquals((await session.terminal.status).code, 0);
});
