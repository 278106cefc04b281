// Readers of different kinds on the program's own terminal. tests/crossing mixes them at random.
import { assert, assertEquals } from "@std/assert";
import {
  cursorPosition,
  openTerminal,
  readKey,
  readKeys,
  readPassword,
} from "../../mod.ts";
import { openPty } from "../../src/pty/mod.ts";
import { answering } from "../support/answering.ts";
import { text } from "../support/bytes.ts";
import { failure, isPending } from "../support/errors.ts";
import { cachePackages, secondCopy } from "../support/programs.ts";
import {
  eventually,
  readText,
  startScript,
  timedPty,
} from "../support/session.ts";
import { test } from "../support/test.ts";

const NODE = { needs: ["the main run"], seconds: 120 };

/** For a script: a borrower that reads nothing before it is told, so that any other reader would win. */
const UNTIL_TOLD = `const untilTold = () => new Promise((resolve) => {
  const alive = setInterval(() => {}, 1e6);
  Deno.addSignalListener("SIGWINCH", () => resolve(clearInterval(alive)));
  console.log("lent");
});`;

async function typeAhead(session, keys) {
  await session.expect("lent");
  await session.send(keys);
  await isPending(session.terminal.status, 200);
  session.terminal.kill("SIGWINCH");
}

test("a password is whole beside a piped stream, which goes on afterwards", async () => {
  await using session = startScript(`
    const lines = tty.openTerminal().readable.pipeThrough(new TextDecoderStream()).getReader();
    const line = async () => (await lines.read()).value.trim();
    console.log("name?");
    const name = await line();
    const secrets = [await tty.readPassword(), await tty.readPassword()];
    console.log("next?");
    console.log("got", name, secrets.join().toUpperCase(), await line(), ".");`);
  await session.expect("name?");
  await session.send("me\r");
  await session.expect("Password: ");
  await session.send("hunter2\r");
  await session.expect("Password: ");
  await session.send("again\r");
  await session.expect("next?");
  await session.send("later\r");
  await session.expect("got me HUNTER2,AGAIN later .");
  assert(!session.seen.includes("hunter"));
});

test("a pipe is as old as its start, however late it pulls", async () => {
  using pty = timedPty(1, 0);
  const [first, goOn] = [Promise.withResolvers(), Promise.withResolvers()];
  const chunks = [];
  const write = (chunk) => {
    chunks.push(text(chunk));
    first.resolve();
    return goOn.promise;
  };
  const piped = pty.slave.readable.pipeTo(new WritableStream({ write }));
  await pty.master.write("a");
  await first.promise;
  const key = readKey({ fd: pty.slave });
  goOn.resolve();
  assert(await isPending(key, 10));
  await pty.master.write("bc");
  assertEquals((await key).key, "b");
  await eventually(() => chunks.join("") === "ac");
  pty.slave.close();
  await piped;
});

test("each kind of read works inside a loop's body, and the loop goes on", async () => {
  using pty = openPty();
  using other = openTerminal(pty.name);
  const reader = other.readable.getReader();
  const keys = readKeys({ fd: pty.slave });
  const READS = [
    () => readText(pty.slave),
    () => other.readUntil("x"),
    async () => text((await reader.read()).value),
  ];
  for (const read of READS) {
    const next = keys.next();
    const result = read();
    await pty.master.write("x");
    assertEquals(await result, "x");
    await pty.master.write("k");
    assertEquals((await next).value.key, "k");
  }
  await keys.return();
});

test("a reader that lets go of a stream in the middle of a read holds nobody back", async () => {
  using pty = timedPty(1, 0);
  const key = readKey({ fd: pty.slave });
  const reader = pty.slave.readable.getReader();
  const read = failure(reader.read());
  assert(await isPending(read, 10));
  reader.releaseLock();
  await using _terminal = answering(pty.master);
  await pty.master.write("k");
  assertEquals((await key).key, "k");
});

test("a read that times out behind a prompt takes nothing, and shows nothing of the secret", async () => {
  using pty = openPty();
  const secret = readPassword({ fd: pty.slave });
  await pty.master.write("\x1b[200~hunter2");
  const wait = pty.slave.readUntil("2", { timeout: 100 });
  const { message } = await failure(wait);
  assert(/another reader/.test(message) && !/hunter/.test(message), message);
  await pty.master.write("\x1b[201~\r");
  assertEquals(await secret, "hunter2");
});

test("discardTypeahead spares an older prompt's keys and a query's answer", async () => {
  using pty = timedPty(1, 0);
  const fd = pty.slave;
  const secret = readPassword({ fd });
  const position = cursorPosition({ fd, timeout: 20_000 });
  await pty.master.write("abc\x1b[3;4R\x1b[?6c");
  const key = readKey({ fd, discardTypeahead: true });
  await pty.master.write("d\rstale");
  assertEquals([await secret, (await position).row], ["abcd", 3]);
  assert(await isPending(key));
  await pty.master.write("k");
  assertEquals((await key).key, "k");
});

test("discardTypeahead spares an answer that its query has yet to read", async () => {
  using pty = timedPty(1, 0);
  const fd = pty.slave;
  const position = cursorPosition({ fd, timeout: 20_000 });
  await pty.master.readUntil("\x1b[c");
  const answered = pty.master.write("\x1b[3;4R\x1b[?6c");
  const key = readKey({ fd, discardTypeahead: true });
  await answered;
  assertEquals((await position)?.row, 3);
  assert(await isPending(key));
  await pty.master.write("k");
  assertEquals((await key).key, "k");
});

test("the answer to a query that was aborted reaches no read", async () => {
  using pty = timedPty(1, 0);
  const abort = new AbortController();
  const query = failure(
    cursorPosition({ fd: pty.slave, signal: abort.signal }),
  );
  const line = pty.slave.readUntil("\n");
  await pty.master.readUntil("\x1b[c");
  abort.abort("enough");
  await pty.master.write("a\x1b[3;4R\x1b[?6cb\n");
  assertEquals([await query, await line], ["enough", "ab\n"]);
});

test("a loan holds back an older read of the program's terminal, and no read of a pty", async () => {
  await using session = startScript(
    `${UNTIL_TOLD}
    const older = tty.openTerminal().readUntil("\\n");
    const other = pty.openPty();
    const elsewhere = other.slave.readUntil("\\n");
    const lent = await tty.lendTerminal(async () => {
      other.master.write("pty\\n");
      await elsewhere;
      await untilTold();
      const { stdout } = await new Deno.Command("head", { args: ["-n1"], stdin: "inherit" }).output();
      return new TextDecoder().decode(stdout);
    });
    console.log("back", lent.trim());
    console.log("older", await older);`,
    ["-A"],
  );
  await typeAhead(session, "one\r");
  await session.expect("back one");
  await session.send("two\r");
  await session.expect("older two");
});

test(
  "a loan holds back an older read although a second copy had the first mode",
  {
    needs: ["a real libc"],
  },
  async () => {
    await using session = startScript(
      `${UNTIL_TOLD}
    (await import(${await secondCopy()})).noEchoMode().restore();
    const older = tty.openTerminal().readUntil("\\n");
    older.then((line) => console.log("older", line));
    await tty.lendTerminal(async () => {
      await untilTold();
      console.log("borrower", await tty.openTerminal().readUntil("\\n"));
    });`,
      ["-A"],
    );
    await typeAhead(session, "one\r");
    assertEquals((await session.expect(/(\w+) one/))[1], "borrower");
    await session.send("two\r");
    await session.expect("older two");
  },
);

test("interact is a hand-over, inside a key loop and beside one", {
  needs: ["vim", "the main run"],
}, async () => {
  await using session = startScript(
    `
    const keys = tty.readKeys({ paste: true, kitty: true, onPause: () => console.log("paused") });
    const next = keys.next();
    const vim = pty.spawnPty("vim", { args: ["-u", "NONE", "-i", "NONE", "-n", "-N"], env: { TERM: "xterm" } });
    console.log("vim said", (await vim.interact()).code);
    console.log("then", (await next).value.type);`,
    ["-A"],
  );
  await session.expect("paused");
  // deno-lint-ignore no-control-regex
  await session.expect(/\x1b\[<u\x1b\[\?2004l\x1b\[c/);
  await session.send("\x1b[97;1:3u\x1b[?6c");
  await session.expect("~");
  await session.send(":cquit 7\r");
  const { before } = await session.expect("vim said 7");
  assert(
    before.endsWith("\x1b[?2004h\x1b[>31u"),
    JSON.stringify(before.slice(-80)),
  );
  await session.send("\x1b[200~a\rb\x1b[201~");
  await session.expect("then paste");
});

test("interact waits for an older prompt", async () => {
  await using session = startScript(
    `
    const secret = tty.readPassword();
    const child = pty.spawnPty("sh", { args: ["-c", "echo asking; read line; exit $line"] });
    const status = child.interact();
    console.log("secret", (await secret).toUpperCase());
    console.log("code", (await status).code);`,
    ["-A"],
  );
  await session.expect("asking");
  await session.send("hunter2\r");
  await session.expect("secret HUNTER2");
  await session.send("7\r");
  await session.expect("code 7");
  assert(!session.seen.includes("hunter"));
});

for (const [ink, react] of [["6.8.0", "19.2.0"], ["8.0.0", "19.3.1"]]) {
  test(
    `under Ink ${ink}, a loan that starts in useInput gives every key to vim`,
    {
      ...NODE,
      needs: [...NODE.needs, "vim"],
    },
    async () => {
      const code = `${UNTIL_TOLD}
      const ink = await import("npm:ink@${ink}"), react = await import("npm:react@${react}");
      const vim = () => new Deno.Command("vim", { args: ["-u", "NONE", "-i", "NONE", "-n", "-N"], env: { TERM: "xterm" } }).spawn().status;
      let heard = "";
      ink.render(react.createElement(() => {
        ink.useInput(async (input) => {
          heard += input;
          if (input === "e") console.log("vim said", (await tty.lendTerminal(() => untilTold().then(vim))).code);
          if (input === ".") console.log("Ink heard", heard);
        });
        react.useEffect(() => console.log("mounted"), []);
        return null;
      }));`;
      await cachePackages(code);
      await using session = startScript(code, ["-A"]);
      await session.expect("mounted");
      await session.send("e");
      await typeAhead(session, ":cquit 7\r");
      await session.expect("vim said 7");
      await session.send(".");
      await session.expect("Ink heard e.");
    },
  );
}

const QUESTION =
  `const lines = readline.createInterface(process.stdin, process.stdout);
  const name = await lines.question("name?");
  lines.close();`;
const IMPORTS = {
  "at the start": [`import readline from "node:readline/promises";`, ""],
  "later": ["", `const readline = await import("node:readline/promises");`],
};

for (const [when, [early, late]] of Object.entries(IMPORTS)) {
  test(
    `keys that a query read past go to a later readline, loaded ${when}`,
    NODE,
    async () => {
      await using session = startScript(`${early}
      await tty.cursorPosition({ timeout: 20_000 });
      ${late} ${QUESTION}
      console.log("got", name, (await tty.readPassword()).toUpperCase(), ".");`);
      await session.expect("\x1b[c");
      await session.send("my-\x1b[1;1R\x1b[?6c");
      await session.expect("name?");
      await session.send("me\r");
      await session.expect("Password: ");
      await session.send("hunter2\r");
      await session.expect("got my-me HUNTER2 .");
    },
  );

  test(
    `a readline that is loaded ${when} and newer than a waiting key loop has the input`,
    NODE,
    async () => {
      await using session = startScript(`${early}
      const key = tty.readKeys().next();
      ${late} ${QUESTION}
      console.log("got", name, ".");
      console.log("key", (await key).value.key);`);
      await session.expect("name?");
      await session.send("abcdefgh\r");
      await session.expect("got abcdefgh .");
      await session.send("k");
      await session.expect("key k");
    },
  );

  test(
    `a reader of process.stdin that is loaded ${when} and newer than a prompt waits for it`,
    NODE,
    async () => {
      await using session = startScript(`${early}
      const secret = tty.readPassword();
      await new Promise((resolve) => setTimeout(resolve, 300));
      ${late} process.stdin.on("data", (bytes) => console.log("heard", String(bytes)));
      setTimeout(() => console.log("go"));
      console.log("got", await secret, ".");`);
      await session.expect("go");
      for (const key of "hunter2\r") {
        await session.send(key);
        await isPending(session.terminal.status, 10);
      }
      await session.expect("got hunter2 .");
      await session.send("later\r");
      await session.expect("heard later");
    },
  );
}

test("keys that come during a query reach an open readline", NODE, async () => {
  await using session = startScript(`${IMPORTS["at the start"][0]}
    const lines = readline.createInterface(process.stdin, process.stdout);
    process.stdin.once("keypress", () => tty.cursorPosition({ timeout: 20_000 }));
    console.log("got", await lines.question("name?"), ".");
    lines.close();`);
  await session.expect("name?");
  await session.send("h");
  await session.expect("\x1b[c");
  await session.send("el\x1b[1;1R\x1b[?6c");
  await isPending(session.terminal.status);
  await session.send("lo\r");
  assertEquals((await session.expect(/got (\w*) /))[1], "hello");
});

test(
  "clack asks inside a loan, straight after it has asked outside",
  NODE,
  async () => {
    const code = `const { text } = await import("npm:@clack/prompts@1.9.0");
    const first = await text({ message: "first?" });
    const key = tty.readKeys().next();
    console.log("got", first, await tty.lendTerminal(() => text({ message: "second?" })), ".");
    console.log("key", (await key).value.key);`;
    await cachePackages(code);
    await using session = startScript(code, ["-A"]);
    for (
      const [question, keys] of [["first?", "a\r"], ["second?", "b\r"], [
        "got a b .",
        "k",
      ]]
    ) {
      await session.expect(question);
      await session.send(keys);
    }
    await session.expect("key k");
  },
);

test("with kitty and signalKeys, each queued key is checked for a signal once", async () => {
  using pty = timedPty(1, 0);
  await using _terminal = answering(pty.master);
  const keys = readKeys({ fd: pty.slave, kitty: true, signalKeys: true });
  const first = keys.next();
  const { startsWith } = String.prototype;
  let checks = 0;
  String.prototype.startsWith = function (...args) {
    checks++;
    return startsWith.apply(this, args);
  };
  try {
    await pty.master.write(`${"\x1b[97u".repeat(1000)}\x1b[99;5u\x1b[98u`);
    await first;
    await cursorPosition({ fd: pty.slave, timeout: 20_000 });
  } finally {
    String.prototype.startsWith = startsWith;
  }
  let seen = "a";
  while (!seen.endsWith("b")) seen += (await keys.next()).value.key;
  await keys.return();
  assertEquals(seen, `${"a".repeat(1000)}b`);
  assert(checks < 10_000, `${checks}`);
});
