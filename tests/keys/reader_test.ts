import { assert, assertEquals, assertThrows } from "@std/assert";
import { system } from "../../ffi/libc.ts";
import { SYS } from "../../ffi/system.ts";
import { rawMode, readKeys, tcgetattr } from "../../mod.ts";
import { closeAll, openPipe, writeOnce } from "../../src/io/descriptor.ts";
import { openPty } from "../../src/pty/mod.ts";
import { supervise } from "../modes/supervised.ts";
import { utf8 } from "../support/bytes.ts";
import { failure, isPending } from "../support/errors.ts";
import { DENO, denoRun, script } from "../support/programs.ts";
import {
  readExactly,
  Session,
  start,
  startScript,
} from "../support/session.ts";
import { test } from "../support/test.ts";
import { brief } from "./cases.ts";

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
  assertEquals(await readExactly(pty.slave, 5), utf8(" rest"));
});

test("a 1 MiB paste that holds Ctrl-C arrives whole", async () => {
  await using pty = keyboard();
  const pasted = "0123456\x03ж\r\x1b[2ab".repeat(1 << 16);
  const typed = pty.type(`\x1b[200~${pasted}\x1b[201~z`);
  assert(await pty.next() === `paste ${pasted}`);
  await typed;
  assertEquals(await readExactly(pty.slave, 1), utf8("z"));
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
    (await screen.expect("\x1b[>7u")).before,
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
