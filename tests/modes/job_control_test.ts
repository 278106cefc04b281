import { assert, assertEquals } from "@std/assert";
import { tcgetattr } from "../../mod.ts";
import { DENO, denoRun, script } from "../support/programs.ts";
import {
  eventually,
  start,
  startBash,
  startScript,
} from "../support/session.ts";
import { denoLine } from "../support/tasks.ts";
import { test } from "../support/test.ts";

const BASH = { needs: ["bash", "TIOCGSID"] };
const isCanonical = (shell) => tcgetattr(shell.terminal).get("ICANON");

/** Starts a script as a job. It ends by itself in time, should a test leave it behind. */
async function startJob(shell, code) {
  const line = denoLine(
    `${code}; console.log("pid", Deno.pid, "."); setTimeout(() => {}, 300_000)`,
  );
  await shell.send(`${line}\r`);
  return Number((await shell.expect(/pid (\d+) \./))[1]);
}

test(
  "Ctrl-Z restores under a shell that does not, and fg applies the mode again",
  { needs: ["TIOCGSID", "dash"] },
  async () => {
    // Unlike bash, dash leaves the terminal as a stopped job left it.
    await using shell = start("dash", ["-i"], { env: { PS1: "ready> " } });
    await shell.expect("ready> ");
    await startJob(shell, "tty.cbreakMode()");
    for (let round = 0; round < 2; round++) {
      assert(!isCanonical(shell));
      await shell.send("\x1a");
      await shell.expect("ready> ");
      assert(isCanonical(shell));
      await shell.send("fg\r");
      await eventually(() => !isCanonical(shell));
    }
    await shell.send("\x03");
    await shell.expect("ready> ");
    assert(isCanonical(shell));
  },
);

test("after Ctrl-Z, a password starts anew with its prompt", BASH, async () => {
  await using shell = await startBash("--noediting");
  const line = denoLine('console.log("got", await tty.readPassword(), ".")');
  await shell.send(`${line}\r`);
  await shell.expect("Password: ");
  await shell.send("sec\x1a");
  await shell.expect("ready> ");
  await shell.send("fg\r");
  await shell.expect("Password: ");
  await shell.send("secret\r");
  assertEquals((await shell.expect(/got (\w+) \./))[1], "secret");
});

test("fg applies the mode again after SIGSTOP", BASH, async () => {
  await using shell = await startBash("--noediting");
  Deno.kill(await startJob(shell, "tty.rawMode()"), "SIGSTOP");
  await shell.expect("ready> ");
  assert(isCanonical(shell));
  await shell.send("fg\r");
  await eventually(() => !isCanonical(shell));
});

test(
  "a job continued by bg leaves the terminal to the shell, and can be killed",
  BASH,
  async () => {
    await using shell = await startBash("--noediting");
    await startJob(shell, "tty.cbreakMode()");
    await shell.send("\x1a");
    await shell.expect("ready> ");
    await shell.send("bg; wait %1; echo stopped=$(kill -l $?)\r");
    await shell.expect("stopped=TTOU");
    assert(isCanonical(shell));
    await shell.send(
      "kill %1; while kill -0 %1 2>/dev/null; do sleep 0.05; done; echo gone=$?\r",
    );
    await shell.expect("gone=0");
    assert(isCanonical(shell));
  },
);

test(
  "suspend() works from raw mode, and turns a reader's features off and on",
  BASH,
  async () => {
    await using shell = await startBash("--noediting");
    await startJob(
      shell,
      `(async () => { for await (const { key } of tty.readKeys({ paste: true })) key === "z" ? tty.suspend() : console.log("key", key) })()`,
    );
    await shell.send("z");
    await shell.expect("\x1b[?2004l");
    await shell.expect("Stopped");
    await shell.send("fg\r");
    await shell.expect("\x1b[?2004h");
    await shell.send("a");
    await shell.expect("key a");
  },
);

test("a lent terminal is the child's: its input, and Ctrl-C too", async () => {
  await using session = startScript(
    `const keys = tty.readKeys();
    const next = keys.next();
    const borrower = new Deno.Command("sh", { args: ["-c", "echo lent; read line; echo got $line; exec sleep 60"] });
    console.log("child", (await tty.lendTerminal(() => borrower.spawn().status)).signal);
    console.log("key", (await next).value.key);
    await keys.return();`,
    ["-A"],
  );
  await session.expect("lent");
  await session.send("ax\x7fb\r");
  await session.expect("got ab");
  await session.send("\x03");
  await session.expect("child SIGINT");
  await session.send("k");
  await session.expect("key k");
  assertEquals((await session.terminal.status).code, 0);
});

for (const [when, mode] of [["in", "tty.rawMode()"], ["outside", ""]]) {
  test(`${when} a mode, an interrupt at the very end of a loan is the child's, and the next is ours`, async () => {
    await using session = startScript(
      `${mode};
      for (let round = 0; round < 500; round++) {
        await tty.lendTerminal(() => Deno.kill(Deno.pid, round % 2 ? "SIGINT" : "SIGQUIT"));
      }
      console.log("survived");
      setInterval(() => {}, 1e6);`,
      ["-A"],
    );
    await session.expect("survived");
    session.terminal.kill("SIGINT");
    assertEquals((await session.terminal.status).signal, "SIGINT");
  });
}

// On a terminal, Deno 2.8.0 stops ignoring SIGHUP before the program starts.
test("under nohup, SIGHUP stays harmless during and after a mode", {
  needs: ["Deno 2.9"],
}, async () => {
  const path = script(`
    const guard = tty.rawMode();
    for (const step of ["during", "after"]) {
      console.log(step);
      await Deno.stdin.read(new Uint8Array(9));
      guard.restore();
    }
    setInterval(() => {}, 1e6);`);
  await using session = start("sh", [
    "-c",
    'trap "" HUP; exec "$@"',
    "sh",
    DENO,
    ...denoRun(path),
  ]);
  for (const step of ["during", "after"]) {
    await session.expect(step);
    session.terminal.kill("SIGHUP");
    await session.send("\r");
  }
  // Not a normal end: Deno drops its listeners then, with a signal perhaps still on its way.
  session.terminal.kill("SIGTERM");
  assertEquals((await session.terminal.status).signal, "SIGTERM");
});

for (
  const enter of [
    "tty.rawMode()",
    "tty.readKeys().next()",
    "tty.readPassword({ prompt: '' })",
  ]
) {
  test(
    `${enter} in a job started with & saves what the terminal has after fg`,
    BASH,
    async () => {
      await using shell = await startBash();
      const line = denoLine(`
      // The shell is back at its prompt, with its own settings for line editing.
      while (tty.tcgetattr(0).get("ICANON"));
      ${enter};
      await tty.lendTerminal(() => console.log("saved", tty.tcgetattr(0).get("ICANON"), "."));
      Deno.exit();`);
      await shell.send(`set -b; ${line} &\r`);
      await shell.expect("Stopped");
      await shell.send("fg\r");
      assertEquals((await shell.expect(/saved (\w+) \./))[1], "true");
    },
  );
}

for (const [name, keys] of [["suspend()", "z"], ["SIGSTOP", "s"]]) {
  test(
    `a resize during ${name} is an event after fg, and onResume runs once`,
    BASH,
    async () => {
      await using shell = await startBash("--noediting");
      await startJob(
        shell,
        `let resumes = 0;
      (async () => {
        for await (const { type, key, rows } of tty.readKeys({ onResume: () => resumes++ })) {
          if (key === "z") tty.suspend();
          else if (key === "s") Deno.kill(Deno.pid, "SIGSTOP");
          else console.log(type, rows ?? resumes, ".");
        }
      })()`,
      );
      await shell.send(keys);
      await shell.expect(/Stopped[^]*ready> /);
      shell.terminal.resize({ rows: 33, columns: 500 });
      await shell.send("fg\r");
      await shell.expect("resize 33 .");
      await shell.send("a");
      assertEquals((await shell.expect(/key (\d+) \./))[1], "1");
    },
  );
}

test(
  "a job that ends in the background leaves the shell's settings alone",
  BASH,
  async () => {
    await using shell = await startBash("--noediting");
    const pid = await startJob(
      shell,
      `tty.rawMode(0, { signals: false }); Deno.addSignalListener("SIGTERM", () => Deno.exit(5))`,
    );
    Deno.kill(pid, "SIGSTOP");
    await shell.expect("ready> ");
    await shell.send("stty intr ^G; bg; kill %1; wait %1; echo status=$?\r");
    await shell.expect("status=5");
    assertEquals(tcgetattr(shell.terminal).get("VINTR"), 7);
  },
);
