import { assert, assertEquals, assertRejects } from "@std/assert";
import { tcgetattr } from "../../mod.ts";
import { spawnPty } from "../../src/pty/mod.ts";
import { failure, isPending } from "../support/errors.ts";
import { newPtySettings, startScript } from "../support/session.ts";
import { test } from "../support/test.ts";

/** Each round hands over a program that repeats its input, and then says what that got, and what was left. */
const detaching = (key) =>
  startScript(
    `
    const settings = tty.Termios.sane();
    tty.cfmakeraw(settings);
    let got = "";
    const onOutput = (bytes) => got += new TextDecoder().decode(bytes);
    const cat = pty.spawnPty("cat", { settings, onOutput });
    for (;;) {
      await cat.write("go");
      const result = await cat.interact({ detachKey: ${JSON.stringify(key)} });
      const isCooked = tty.tcgetattr(0).get("ICANON");
      await cat.write("!");
      await cat.expect("!");
      const { key } = await tty.readKey();
      console.log("result", JSON.stringify([result, isCooked, got.slice(2, -1), key]), "end");
      got = "";
    }`,
    ["-A"],
  );

async function assertDetaches(session, passed, ...keyParts) {
  await session.expect("go");
  await session.send(passed);
  for (const part of keyParts.slice(0, -1)) {
    await session.send(part);
    await isPending(session.terminal.status, 5);
  }
  await session.send(`${keyParts.at(-1)}n`);
  const [, json] = await session.expect(/result (.*) end/);
  assertEquals(JSON.parse(json), [null, true, passed, "n"], keyParts.join(""));
}

test("the detach key is known in every form, and only the keys before it reach the program", async () => {
  await using session = detaching("^]");
  const FORMS = [
    "\x1d",
    "\x1b[93;5u",
    "\x1b[93;5:1u",
    "\x1b[93;133u", // With Num Lock.
    "\x1b[1098::93;5u", // On a Russian layout.
    "\x1b[1098;5u", // The same from xterm.js.
    "\x1b[53;5u", // Ctrl+5.
    "\x1b[27;5;93~",
  ];
  const OTHERS =
    "aж]\x1b[93u\x1b[93;7u\x1b[93;5:3u\x1b[27;3;93~\x1b[200~\x1d\x1b[201~";
  for (const form of FORMS) await assertDetaches(session, OTHERS, form);
  await assertDetaches(session, "", "\x1b[9", "3;", "5u");
});

test("a detach key is not found inside a sequence, and Escape still arrives", async () => {
  await using session = detaching("^G");
  await session.expect("go");
  await session.send("\x1b");
  await session.expect("\x1b");
  await session.send("\x07n");
  await session.expect('"\\u001b","n"] end');
  await assertDetaches(session, "\x1b]11;rgb:0/0/0\x07", "\x1b[103;5u");
});

test("Escape and then the detach key detaches, and Escape arrives", async () => {
  await using session = detaching("^]");
  for (const form of ["\x1d", "\x1b[93;5u"]) {
    await session.expect("go");
    await session.send(`\x1b${form}n`);
    await session.expect('"\\u001b","n"] end');
  }
});

test("a keypad's key is not taken for the letter in its sequence", async () => {
  await using session = detaching("q");
  await assertDetaches(session, "\x1bOq", "q");
});

test("the detach key works after a paste that never ends", async () => {
  await using session = detaching("^]");
  await session.expect("go");
  await session.send("\x1b[200~cut");
  await session.expect("cut");
  // No event says that the paste has been given up.
  const result = session.expect(/result \[null/);
  while (await isPending(result, 1200)) await session.send("\x1dn");
});

test(
  "the detach key works although the program reads nothing, and the keys before it wait for it",
  {
    needs: ["Linux"],
  },
  async () => {
    await using session = startScript(
      `
    const child = pty.spawnPty("sh", { args: ["-c", "stty raw -echo; echo set; head -c 100000 | wc -c"] });
    await child.expect("set");
    child.kill("SIGSTOP");
    tty.rawMode(0, { keepOutput: true, onPause: () => setTimeout(() => console.log("go")) });
    console.log("result", await child.interact({ detachKey: "^]" }));
    child.kill("SIGCONT");
    console.log("read", await child.readUntil(/\\d\\n/));`,
      ["-A"],
    );
    await session.expect("go");
    await session.send(`${"x".repeat(100_000)}\x1d`);
    await session.expect(/result null\s+read 100000/);
    await session.terminal.status;
    assertEquals(tcgetattr(session.terminal).diff(newPtySettings()), []);
  },
);

test("with a detach key, the program's end still gives its status", async () => {
  await using session = startScript(
    `console.log("code", (await pty.spawnPty("sh", { args: ["-c", "exit 4"] }).interact({ detachKey: "^]" })).code)`,
    ["-A"],
  );
  await session.expect("code 4");
});

test("after the detach key, a program with onOutput no longer waits for a reader", async () => {
  await using session = startScript(
    `
    const args = ["-c", "echo go; read _; head -c 1000000 /dev/zero"];
    const child = pty.spawnPty("sh", { args, onOutput: () => {} });
    await child.interact({ detachKey: "^]" });
    await child.write("\\r");
    console.log("code", (await child.status).code);`,
    ["-A"],
  );
  await session.expect("go");
  await session.send("\x1d");
  await session.expect("code 0");
});

test("when the user's terminal hangs up, so does the program's", {
  needs: ["Linux", "a real libc"],
}, async () => {
  await using session = startScript(
    `
    Deno.addSignalListener("SIGHUP", () => {});
    const child = pty.spawnPty("sh", { args: ["-c", "echo go; exec sleep 100"] });
    const { signal } = await child.interact();
    Deno.exit(signal === "SIGHUP" ? 7 : 8);`,
    ["-A"],
  );
  await session.expect("go");
  session.terminal.close();
  assertEquals((await session.terminal.status).code, 7);
});

test("a detach key that is not one key is refused", async () => {
  await using child = spawnPty("cat");
  for (const detachKey of ["", "Ctrl-]", "ж"]) {
    await assertRejects(
      () => child.interact({ detachKey }),
      RangeError,
      "detachKey",
    );
  }
  await assertRejects(() => child.interact({ detachKey: null }), TypeError);
});

const bash = (code, options) =>
  spawnPty("bash", { args: ["-c", code], ...options });

test("a password that follows waitForNoEcho is never shown", {
  needs: ["bash"],
}, async () => {
  for (let round = 0; round < 30; round++) {
    await using child = bash(
      'printf "Password: "; read -s p; echo "got ${#p}"',
    );
    await child.expect("Password: ");
    await child.waitForNoEcho();
    await child.write("hunter2\r");
    assertEquals(await child.readUntil(/\d\r/), "got 7\r");
  }
});

test("waitForNoEcho outlasts a long output, and takes none of it", {
  needs: ["bash"],
}, async () => {
  await using child = bash("seq 20000; read -s p");
  await child.waitForNoEcho();
  assert((await child.readUntil("20000")).startsWith("1\r\n2\r\n"));
});

test("waitForNoEcho ends with the program, a close, a timeout or an abort", async () => {
  await using ending = spawnPty("sh", { args: ["-c", "exit 3"] });
  await assertRejects(
    () => ending.waitForNoEcho(),
    Deno.errors.UnexpectedEof,
    "code 3",
  );
  await using child = spawnPty("cat", { defaultTimeout: 10 });
  await assertRejects(() => child.waitForNoEcho(), DOMException, "after 10 ms");
  const patient = (signal) =>
    failure(child.waitForNoEcho({ timeout: Infinity, signal }));
  assertEquals(await patient(AbortSignal.abort("no")), "no");
  const closed = patient();
  assert(await isPending(closed));
  child.close();
  assert(await closed instanceof Deno.errors.UnexpectedEof);
});
