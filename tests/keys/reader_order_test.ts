// Our own readers, one at a time.
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import xterm from "npm:@xterm/headless@5.5.0";
import {
  lendTerminal,
  noEchoMode,
  openTerminal,
  readKey,
  readKeys,
  readPassword,
  tcgetattr,
  tcsetwinsize,
} from "../../mod.ts";
import { openPty } from "../../src/pty/mod.ts";
import { openSerial } from "../../src/serial/mod.ts";
import { answering } from "../support/answering.ts";
import { failure, isPending } from "../support/errors.ts";
import { printedBy } from "../support/programs.ts";
import {
  readText,
  startBash,
  startScript,
  timedPty,
} from "../support/session.ts";
import { denoLine } from "../support/tasks.ts";
import { test } from "../support/test.ts";
import { userPty } from "../support/user_pty.ts";
import { brief } from "../decode/cases.ts";

const isCanonical = (terminal) => tcgetattr(terminal).get("ICANON");

test("the newest loop gets everything until it ends", async () => {
  using pty = openPty();
  const [older, newer] = [0, 1].map(() => readKeys({ fd: pty.slave }));
  const hotkey = older.next();
  const first = newer.next();
  await pty.master.write("abcdefgh!");
  let seen = (await first).value.key;
  while (seen.length < 8) {
    assert(await isPending(hotkey, 1));
    seen += (await newer.next()).value.key;
  }
  await newer.return();
  assertEquals([seen, (await hotkey).value.key], ["abcdefgh", "!"]);
  await older.return();
});

test("a reader that starts during a prompt gets none of the secret", async () => {
  using pty = openPty();
  const secret = readPassword({ fd: pty.slave });
  const key = readKey({ fd: pty.slave });
  await pty.master.write("abc\rk");
  assertEquals([await secret, (await key).key], ["abc", "k"]);
});

test("a resize during a loan comes afterwards", async () => {
  await using session = startScript(`
    const next = tty.readKeys().next().then(({ value }) => console.log(value.type, value.rows));
    await tty.lendTerminal(() => { console.log("lent"); return Deno.stdin.read(new Uint8Array(9)).then(() => console.log("back")) });
    await next;`);
  await session.expect("lent");
  session.terminal.resize({ rows: 33, columns: 80 });
  const order = session.expect(/back\s+resize 33/);
  assert(await isPending(order, 100));
  await session.send("\r");
  await order;
});

test("an abort restores the terminal while the loop's body awaits", async () => {
  using pty = openPty();
  const abort = new AbortController();
  const keys = readKeys({ fd: pty.slave, signal: abort.signal, paste: true });
  const first = keys.next();
  await pty.master.write("a");
  await first;
  abort.abort("enough");
  assert(isCanonical(pty.slave));
  assertEquals(await failure(keys.next()), "enough");
});

test("closing a port ends each of its readers, and really closes it", async () => {
  const READERS = [
    (fd) => readKey({ fd }),
    (fd) => readPassword({ fd }),
    async (fd) => (await readKeys({ fd, mouse: true }).next()).value ?? null,
  ];
  for (const read of READERS) {
    using pty = openPty();
    const port = openSerial(pty.name, { baudRate: 9600 });
    const result = read(port);
    assert(await isPending(result, 10));
    port.close();
    openSerial(pty.name, { baudRate: 9600 }).close();
    assertEquals(await result, null);
  }
});

test("a click's release is taken before the terminal is lent", async () => {
  using pty = userPty();
  const keys = readKeys({ fd: pty.slave, mouse: true });
  const click = keys.next();
  await pty.master.write("\x1b[<0;1;1M");
  await click;
  const lent = lendTerminal(async () => {
    await pty.master.write("line\r");
    return readText(pty.slave);
  });
  await pty.master.readUntil("\x1b[?1000l\x1b[c");
  await pty.master.write("\x1b[<0;1;1m\x1b[?6c");
  assertEquals(await lent, "line\n");
  const next = keys.next();
  await pty.master.write("k");
  assertEquals(brief((await next).value), "k");
  await keys.return();
});

for (const handOver of ["tty.suspend()", "Deno.exit()"]) {
  test(
    `a click's release is taken before ${handOver} too`,
    { needs: ["bash"] },
    async () => {
      await using shell = await startBash("--noediting");
      await shell.send(
        `${
          denoLine(
            `for await (const _ of tty.readKeys({ mouse: true })) ${handOver}`,
          )
        }\r`,
      );
      await shell.expect("\x1b[?1006h");
      await shell.send("\x1b[<0;1;1M");
      await shell.expect("\x1b[c");
      await shell.send("\x1b[<0;1;1m\x1b[?6c");
      await shell.expect("ready> ");
      await shell.send("echo $((6 * 7)).\r");
      await shell.expect("\n42.");
    },
  );
}

test("the rest of a paste at a prompt stays a paste", async () => {
  using pty = openPty();
  const keys = readKeys({ fd: pty.slave, paste: true });
  const next = keys.next();
  const secret = readPassword({ fd: pty.slave });
  const rest = "q\x03 and more\r".repeat(20_000);
  await pty.master.write(`\x1b[200~first\r\n${rest}\x1b[201~`);
  assertEquals(await secret, "first");
  assertEquals((await next).value, {
    type: "paste",
    text: rest,
    complete: true,
  });
  await keys.return();
});

// Not in tmux, whose backspace goes up to the row above by itself.
test("erasing a mask that has wrapped clears every row", async () => {
  using pty = openPty({ size: { rows: 5, columns: 20 } });
  const screen = new xterm.Terminal({
    rows: 5,
    cols: 20,
    allowProposedApi: true,
  });
  const shown = () =>
    [0, 1, 2].map((row) =>
      screen.buffer.active.getLine(row).translateToString(true)
    ).join("");
  const secret = readPassword({
    fd: pty.slave,
    prompt: "\x1b[1m密\x1b[m: ",
    mask: "*",
  });
  // The second row is full to its last column.
  const steps = [
    ["x".repeat(36), 36],
    ["\x7f", 35],
    ["x".repeat(10), 45],
    ["\x7f".repeat(9), 36],
    ["\x7f", 35],
    ["\x15", 0],
    ["ab", 2],
  ];
  for (const [keys, count] of steps) {
    await pty.master.write(keys);
    while (shown().trim() !== `密: ${"*".repeat(count)}`.trim()) {
      const output = await readText(pty.master);
      await new Promise((resolve) => screen.write(output, resolve));
    }
  }
  await pty.master.write("\r");
  assertEquals(await secret, "ab");
  screen.dispose();
});

test("a report that is split after ESC [ is still one event", async () => {
  using pty = openPty();
  const keys = readKeys({ fd: pty.slave, mouse: true });
  const next = keys.next();
  await pty.master.write("\x1b[");
  assert(await isPending(next, 120));
  await pty.master.write("<0;10;12M");
  assertEquals((await next).value.column, 10);
  await keys.return();
});

for (const kitty of [false, true]) {
  test(`with signalKeys, Ctrl-C acts while the loop's body awaits${kitty ? ", in kitty's form" : ""}`, async () => {
    await using session = startScript(`
      for await (const { key } of tty.readKeys({ signalKeys: true, kitty: ${kitty}, onStart: () => console.log("started") })) {
        console.log("busy", key);
        await new Promise((resolve) => setTimeout(resolve, 1e6));
      }`);
    await session.expect("started");
    await session.send("a");
    await session.expect("busy a");
    await session.send(kitty ? "b\x1b[99;5u" : "b\x03");
    assertEquals((await session.terminal.status).signal, "SIGINT");
    assert(isCanonical(session.terminal));
  });
}

test("readKey can drop typeahead and leave the signal keys on", async () => {
  using pty = openPty();
  await pty.master.write("y");
  await pty.master.readUntil("y");
  const key = readKey({
    fd: pty.slave,
    discardTypeahead: true,
    signalKeys: true,
    signals: false,
  });
  assert(tcgetattr(pty.slave).get("ISIG"));
  await pty.master.write("n");
  assertEquals((await key).key, "n");
});

test("onStart comes once the screen is on, and kitty's presses leave releases out", async () => {
  using pty = openPty();
  const onStart = () => pty.slave.write("frame");
  const keys = readKeys({
    fd: pty.slave,
    alternateScreen: true,
    kitty: "presses",
    onStart,
  });
  const next = keys.next();
  assertEquals(
    await pty.master.readUntil("frame"),
    "\x1b[?1049h\x1b[>5uframe",
  );
  await pty.master.write("\x1b[97;1:3u\x1b[98u");
  assertEquals(brief((await next).value), "b");
  await keys.return();
});

test("an error in onStart ends the loop, and restores", async () => {
  using pty = openPty();
  const onStart = () => assert(false, "oops");
  await assertRejects(
    () => readKeys({ fd: pty.slave, onStart }).next(),
    Error,
    "oops",
  );
  assert(isCanonical(pty.slave));
});

test("readKeys checks every option when it is called", () => {
  const WRONG = {
    fd: "0",
    signal: 1,
    paste: 1,
    focus: 1,
    kitty: "yes",
    signalKeys: 1,
    onStart: 1,
    onPause: 1,
    onResume: 1,
    signals: 1,
    guardian: 1,
    alternateScreen: 1,
    hideCursor: 1,
    escapes: [{ on: "" }],
  };
  for (const [name, value] of Object.entries(WRONG)) {
    assertThrows(() => readKeys({ [name]: value }), TypeError);
  }
});

const DURING_THE_WAIT = {
  "the loop is left": (keys) => keys.return(),
  "a mode comes and goes": (_keys, fd) => noEchoMode(fd).restore(),
  "a second loan starts": () => lendTerminal(() => {}),
};

for (const [name, happen] of Object.entries(DURING_THE_WAIT)) {
  test(`a borrower gets the old settings and no report if ${name} while reports are awaited`, async () => {
    using pty = userPty();
    const before = tcgetattr(pty.slave);
    const keys = readKeys({ fd: pty.slave, mouse: true });
    const first = keys.next();
    await pty.master.write("e");
    await first;
    const lent = lendTerminal(async () => {
      const changes = tcgetattr(pty.slave).diff(before);
      await pty.master.write("line\r");
      return [changes, await readText(pty.slave)];
    });
    const happening = happen(keys, pty.slave);
    await pty.master.write("\x1b[<0;1;1m");
    await using _terminal = answering(pty.master);
    assertEquals(await lent, [[], "line\n"]);
    await happening;
    await keys.return();
    assertEquals(tcgetattr(pty.slave).diff(before), []);
  });
}

test("closing another descriptor of the terminal does not end a reader", async () => {
  using pty = openPty();
  const key = readKey({ fd: pty.slave });
  openTerminal(pty.name).close();
  await pty.master.write("k");
  assertEquals((await key)?.key, "k");
});

test("a loan holds back a prompt and the read behind it, and lets in a newer reader", async () => {
  using pty = userPty();
  const secret = readPassword({ fd: pty.slave });
  await pty.master.readUntil("Password: ");
  const line = readText(pty.slave);
  assert(await isPending(line, 10));
  await lendTerminal(async () => {
    const key = readKey({ fd: pty.slave });
    await pty.master.write("k");
    assertEquals((await key).key, "k");
  });
  await pty.master.write("sesame\r");
  assertEquals(await secret, "sesame");
  await pty.master.write("later\r");
  assertEquals(await line, "later\n");
});

test("a key reader takes nothing during a loan", async () => {
  using pty = userPty(timedPty(1, 0));
  const key = readKey({ fd: pty.slave });
  await lendTerminal(async () => {
    await pty.master.write("k");
    assert(await isPending(key));
  });
  assertEquals((await key).key, "k");
});

test("a resize that sent us no signal during a loan comes afterwards", async () => {
  using pty = userPty();
  const keys = readKeys({ fd: pty.slave });
  const next = keys.next();
  await lendTerminal(() => tcsetwinsize(pty.master, { rows: 9, columns: 40 }));
  assertEquals((await next).value, { type: "resize", rows: 9, columns: 40 });
  await keys.return();
});

test("a borrower also waits for the reports of a loan that began after its own", async () => {
  using pty = userPty();
  const loops = [];
  const lendBeside = () => {
    const keys = readKeys({ fd: pty.slave, mouse: true });
    loops.push(keys);
    keys.next();
    return lendTerminal(() => isCanonical(pty.slave));
  };
  const loans = [lendBeside(), lendBeside()];
  await using _terminal = answering(pty.master);
  const wereCanonical = await Promise.all(loans);
  for (const keys of loops) await keys.return();
  assertEquals(wereCanonical, [true, true]);
});

test("an exit waits for no reports from ptys that only this thread could answer", async () => {
  // Half a second for each would outlast the watchdog.
  const printed = await printedBy(`
    for (let count = 0; count < 80; count++) {
      const { slave, master } = pty.openPty();
      tty.readKeys({ fd: slave, mouse: true }).next();
      (globalThis.masters ??= []).push(master);
    }
    console.log("ending");
    Deno.exit();`);
  assertEquals(printed, "ending\n");
});

test("a mode that starts while reports are awaited holds, although Deno's raw mode is beneath", async () => {
  await using session = startScript(`
    Deno.stdin.setRaw(true);
    tty.readKeys({ mouse: true }).next();
    const lent = tty.lendTerminal(() => tty.tcgetattr(0).get("ICANON"));
    tty.rawMode();
    console.log("canonical", await lent, ".");`);
  await using terminal = answering(session.terminal);
  assertEquals((await terminal.shows(/canonical (\w+) \./))[1], "false");
});

test("a key reader of another terminal goes on during a loan", async () => {
  using pty = openPty();
  const key = readKey({ fd: pty.slave });
  await lendTerminal(async () => {
    await pty.master.write("k");
    assertEquals((await key).key, "k");
  });
});
