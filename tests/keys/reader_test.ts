import { assert, assertEquals, assertThrows } from "@std/assert";
import { system } from "../../ffi/libc.ts";
import { SYS } from "../../ffi/system.ts";
import { rawMode, readKey, readKeys, tcgetattr } from "../../mod.ts";
import { closeAll, openPipe, writeOnce } from "../../src/io/syscalls.ts";
import { openPty } from "../../src/pty/mod.ts";
import { supervise } from "../modes/supervised.ts";
import { text, utf8 } from "../support/bytes.ts";
import { failure, isPending } from "../support/errors.ts";
import { DENO, denoRun, script } from "../support/programs.ts";
import { Session, start, startScript } from "../support/session.ts";
import { test } from "../support/test.ts";
import { brief } from "../decode/cases.ts";

/** A reader on a pty that is already raw, so that keys can be typed before it starts. */
function keyboard(options = {}) {
  const pty = openPty();
  const mode = rawMode(pty.slave);
  const keys = readKeys({ fd: pty.slave, ...options });
  return {
    ...pty,
    keys,
    type: (input) => pty.master.write(utf8(input)),
    next: async () => brief((await keys.next()).value),
    async [Symbol.asyncDispose]() {
      await keys.return();
      mode.restore();
      pty[Symbol.dispose]();
    },
  };
}

test("a lone Escape arrives after the wait; a slow sequence within it is whole", async () => {
  await using quick = keyboard({ escapeTimeout: 10 });
  await quick.type("\x1b");
  assertEquals(await quick.next(), "Escape");
  await using patient = keyboard({ escapeTimeout: 20_000 });
  await patient.type("\x1b");
  const next = patient.next();
  assert(await isPending(next, 100));
  await patient.type("[A");
  assertEquals(await next, "ArrowUp");
});

test("after break, what was typed ahead is there for a new reader and for a plain read", async () => {
  await using pty = keyboard();
  await pty.type("a\x1b[1\x1b[Bж rest");
  const seen = [];
  for (let count = 0; count < 4; count++) {
    for await (const event of readKeys({ fd: pty.slave })) {
      seen.push(brief(event));
      break;
    }
  }
  assertEquals(seen, ["a", "unknown 3", "ArrowDown", "ж"]);
  assertEquals(await pty.slave.readExactly(5), utf8(" rest"));
});

test("a 1 MiB paste that holds Ctrl-C arrives whole", async () => {
  await using pty = keyboard();
  const pasted = "0123456\x03ж\r\x1b[2ab".repeat(1 << 16);
  const typed = pty.type(`\x1b[200~${pasted}\x1b[201~z`);
  assert(await pty.next() === `paste ${pasted}`);
  await typed;
  assertEquals(await pty.slave.readExactly(1), utf8("z"));
});

test("a paste that never ends gives the keyboard back", async () => {
  await using pty = keyboard();
  await pty.type("\x1b[200~cut off");
  assertEquals(await pty.next(), "part cut off");
  await pty.type("\x03");
  assertEquals(await pty.next(), "ctrl+c");
});

test("an abort throws, and turns off what was turned on", async () => {
  using pty = openPty();
  const screen = new Session(pty.master);
  const abort = new AbortController();
  const next = failure(
    readKeys({
      fd: pty.slave,
      signal: abort.signal,
      paste: true,
      mouse: true,
      focus: true,
      kitty: true,
    }).next(),
  );
  assertEquals(
    (await screen.expect("\x1b[>31u")).before,
    "\x1b[?2004h\x1b[?1000h\x1b[?1002h\x1b[?1006h\x1b[?1004h",
  );
  abort.abort("enough");
  assertEquals([await next, tcgetattr(pty.slave).get("ICANON")], [
    "enough",
    true,
  ]);
  assertEquals(
    (await screen.expect("\x1b[?2004l")).before,
    "\x1b[<u\x1b[?1004l\x1b[?1006l\x1b[?1002l\x1b[?1000l",
  );
});

for (
  const [ending, code] of [["SIGTERM", ""], ["SIGKILL", ""], [
    "an error",
    "setTimeout(() => { throw 1 })",
  ], ["Deno.exit", "Deno.exit()"]]
) {
  test(`the mouse is turned off after ${ending}`, async () => {
    await using child = await supervise(
      `tty.readKeys({ mouse: true, guardian: ${
        ending === "SIGKILL"
      } }).next(); ready(); ${code}`,
    );
    if (code === "") child.signal(ending);
    await child.expect("\x1b[?1000l");
    assertEquals(child.seen.includes("\x1b[?1000h"), true);
  });
}

test("a hang-up ends the loop, and a pipe is just decoded", async () => {
  await using pty = keyboard();
  const next = pty.keys.next();
  pty.master.close();
  assertEquals((await next).done, true);
  const [input, output] = openPipe();
  const events = Array.fromAsync(readKeys({ fd: input }), brief);
  writeOnce(output, utf8("a\x1b"));
  closeAll(output);
  assertEquals(await events, ["a", "Escape"]);
  assertEquals(system().fcntl(input, 3, 0) & SYS.O_NONBLOCK, 0); // F_GETFL
  closeAll(input);
});

test("a resize is an event, and stdin's flags do not change", async () => {
  await using session = startScript(`
    import { system } from ${
    JSON.stringify(import.meta.resolve("../../ffi/libc.ts"))
  };
    const before = system().fcntl(0, 3, 0); // F_GETFL
    const keys = tty.readKeys();
    const next = keys.next();
    console.log("flags kept", before === system().fcntl(0, 3, 0));
    console.log(JSON.stringify((await next).value));`);
  await session.expect("flags kept true");
  session.terminal.resize({ rows: 40, columns: 120 });
  await session.expect('{"type":"resize","rows":40,"columns":120}');
  assertEquals((await session.terminal.status).code, 0);
});

test("a resize back to the first size is an event too", async () => {
  const path = script(`
    const onStart = () => console.log("started");
    for await (const { rows } of tty.readKeys({ onStart })) console.log("rows", rows);`);
  const size = { rows: 24, columns: 80 };
  await using session = start(DENO, denoRun(path), { size });
  await session.expect("started");
  for (const rows of [40, 24]) {
    session.terminal.resize({ ...size, rows });
    await session.expect(`rows ${rows}`);
  }
});

test("with stdin piped, keys come from /dev/tty and the pipe is left alone", async () => {
  const path = script(`
    const next = tty.readKeys().next();
    console.log("reading");
    console.log((await next).value.key, await new Response(Deno.stdin.readable).text());`);
  await using session = start("sh", [
    "-c",
    'echo piped | "$@"',
    "sh",
    DENO,
    ...denoRun(path),
  ]);
  await session.expect("reading");
  await session.send("\x1b[15~");
  await session.expect("F5 piped");
});

test("bad options are refused at the call", () => {
  assertThrows(() => readKeys({ escapeTimeout: -1 }), RangeError);
  assertThrows(() => readKeys({ mouse: "yes" }), TypeError);
});

test("return() and throw() end a pending next(), and restore", async () => {
  for (
    const end of [
      (keys) => keys.return(),
      (keys) => failure(keys.throw(1)),
      (keys) => keys[Symbol.asyncDispose](),
    ]
  ) {
    using pty = openPty();
    const keys = readKeys({ fd: pty.slave });
    const next = keys.next();
    assert(await isPending(next, 5));
    await end(keys);
    assertEquals([(await next).done, tcgetattr(pty.slave).get("ICANON")], [
      true,
      true,
    ]);
  }
});

test("an unfinished paste stays with its terminal, and reaches no other", async () => {
  for (const closeFirst of ["master", "slave"]) {
    const old = openPty();
    const keys = readKeys({ fd: old.slave });
    const next = keys.next();
    await old.master.write(utf8("\x1b[200~secret"));
    assert(await isPending(next));
    await keys.return();
    old[closeFirst].close();
    old[Symbol.dispose]();
    await using pty = keyboard();
    await pty.type("k");
    assertEquals(await pty.next(), "k");
  }
});

test("after a long paste, 256 bytes stay in the terminal, and more go to the next reader", async () => {
  for (const size of [256, 3000]) {
    await using pty = keyboard();
    const after = "0123456789".repeat(300).slice(0, size);
    const typed = pty.type(`\x1b[200~${"x".repeat(100_000)}\x1b[201~${after}`);
    assertEquals((await pty.next()).length, 100_006);
    let rest = size === 256 ? text(await pty.slave.readExactly(size)) : "";
    while (rest.length < size) rest += await pty.next();
    await typed;
    assertEquals(rest, after);
  }
});

test("readKey gives one key, passes over the rest, and restores", async () => {
  using pty = openPty();
  const fd = pty.slave;
  assertEquals(
    (await failure(readKey({ fd, timeout: 5 }))).name,
    "TimeoutError",
  );
  assertEquals(
    await failure(readKey({ fd, signal: AbortSignal.abort("enough") })),
    "enough",
  );
  const key = readKey({ fd });
  await pty.master.write(utf8("\x1b[I\x1b[97;1:3u\x1b[57441;2u\x1b[Ab"));
  assertEquals([brief(await key), tcgetattr(fd).get("ICANON")], [
    "ArrowUp",
    true,
  ]);
  assertEquals(brief(await readKey({ fd, timeout: 0 })), "b");
  const last = readKey({ fd });
  pty.master.close();
  assertEquals(await last, null);
});

test("reports that are on their way when the loop ends are taken, and typed keys are not", async () => {
  await using pty = keyboard({ mouse: true, kitty: true });
  const screen = new Session(pty.master);
  await pty.type("\x1b[57441;2u\x1b[113u\x1b[113;1:3ul");
  assertEquals(await pty.next(), "q");
  const ended = pty.keys.return();
  await screen.expect("\x1b[?1000l\x1b[c");
  await pty.type("\x1b[<0;1;1m\x1b[115;;115u\x1b[?62;c!");
  await ended;
  const rest = [];
  while (rest.length < 3) rest.push(brief(await readKey({ fd: pty.slave })));
  assertEquals(rest, ["l", "s", "!"]);
});
