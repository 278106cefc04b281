// Modes in pipelines, containers, the REPL, and a first run.

import { assert, assertEquals, assertMatch } from "@std/assert";
import { system } from "../../ffi/libc.ts";
import { tcgetattr, Termios } from "../../mod.ts";
import { isPending } from "../support/errors.ts";
import {
  DENO,
  denoRun,
  run,
  script,
  specifier,
  tempPath,
} from "../support/programs.ts";
import {
  eventually,
  isGone,
  start,
  startBash,
  startScript,
} from "../support/session.ts";
import { denoLine } from "../support/tasks.ts";
import { test } from "../support/test.ts";

const MAIN = { needs: ["the main run"], seconds: 120 };
const isCanonical = ({ terminal }) => tcgetattr(terminal).get("ICANON");
/** With no coverage, which Deno cannot write from these environments. */
const inShell = (line, code) =>
  start("sh", [
    "-c",
    line,
    "sh",
    DENO,
    ...denoRun(script(code), ["--allow-ffi"]),
  ], { env: { DENO_COVERAGE_DIR: undefined } });

test("with no flag, Deno asks for the permission", MAIN, async () => {
  for (
    const [answer, expected] of [["y", "granted true"], [
      "n",
      "run with --allow-ffi",
    ]]
  ) {
    const path = script(`console.log("granted", tty.isatty(0))`);
    await using session = start(DENO, ["run", "--no-config", path], {
      env: { DENO_NO_PROMPT: undefined },
    });
    await session.expect(/ffi access[^]*Allow\?/);
    // Deno drops what is typed too soon, and gives no sign of when that is over.
    const answered = session.expect(expected);
    while (await isPending(answered, 300)) await session.send(`${answer}\r`);
  }
});

test(
  "with a list of paths that covers libc, Deno does not ask",
  MAIN,
  async () => {
    await using session = start(DENO, [
      "run",
      "--no-config",
      "--allow-ffi=.,/usr/lib",
      script("tty.isatty(0)"),
    ]);
    await session.expect("with no list of paths");
  },
);

for (
  const [name, call, typed] of [[
    "readPassword",
    "tty.readPassword({ prompt: '' })",
    "hunter2\r",
  ], ["readKey", "tty.readKey().then(({ key }) => key)", "h"]]
) {
  for (const line of [`node -e "$0" | "$@"`, `"$@" | node -e "$0"`]) {
    test(
      `${name} is set again when Node ends in ${line}`,
      { needs: ["Node"] },
      async () => {
        const started = tempPath(
          `started-${name}-${line.length}-${line[0] === "n"}`,
        );
        const node =
          `console.error("node", process.pid, "."); process.on("SIGTERM", () => process.exit());
        fs.writeFileSync("${started}", ""); setInterval(() => {}, 1e6); ${
            line[0] === "n" ? "console.log('never read')" : ""
          }`;
        const path = script(`
        // Node saves the settings as it starts.
        while (!await Deno.stat("${started}").catch(() => {}));
        const answer = ${call};
        console.error("waiting");
        console.error("got", (await answer).toUpperCase());`);
        await using session = start("sh", [
          "-c",
          line,
          node,
          DENO,
          ...denoRun(path, ["-A"]),
        ]);
        const pid = Number((await session.expect(/node (\d+) \./))[1]);
        await session.expect("waiting");
        Deno.kill(pid, "SIGTERM");
        await eventually(async () =>
          await isGone(pid) && !isCanonical(session)
        );
        await session.send(typed);
        assert(!(await session.expect("got H")).before.includes("h"));
      },
    );
  }
}

test("with no shell above it, Ctrl-Z does nothing after a key was read", async () => {
  await using session = startScript(`
    const key = tty.readKey();
    console.log("first");
    await key;
    console.log("second");
    await Deno.stdin.read(new Uint8Array(9));
    // Long enough for Deno's signal thread to have stopped it.
    setTimeout(() => console.log("alive"), 200);`);
  await session.expect("first");
  await session.send("k");
  await session.expect("second");
  await session.send("\x1a\r");
  await session.expect("alive");
});

/** As after su: another user, no controlling terminal, and a stdin that can only read. */
function asAnotherUser(code) {
  return inShell(
    'setsid -w "$@" </dev/tty',
    `
    Deno.dlopen("libc.so.6", { setuid: { parameters: ["u32"], result: "i32" } }).symbols.setuid(65534);
    ${code}`,
  );
}

test(
  "with a stdin that can only read and cannot be reopened, prompts and reports work",
  { needs: ["Linux", "root", "the main run"] },
  async () => {
    await using session = asAnotherUser(`
    console.log("got", await tty.readPassword());
    for await (const { text } of tty.readKeys({ paste: true })) { console.log("pasted", text); break }`);
    await session.expect("Password: ");
    await session.send("secret\r");
    await session.expect("got secret\r\n\x1b[?2004h");
    await session.send("\x1b[200~text\x1b[201~");
    await session.expect("pasted text");
    assertEquals([(await session.terminal.status).code, isCanonical(session)], [
      0,
      true,
    ]);
  },
);

test("a Ctrl-Z while the guardian starts never hangs the program", {
  needs: ["bash", "Linux", "the main run"],
  seconds: 90,
}, async () => {
  await using shell = await startBash("--noediting");
  await shell.send(`${
    denoLine(`
    // It goes on, so that only a child that is stopped can hold it up.
    Deno.addSignalListener("SIGTSTP", () => {});
    console.log("pid", Deno.pid, ".");
    for (let round = 0; round < 100; round++) tty.rawMode(0, { guardian: true }).restore();
    console.log("done");
    Deno.exit();`)
  }\r`);
  const group = Number((await shell.expect(/pid (\d+) \./))[1]);
  let isDone = false;
  const done = shell.expect("done").finally(() => isDone = true);
  while (!isDone) {
    for (let count = 0; count < 200; count++) system().kill(-group, 20);
    await new Promise((resolve) => setTimeout(resolve));
  }
  await done;
});

test("with no /proc, a mode and a prompt work", {
  needs: ["pid namespaces", "the main run"],
}, async () => {
  await using session = inShell(
    `exec unshare -m sh -c 'mount -t tmpfs none /proc && exec "$@"' sh "$@"`,
    `tty.rawMode().restore(); console.log("got", await tty.readPassword())`,
  );
  await session.expect("Password: ");
  await session.send("secret\r");
  await session.expect("got secret");
});

test(
  "with few descriptors left, a first mode works or throws EMFILE",
  MAIN,
  async () => {
    for (
      const call of [
        "tty.rawMode().restore()",
        "await tty.readKeys({ signals: false, signal: AbortSignal.timeout(50) }).next()",
        "await tty.lendTerminal(() => {})",
      ]
    ) {
      await Promise.all([0, 1, 2, 3, 4, 5].map(async (left) => {
        await using session = inShell(
          'ulimit -n 100; exec "$@"',
          `
        const { dup, close } = Deno.dlopen("libc.so.6", { dup: { parameters: ["i32"], result: "i32" }, close: { parameters: ["i32"], result: "i32" } }).symbols;
        tty.isatty(0);
        while (dup(0) !== -1);
        for (let fd = 100 - ${left}; fd < 100; fd++) close(fd);
        try { ${call}; console.log("worked") } catch (error) { console.log(error.name === "TimeoutError" ? "worked" : error.code) }`,
        );
        assertMatch(
          await session.rest(),
          left === 0 ? /^EMFILE\s*$/ : /^(EMFILE|worked)\s*$/,
        );
        assert(isCanonical(session));
      }));
    }
  },
);

test("as PID 1, Ctrl-C at a prompt ends the program quietly with 130", {
  needs: ["pid namespaces", "the main run"],
}, async () => {
  await using session = inShell(
    'exec setsid -w unshare -pf --mount-proc setsid --ctty "$@"',
    "console.log('pid', Deno.pid); await tty.readPassword()",
  );
  await session.expect(/pid 1\s+Password: /);
  await session.send("\x03");
  assertEquals([(await session.terminal.status).code, await session.rest()], [
    130,
    "\r\n",
  ]);
});

test("a user's test that ends a mode and then lends passes Deno's sanitizers", async () => {
  const path = script(`for (const name of ["one", "two"]) {
    if (name === "one") tty.isatty(0);
    Deno.test({ name, sanitizeOps: true, sanitizeResources: true }, async () => {
      const pair = pty.openPty();
      tty.rawMode(pair.slave).restore();
      await tty.lendTerminal(() => {});
      pair[Symbol.dispose]();
    });
  }`);
  const { code, stdout } = await run(DENO, [
    "test",
    "--no-config",
    "--no-check",
    "--allow-ffi",
    path,
  ]);
  assertEquals(code, 0, stdout);
});

test(
  "in the REPL, a mode that is left on is restored",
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
      `(await import(${specifier("mod.ts")})).cbreakMode(); 6 * 7\r`,
    );
    await session.expect(/42\r?\n[^]*> /);
    await session.send("\x04");
    await session.expect("left");
    await eventually(() => isCanonical(session));
    assertEquals(
      tcgetattr(session.terminal).get("ISIG"),
      Termios.sane().get("ISIG"),
    );
  },
);
