import { assertEquals, assertThrows } from "@std/assert";
import { system } from "../../ffi/libc.ts";
import { signalNumber } from "../../ffi/system.ts";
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
import {
  DENO,
  denoRun,
  output,
  script,
  specifier,
} from "../support/programs.ts";
import { start, startScript } from "../support/session.ts";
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
  assertThrows(() => tcsetpgrp(pty.slave, 1, true), TypeError);
  assertThrows(
    () => tcsetpgrp(pty.slave, 1, { fromBackground: 1 }),
    TypeError,
    "fromBackground",
  );
});

test("tcsetpgrp gives Ctrl-C to another group of the session", {
  needs: ["TIOCGSID"],
}, async () => {
  await using session = startScript(`
    import { spawn } from ${
    JSON.stringify(import.meta.resolve("../../src/process/spawn.ts"))
  };
    import { Child } from ${
    JSON.stringify(import.meta.resolve("../../src/process/child.ts"))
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

/** Runs code once a job has had the terminal, in a program that does not lead its group. */
async function afterJob(code) {
  const main = script(`
    import { spawn } from ${specifier("src/process/spawn.ts")};
    import { Child } from ${specifier("src/process/child.ts")};
    const ours = tty.tcgetpgrp(0);
    // A read fails, and does not stop the job, until the job has the terminal.
    const argv = ["sh", "-c", "trap '' TTIN; until read line; do :; done; echo job read $line"];
    const job = spawn({ path: "/bin/sh", argv, envp: new Uint8Array(8), files: [0, 1, 2], leads: "group" });
    tty.tcsetpgrp(0, job);
    console.log("leader", ours === Deno.pid, "pid", Deno.pid);
    await new Child(job).status;
    ${code}`);
  const inSubshell = 'set -m; ("$@"; exit $?); echo "status $?"; read line';
  const session = start("bash", [
    "-c",
    inSubshell,
    "-",
    DENO,
    ...denoRun(main),
  ]);
  const [, pid] = await session.expect(/leader false pid (\d+)\r/);
  await session.send("one\r");
  await session.expect("job read one");
  return Object.assign(session, { pid: Number(pid) });
}

const JOBS = { needs: ["bash", "TIOCGSID"] };

test(
  "fromBackground takes the terminal back from a job, and leaves a listener for SIGTTOU working",
  JOBS,
  async () => {
    await using session = await afterJob(`
    Deno.addSignalListener("SIGTTOU", () => console.log("heard"));
    try { tty.tcsetpgrp(-1, ours, { fromBackground: true }) } catch (error) { console.log(error.code) }
    tty.tcsetpgrp(0, ours, { fromBackground: true });
    console.log("back", tty.tcgetpgrp(0) === ours);
    console.log("we read", await Deno.stdin.read(new Uint8Array(9)));
    await Deno.stdin.read(new Uint8Array(9));`);
    await session.expect("EBADF\r\nback true");
    await session.send("two\r");
    await session.expect("we read 4");
    Deno.kill(session.pid, "SIGTTOU");
    await session.expect("heard");
    await session.send("\r");
    await session.expect("status 0");
  },
);

test(
  "without fromBackground, a caller in the background is stopped",
  JOBS,
  async () => {
    await using session = await afterJob(`tty.tcsetpgrp(0, ours);`);
    await session.expect(`status ${128 + signalNumber("SIGTTOU")}`);
    Deno.kill(session.pid, "SIGKILL");
  },
);
