import {
  assert,
  assertEquals,
  assertMatch,
  assertRejects,
  assertThrows,
} from "@std/assert";
import { END_OF_INPUT, rawMode } from "../../mod.ts";
import { spawnPty } from "../../src/pty/mod.ts";
import { openSerial } from "../../src/serial/mod.ts";
import { ALL_BYTES, utf8 } from "../support/bytes.ts";
import { failure, isPending } from "../support/errors.ts";
import { DENO, denoRun, script } from "../support/programs.ts";
import { timedPty } from "../support/session.ts";
import { test } from "../support/test.ts";

test("the match that starts first wins, and then the first in the list", async () => {
  using pty = timedPty(1, 0);
  await pty.master.write("so ab 12;rest");
  assertEquals(await pty.slave.expect(["12", "b", /a(x)?(b)/, "ab"]), {
    index: 2,
    before: "so ",
    match: "ab",
    groups: [undefined, "b"],
  });
  assertEquals((await pty.slave.expect(/(\d+);/g)).groups, ["12"]);
  assertEquals(await pty.slave.readUntil("t"), "rest");
});

test("END_OF_INPUT matches at the end, with all that is left", async () => {
  await using child = spawnPty("printf", { args: ["a:b\\303"] });
  assertEquals((await child.expect([END_OF_INPUT, ":"])).index, 1);
  assertEquals(await child.expect(["never", END_OF_INPUT]), {
    index: 1,
    before: "b\ufffd",
    match: "",
    groups: [],
  });
  assertEquals(await child.read(new Uint8Array(1)), null);
  await assertRejects(
    () => child.expect(["x", /y/]),
    Deno.errors.UnexpectedEof,
    'until "x" or /y/',
  );
  for (const wrong of [[], [1], null]) {
    await assertRejects(() => child.expect(wrong), TypeError);
  }
});

test("with ignoreEscapes a coloured prompt matches, wherever it is split", async () => {
  const prompt = utf8(
    "\x1b]0;title\x07\x1b[1;32mж\x1b(B\x1b[m\x1b[M@\x1bP+q\x1b\\\x1b=host$ \x1b[Knext",
  );
  for (let cut = 1; cut < prompt.length; cut++) {
    using pty = timedPty(1, 0);
    const end = cut % 2 ? "ж@host$ " : /ж@\w+\$ /;
    const read = pty.slave.readUntil(end, { ignoreEscapes: true });
    await pty.master.write(prompt.subarray(0, cut));
    await isPending(read, 1);
    await pty.master.write(prompt.subarray(cut));
    assertEquals([await read, await pty.slave.readUntil("t")], [
      "ж@host$ ",
      "\x1b[Knext",
    ]);
  }
});

test("bytes are read by count and up to a marker, and a failure takes none", async () => {
  using pty = timedPty(1, 0);
  using _mode = rawMode(pty.slave);
  await pty.master.write(ALL_BYTES);
  assertEquals(
    await pty.slave.readUntil(Uint8Array.of(0x80, 0x81)),
    ALL_BYTES.slice(0, 0x82),
  );
  await assertRejects(
    () => pty.slave.readExactly(200, { timeout: 10 }),
    DOMException,
    "read 200 bytes",
  );
  assertEquals(await pty.slave.readExactly(0), new Uint8Array(0));
  assertEquals(await pty.slave.readExactly(0x7e), ALL_BYTES.slice(0x82));
  await assertRejects(() => pty.slave.readExactly(-1), RangeError);
  await assertRejects(
    () => pty.slave.readUntil(ALL_BYTES, { ignoreEscapes: true }),
    TypeError,
  );
});

test("defaultTimeout holds for each kind of wait, unless it has its own", async () => {
  using pty = timedPty(1, 0);
  using port = openSerial(pty.name, { baudRate: 9600, defaultTimeout: 5 });
  await using child = spawnPty("cat", { defaultTimeout: 5 });
  for (const terminal of [port, child]) {
    for (
      const wait of [
        terminal.expect("x"),
        terminal.readUntil("x"),
        terminal.readExactly(1),
      ].map(failure)
    ) {
      assertMatch((await wait).message, /timed out after 5 ms/);
    }
  }
  const patient = child.readUntil("x", { timeout: Infinity, limit: Infinity });
  assert(await isPending(patient));
  await child.write("x");
  await patient;
  assertThrows(() => spawnPty("cat", { defaultTimeout: -1 }), RangeError);
});

test("a timeout says when another reader had the input", async () => {
  await using child = spawnPty("cat");
  const earlier = failure(child.readUntil("never"));
  const wait = failure(child.readUntil("text", { timeout: 100 }));
  await child.write("text");
  assertMatch((await wait).message, /another reader had the input/);
  child.close();
  await earlier;
});

/** How many characters all searches with a RegExp were given while `work` ran. */
async function searched(work) {
  const { exec } = RegExp.prototype;
  let count = 0;
  RegExp.prototype.exec = function (input) {
    count += input.length;
    return exec.call(this, input);
  };
  await work().finally(() => RegExp.prototype.exec = exec);
  return count;
}

test("a pattern is not tried again for each chunk of a long log", {
  needs: ["the main run"],
}, async () => {
  await using child = spawnPty("sh", {
    args: [
      "-c",
      "yes 'some words in a log' | head -c 2000000; printf 'me@host:~$ '; cat",
    ],
  });
  const count = await searched(() => child.readUntil(/\w+@\w+:~\$ $/));
  // Once for each 4 KiB would be 500 million.
  assert(count < 150e6, `${count}`);
});

test("a near match is cheap, however much is unread", async () => {
  await using child = spawnPty("seq", { args: ["30000"] });
  await child.status;
  const count = await searched(async () => {
    for (let line = 1; line <= 1000; line++) {
      assertEquals((await child.expect(/(\d+)\r+\n/)).groups, [`${line}`]);
    }
  });
  assert(count <= 1000 * 5000, `${count}`);
});

test("a flood gets only a pty's worth of reads past the timeout, however slow the pattern", async () => {
  let isLate = false;
  let lateBytes = 0;
  const onOutput = ({ length }) => lateBytes += isLate ? length : 0;
  await using child = spawnPty("yes", { args: ["some words"], onOutput });
  const options = { timeout: 200, limit: Infinity };
  const wait = failure(child.expect(/\w+ \w+@/, options));
  // The timeout counts from the first wait, which may be a turn away.
  await isPending(wait, 1);
  await isPending(wait, 209);
  isLate = true;
  assertEquals((await wait).name, "TimeoutError");
  assert(lateBytes <= 256 << 10, `${lateBytes}`);
});

test(
  "ignoreEscapes leaves nothing of any terminal's colours and line drawing",
  {
    needs: ["infocmp"],
  },
  async () => {
    const commands =
      "tput bold; printf a; tput sgr0; tput smacs; tput rmacs; echo b";
    for (const TERM of ["xterm", "tmux-256color", "screen", "linux", "vt100"]) {
      await using child = spawnPty("sh", {
        args: ["-c", commands],
        env: { TERM },
      });
      const line = await child.readUntil("b\r", { ignoreEscapes: true });
      // A Mac's terminfo may lack the entry.
      if (!line.includes("unknown terminal")) assertEquals(line, "ab\r", TERM);
    }
  },
);

test("when the program crashes, the error shows why, with no colours", async () => {
  const path = script(`
    const descend = (depth) => depth > 0 ? descend(depth - 1) + 1 : JSON.parse("{");
    try { descend(20) } catch (cause) { throw new Error('no "config" file', { cause }) }`);
  await using child = spawnPty(DENO, {
    args: denoRun(path),
    env: { NO_COLOR: undefined },
  });
  const { message } = await failure(child.expect("ready"));
  assertMatch(
    message,
    /exited with code 1[^]*\n {2}\| error: .*no "config" file/,
  );
  assertEquals(/\[\d+m/.exec(message), null);
  assertMatch(await child.readUntil("config"), /\[\d+m/);
});

test("a pattern is matched whole, wherever it lies in a long unread text", async () => {
  for (const place of [1 << 12, 1 << 13, 1 << 14]) {
    await using child = spawnPty("printf", {
      args: [`%${place - 3}s123456;`, ""],
    });
    // This brings all of it in, and takes none.
    await assertRejects(() => child.expect("never"), Deno.errors.UnexpectedEof);
    assertEquals((await child.expect(/\d+/)).match, "123456");
  }
});

test("expect takes bytes, beside strings and the end, and gives bytes", async () => {
  using pty = timedPty(1, 0);
  const [ACK, NAK] = [Uint8Array.of(0x06), Uint8Array.of(0x15, 0xff)];
  const patterns = [ACK, NAK, "ERR", END_OF_INPUT];
  const next = async () => {
    const { index, before, match } = await pty.master.expect(patterns);
    return [index, [...before], [...match]];
  };
  await pty.slave.write(Uint8Array.of(0x80, 0x15, 0x15, 0xff, 0x06));
  await pty.slave.write("ERR!");
  assertEquals(await next(), [1, [0x80, 0x15], [0x15, 0xff]]);
  assertEquals(await next(), [0, [], [0x06]]);
  assertEquals(await next(), [2, [], [...utf8("ERR")]]);
  await assertRejects(() => pty.master.expect([ACK, /x/]), TypeError, "RegExp");
  pty.slave.close();
  assertEquals(await next(), [3, [0x21], []]);
});
