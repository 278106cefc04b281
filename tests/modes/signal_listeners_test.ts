// Programs that are not alone. neighbours_test.ts has the table of packages.

import { assert, assertEquals } from "@std/assert";
import { tcgetattr, Termios } from "../../mod.ts";
import {
  cachePackages,
  DENO,
  denoRun,
  script,
  secondCopy,
  specifier,
} from "../support/programs.ts";
import {
  eventually,
  saveUntil,
  start,
  startScript,
} from "../support/session.ts";
import { test } from "../support/test.ts";
import { supervise } from "./supervised.ts";

const MAIN = { needs: ["the main run"], seconds: 120 };
const isCooked = ({ terminal }) =>
  ["ICANON", "ECHO"].every((name) => tcgetattr(terminal).get(name));

test(
  "under --watch a save restarts the program, and a real SIGTERM ends it",
  MAIN,
  async () => {
    const path = script(`
    const wasCanonical = tty.tcgetattr(0).get("ICANON");
    const next = tty.readKeys({ alternateScreen: true }).next();
    console.log("started", wasCanonical);
    console.log("key", (await next).value.key);
    setInterval(() => {}, 1e6);`);
    await using session = start(
      DENO,
      denoRun(path, ["--allow-ffi", "--watch"]),
    );
    for (let round = 0; round < 2; round++) {
      await session.expect("started true");
      await saveUntil(path, session.expect("\x1b[?1049l"));
    }
    await session.expect("started true");
    await session.send("k");
    await session.expect("key k");
    session.terminal.kill("SIGTERM");
    assertEquals((await session.terminal.status).signal, "SIGTERM");
    assert(isCooked(session));
  },
);

test(
  "signal-exit never loses the race for its second signal",
  MAIN,
  async () => {
    const hook =
      `(await import("npm:signal-exit@4.1.0")).onExit(() => { console.log("hook"); clearInterval(alive) })`;
    await cachePackages(hook);
    const orders = [`${hook}; tty.cbreakMode()`, `tty.cbreakMode(); ${hook}`];
    for (let round = 0; round < 20; round++) {
      await Promise.all(orders.map(async (steps) => {
        await using session = startScript(
          `const alive = setInterval(() => {}, 1e6); ${steps}; console.log("ready")`,
          ["-A"],
        );
        await session.expect("ready");
        if (round % 2) await session.send("\x03");
        else session.terminal.kill("SIGTERM");
        const { signal } = await session.terminal.status;
        await session.expect("hook");
        assertEquals([signal, isCooked(session)], [
          round % 2 ? "SIGINT" : "SIGTERM",
          true,
        ]);
      }));
    }
  },
);

test(
  "Ctrl-C at a password prompt runs signal-exit's hook, and kills by SIGINT",
  MAIN,
  async () => {
    const code =
      `(await import("npm:signal-exit@4.1.0")).onExit(() => console.log("hook")); await tty.readPassword()`;
    await cachePackages(code);
    await using session = startScript(code, ["-A"]);
    await session.expect("Password: ");
    await session.send("\x03");
    assertEquals(
      [(await session.terminal.status).signal, await session.rest()],
      ["SIGINT", "\r\nhook\r\n"],
    );
  },
);

for (const order of ["before", "after"]) {
  test(`a listener from ${order} the mode may remove itself on the second Ctrl-C, and exit later`, async () => {
    const listen = `let count = 0;
      Deno.addSignalListener("SIGINT", function hear() {
        count++;
        // Not at once: on an old Deno, a signal during this dispatch counts as the same one.
        setTimeout(() => console.log("heard", count));
        if (count < 2) return;
        Deno.removeSignalListener("SIGINT", hear);
        setTimeout(() => Deno.exit(42), 300);
      })`;
    const steps = order === "before"
      ? `${listen}; tty.cbreakMode()`
      : `tty.cbreakMode(); ${listen}`;
    await using child = await supervise(`${steps}; ready(); forever()`);
    for (const count of [1, 2]) {
      child.signal("SIGINT");
      await child.expect(`heard ${count}`);
    }
    assertEquals([await child.ending(), child.changes()], ["42", []]);
  });
}

test("Deno's raw mode works inside ours, and ours is back after it", async () => {
  await using child = await supervise(`
    const show = () => console.log("flags", ...["ICANON", "ECHO"].map((name) => tty.tcgetattr(0).get(name)), ".");
    ready();
    for (const setRaw of [(raw) => Deno.stdin.setRaw(raw), (raw) => process.stdin.setRawMode(raw)]) {
      const mode = tty.noEchoMode();
      for (const step of [() => setRaw(true), () => setRaw(false), mode.restore]) { step(); show(); }
    }`);
  for (
    const expected of Array(2).fill(["false false", "true false", "true true"])
      .flat()
  ) {
    assertEquals((await child.expect(/flags (.*) \./))[1], expected);
  }
  assertEquals([await child.ending(), child.changes()], ["0", []]);
});

test("a plain tcsetattr lasts, before a mode or after one", async () => {
  await using child = await supervise(`
    const change = (changes) => tty.tcsetattr(0, tty.TCSANOW, tty.tcgetattr(0).set(changes));
    ready(); change({ VINTR: "^G" }); tty.rawMode().restore(); change({ VQUIT: "^B" });`);
  await child.ending();
  assertEquals(child.changes().map(({ name }) => name), ["VINTR", "VQUIT"]);
});

test(
  "two copies share one stack, whose modes end in any order and are lent together",
  {
    needs: ["a real libc"],
  },
  async () => {
    await using child = await supervise(
      `const other = await import(${await secondCopy()});
    const echo = () => tty.tcgetattr(0).get("ECHO");
    const first = tty.noEchoMode(), second = other.rawMode();
    const lent = await other.lendTerminal(echo);
    first.restore();
    const between = echo();
    second.restore();
    ready(); console.log("echo", lent, between, echo());`,
      ["-A"],
    );
    await child.expect("echo true false true");
  },
);

test("the keeper that copies share keeps its released shape", async () => {
  await using child = await supervise(`
    tty.noEchoMode();
    const keeper = globalThis[Symbol.for("@ttykit/termios.modeKeeper")];
    const previous = tty.tcgetattr(0).toBytes();
    const mode = keeper.enter({ fd: 0, previous, apply: () => previous, features: [{ on: "<on>", off: "<off>" }], signals: true, guardian: false, fromTheFuture: 1 });
    const takeBack = keeper.lend();
    console.log(keeper.version >= 1, mode.isPaused(), keeper.programListens("SIGTERM"), typeof keeper.signalJob);
    takeBack(); mode.end(); ready();`);
  assert(
    child.seen.startsWith("<on><off>true true false function\r\n<on><off>"),
    child.seen,
  );
});

test(
  "in the REPL, the guardian restores a mode that is left on",
  MAIN,
  async () => {
    await using session = start("sh", [
      "-c",
      '"$@"; echo left; exec sleep 60',
      "sh",
      DENO,
      "repl",
      "--no-config",
      "-A",
    ], {
      env: { DENO_REPL_HISTORY: "" },
    });
    await session.expect("> ");
    await session.send(
      `(await import(${
        specifier("mod.ts")
      })).cbreakMode(0, { guardian: true }); 6 * 7\r`,
    );
    await session.expect(/42\r?\n[^]*> /);
    await session.send("\x04");
    await session.expect("left");
    await eventually(() => isCooked(session));
    assertEquals(
      tcgetattr(session.terminal).get("ISIG"),
      Termios.sane().get("ISIG"),
    );
  },
);

test("confirm() works while the terminal is lent", async () => {
  await using session = startScript(
    `tty.rawMode(); console.log("said", await tty.lendTerminal(() => confirm("Sure?")))`,
  );
  await session.expect("Sure?");
  await session.send("y\r");
  await session.expect("said true");
});
