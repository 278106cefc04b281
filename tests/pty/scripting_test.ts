import {
  assert,
  assertEquals,
  assertMatch,
  assertRejects,
  assertThrows,
} from "@std/assert";
import { spawn } from "node:child_process";
import { traits } from "../../ffi/traits.ts";
import { noEchoMode, tcgetattr } from "../../mod.ts";
import { END_OF_INPUT, openPty, spawnPty } from "../../src/pty/mod.ts";
import { openSerial } from "../../src/serial/mod.ts";
import { LINE_END, text } from "../support/bytes.ts";
import { assertFails, failure } from "../support/errors.ts";
import { DENO, output, repoPath } from "../support/programs.ts";
import { eventually, startScript, timedPty } from "../support/session.ts";
import { test } from "../support/test.ts";

const sh = (code, options) =>
  spawnPty("sh", { args: ["-c", code], ...options });

test("onOutput gets each byte once, with or without reads, and the latest stay readable", async () => {
  let seen = "";
  await using child = spawnPty("seq", {
    args: ["200000"],
    onOutput: (bytes) => seen += text(bytes),
  });
  await child.readUntil("\n100\r");
  await child.status;
  assertEquals(
    seen.split(LINE_END).findIndex((line, at) => line !== `${at + 1}`),
    200000,
  );
  await assertRejects(() => child.expect(END_OF_INPUT), RangeError, "dropped");
  const { before } = await child.expect(END_OF_INPUT);
  assert(
    before.length === 256 << 10 && seen.endsWith(before),
    `${before.length}`,
  );
});

test("with onOutput a program never waits, although nobody asks for its status", async () => {
  const { promise, resolve } = Promise.withResolvers();
  const onOutput = (bytes) => bytes.includes(0x21) && resolve();
  await using _child = sh("head -c 3000000 /dev/zero; echo !; cat", {
    onOutput,
  });
  await promise;
});

/** What is left of "last" from a program that exits while its job has the pty open. */
const LAST = traits.leaderExitDropsOutput ? "(last)?" : "last";

test("endWithProgram ends the output although a job holds the pty", async () => {
  await using child = sh("trap '' HUP; sleep 60 & printf last", {
    endWithProgram: true,
  });
  const printed = await new Response(child.readable).text();
  assertMatch(printed, new RegExp(`^${LAST}$`));
});

test("killSignal, name, and a variable that is removed", async () => {
  const abort = new AbortController();
  // bash gives itself a TERM, and does not export it.
  const code = "printenv HOME || printenv TERM || echo neither; tty; cat";
  await using child = sh(code, {
    signal: abort.signal,
    killSignal: "SIGKILL",
    env: { HOME: undefined, TERM: undefined },
  });
  await child.readUntil(`neither\r\n${child.name}\r\n`);
  assertMatch(
    Deno.inspect(child, { breakLength: 200 }),
    new RegExp(`^PtyProcess { pid: ${child.pid}, name: "/dev.*"running" }$`),
  );
  abort.abort();
  await assertRejects(
    () => child.readUntil("more"),
    Deno.errors.UnexpectedEof,
    "was ended by SIGKILL",
  );
  assertThrows(() => sh("", { killSignal: "SIGNOPE" }), TypeError, "SIGNOPE");
});

test(
  "an abort hangs up on a shell that ignores SIGTERM, unless a signal was chosen",
  {
    needs: ["bash", "the main run"],
  },
  async () => {
    const abort = new AbortController();
    const start = (killSignal) =>
      spawnPty("bash", {
        args: ["--norc", "-i"],
        env: { PS1: "ready> ", HISTFILE: "/dev/null" },
        signal: abort.signal,
        killSignal,
      });
    await using chosen = start("SIGTERM");
    await using plain = start(undefined);
    await Promise.all([chosen.expect("ready> "), plain.expect("ready> ")]);
    abort.abort();
    await plain.status;
    await chosen.write("echo $((6 * 7))\r");
    await chosen.expect("42");
  },
);

/** Has the text come out of the kernel, and leaves it unread. */
async function bringIn(terminal, text) {
  const peek = () => failure(terminal.expect("never", { timeout: 0 }));
  await eventually(async () => (await peek()).message.includes(text));
}

/** Long enough for whatever needs no turn of the event loop. */
async function ticks() {
  for (let tick = 0; tick < 100; tick++) await null;
}

const SECRET_WAITS = {
  expect: (child) => child.expect("Password: "),
  "a part of the prompt": (child) => child.expect(/assword/),
  readUntil: (child) => child.readUntil("Password: "),
};

for (const [name, wait] of Object.entries(SECRET_WAITS)) {
  test(`a password straight after ${name} is not echoed, although echo goes off after the prompt`, async () => {
    using pty = openPty();
    await pty.slave.write("\x1b[1mPassword: \x1b[m");
    await bringIn(pty.master, "Password");
    const written = wait(pty.master).then(() => pty.master.write("secret\r"));
    await ticks();
    using _mode = noEchoMode(pty.slave);
    assertEquals(await pty.slave.readUntil("\n"), "secret\n");
    await written;
    await pty.slave.write("done");
    assertEquals(
      (await pty.master.readUntil("done")).includes("secret"),
      false,
    );
  });
}

test("only a match in a last line that ends in a colon waits for echo, and not for good", async () => {
  using pty = openPty();
  await pty.slave.write("Files:\nme@host:~$ ");
  await bringIn(pty.master, "$");
  for (const text of ["Files:", "$ "]) {
    assert(await Promise.race([pty.master.readUntil(text), ticks()]), text);
  }
  await pty.slave.write("Name: ");
  assertEquals(await pty.master.readUntil(": "), "Name: ");
});

test("an early end says how the program exited", async () => {
  await using child = sh("echo sorry; exit 3");
  await assertRejects(
    () => child.readUntil("$ "),
    Deno.errors.UnexpectedEof,
    'exited with code 3; the last text seen was "sorry',
  );
});

test("ids other than our own are refused", async () => {
  assertFails(() => sh("", { uid: Deno.uid() + 1 }), "ENOTSUP", "uid");
  assertFails(() => sh("", { gid: Deno.gid() + 1 }), "ENOTSUP", "gid");
  await using child = sh("", { uid: Deno.uid(), gid: Deno.gid() });
  assertEquals((await child.status).code, 0);
});

test("a long here-document is written although its echo fills the pty", async () => {
  // bash's line editor would print more than is kept for a write that waits.
  const args = ["+o", "emacs"];
  await using shell = spawnPty("sh", { args, env: { PS2: "more> " } });
  await shell.write(`wc -l <<END\r${"0123456789\r".repeat(9000)}END\r`);
  await shell.expect(/9000\r\n/);
});

test("a descriptor that a child has made blocking freezes no read or write", {
  needs: ["the main run"],
}, async () => {
  using pty = timedPty(1, 0);
  using port = openSerial(pty.name, { baudRate: 9600 });
  const child = spawn("true", { stdio: [port.fd, port.fd, "ignore"] });
  await new Promise((resolve) => child.on("close", resolve));
  for (
    const wait of [
      port.read(new Uint8Array(1), { timeout: 20 }),
      port.write(new Uint8Array(1 << 20), { timeout: 20 }),
    ].map(failure)
  ) {
    assertEquals((await wait).name, "TimeoutError");
  }
  port.flush();
});

// The BSDs' libc does not give us the environment.
const TO_SPAWN = Deno.build.os.endsWith("bsd")
  ? ["--allow-ffi", "--allow-env"]
  : ["--allow-ffi"];

const INTERACT = (options = "") => `
  const child = pty.spawnPty("sh", { env: { PS1: "inner> " } });
  await child.write("echo $((6 * 7)) and unread\\r");
  await child.readUntil("42");
  const result = await child.interact(${options}).catch(({ name }) => ({ code: name }));
  console.log("back", result.code, tty.tcgetattr(0).get("ICANON"));
  child.close();`;

test("interact passes on unread output, the size and Ctrl-C, and ends with the program", async () => {
  await using session = startScript(INTERACT(), TO_SPAWN);
  const before = tcgetattr(session.terminal);
  await session.expect(/ and unread\r\n/);
  session.terminal.resize({ rows: 30, columns: 100 });
  await session.send(
    `until [ "$(stty size)" = "30 100" ]; do :; done; sh -c 'echo $((1 + 1)) sleeping; exec sleep 60'\r`,
  );
  await session.expect("2 sleeping");
  await session.send("\x03");
  await session.expect("inner> ");
  await session.send("sleep 5 & echo la''st; exit 5\r");
  await session.expect(new RegExp(`${LAST}[^]*back 5 true`));
  assertEquals((await session.terminal.status).code, 0);
  assertEquals(tcgetattr(session.terminal).diff(before), []);
});

test("an abort takes the program back from the user", async () => {
  await using session = startScript(
    INTERACT("{ signal: AbortSignal.timeout(200) }"),
    TO_SPAWN,
  );
  await session.expect("back TimeoutError true");
});

test("importing /pty loads no mode", { needs: ["the main run"] }, async () => {
  const { modules } = JSON.parse(
    await output(DENO, [
      "info",
      "--json",
      "--no-config",
      repoPath("src/pty/mod.ts"),
    ]),
  );
  const byName = new Map(modules.map((each) => [each.specifier, each]));
  const loaded = new Set([
    modules.find(({ specifier }) => specifier.endsWith("pty/mod.ts")).specifier,
  ]);
  for (const name of loaded) {
    for (const { code, isDynamic } of byName.get(name).dependencies ?? []) {
      if (code !== undefined && !isDynamic) loaded.add(code.specifier);
    }
  }
  assert(loaded.size > 20);
  assertEquals([...loaded].filter((name) => name.includes("/modes/")), []);
});
