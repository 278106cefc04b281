import { assert, assertEquals, assertThrows } from "@std/assert";
import { system } from "../../ffi/libc.ts";
import { toCString } from "../../ffi/memory.ts";
import { SYS } from "../../ffi/system.ts";
import { cbreakMode, lendTerminal, noEchoMode, rawMode } from "../../mod.ts";
import { closeAll } from "../../src/io/syscalls.ts";
import { openPty } from "../../src/pty/mod.ts";
import { utf8 } from "../support/bytes.ts";
import { DENO, denoRun, script } from "../support/programs.ts";
import { eventually, Session } from "../support/session.ts";
import { test } from "../support/test.ts";
import { startTmux } from "../support/tmux.ts";
import { userPty } from "../support/user_pty.ts";

const TMUX = { needs: ["tmux", "bash", "the main run"] };
const FULL = "1 0 1";
const PLAIN = "0 1 0";

/** A full-screen program under bash, in tmux. */
async function startEditor(guardian = false) {
  const path = script(`
    let draws = 0;
    const draw = () => console.log("drawn", ++draws, "pid", Deno.pid, ".");
    const keys = tty.readKeys({ alternateScreen: true, hideCursor: true, mouse: true, onResume: draw, guardian: ${guardian} });
    setTimeout(draw);
    for await (const { key } of keys) {
      if (key === "b") break;
      if (key === "e") Deno.exit();
      if (key === "t") setTimeout(() => { throw new Error("read" + "able") });
      if (key === "r") Promise.reject(new Error("read" + "able"));
      if (key === "z") tty.suspend();
      if (key === "l") await tty.lendTerminal(() => confirm("Lent?"));
    }`);
  const pane = await startTmux(["PS1=ready> ", "HISTFILE=", "bash", "--norc"], {
    rows: 50,
  });
  await pane.type(
    `${[DENO, ...denoRun(path)].map((word) => `'${word}'`).join(" ")}\r`,
  );
  const [, pid] = await pane.shows(/drawn 1 pid (\d+) \./);
  const state = () =>
    pane.ask("#{alternate_on} #{cursor_flag} #{mouse_any_flag}");
  assertEquals(await state(), FULL);
  return {
    ...pane,
    state,
    do: (action) =>
      action.startsWith("SIG")
        ? Deno.kill(Number(pid), action)
        : pane.type(action),
  };
}

for (
  const [name, action] of Object.entries({
    "leaving the loop": "b",
    "Deno.exit": "e",
    "a throw": "t",
    "a rejection": "r",
    SIGTERM: "SIGTERM",
    SIGKILL: "SIGKILL",
  })
) {
  test(
    `in tmux, the main screen, the cursor and the mouse are back after ${name}`,
    TMUX,
    async () => {
      await using pane = await startEditor(action === "SIGKILL");
      await pane.do(action);
      await eventually(async () => await pane.state() === PLAIN);
      if ("tr".includes(action)) await pane.shows(/Error: readable/);
      await pane.type("echo $((6 * 7)).\r");
      assert(!(await pane.shows(/^42\./m)).input.includes("drawn"));
    },
  );
}

for (
  const [name, action, prompt, answer] of [
    ["suspend()", "z", /Stopped/, "fg\r"],
    ["SIGTSTP", "SIGTSTP", /Stopped/, "fg\r"],
    ["lendTerminal", "l", /Lent\?/, "y\r"],
  ]
) {
  test(
    `in tmux, they are back during ${name}, and the program draws again after it`,
    TMUX,
    async () => {
      await using pane = await startEditor();
      await pane.do(action);
      await pane.shows(prompt);
      assertEquals(await pane.state(), PLAIN);
      await pane.type(answer);
      await pane.shows(/drawn 2/);
      assertEquals(await pane.state(), FULL);
    },
  );
}

/** A function that gives what the terminal was sent since its last call. */
function sequencesOn(pty) {
  const screen = new Session(pty.master);
  return async () => {
    await pty.slave.write(utf8("|"));
    return (await screen.expect("|")).before.replaceAll("\x1b[?", " ").trim();
  };
}

test("the screen options nest: each is on while any mode wants it", async () => {
  using pty = openPty();
  const sent = sequencesOn(pty);
  const outer = rawMode(pty.slave, { alternateScreen: true });
  const inner = cbreakMode(pty.slave, {
    alternateScreen: true,
    hideCursor: true,
  });
  assertEquals(await sent(), "1049h 25l");
  noEchoMode(pty.slave, { alternateScreen: true, hideCursor: true }).restore();
  outer.restore();
  assertEquals(await sent(), "");
  inner.restore();
  assertEquals(await sent(), "25h 1049l");
});

test("a mode is back only when the last of two borrowers is done", async () => {
  using pty = userPty();
  const sent = sequencesOn(pty);
  let resumes = 0;
  using _mode = rawMode(pty.slave, {
    hideCursor: true,
    onResume: () => resumes++,
  });
  const second = Promise.withResolvers();
  const first = lendTerminal(() => {});
  const both = lendTerminal(() => second.promise);
  await first;
  assertEquals([await sent(), resumes], ["25l 25h", 0]);
  second.resolve();
  await both;
  assertEquals([await sent(), resumes], ["25l", 1]);
});

test("the screen options work through a descriptor that cannot write, and are checked", async () => {
  using pty = openPty();
  const sent = sequencesOn(pty);
  const readOnly = system().open(toCString(pty.name), SYS.O_NOCTTY);
  rawMode(readOnly, { hideCursor: true }).restore();
  closeAll(readOnly);
  assertEquals(await sent(), "25l 25h");
  assertThrows(
    () => rawMode(pty.slave, { alternateScreen: 1 }),
    TypeError,
    "alternateScreen",
  );
  assertThrows(
    () => rawMode(pty.slave, { onResume: true }),
    TypeError,
    "onResume",
  );
});
