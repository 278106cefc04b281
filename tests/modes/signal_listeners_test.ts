// Modes beside other listeners for signals: the program's, signal-exit's and those of `--watch`.

import { assert, assertEquals } from "@std/assert";
import { tcgetattr } from "../../mod.ts";
import { cachePackages, DENO, denoRun, script } from "../support/programs.ts";
import { saveUntil, start, startScript } from "../support/session.ts";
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
        console.log("heard", ++count);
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
