import { assert, assertEquals, assertRejects } from "@std/assert";
import { readKey, readPassword, tcgetattr } from "../../mod.ts";
import { openPty } from "../../src/pty/mod.ts";
import { latin1, utf8 } from "../support/bytes.ts";
import { failure, isPending } from "../support/errors.ts";
import { DENO, denoRun, repoPath, script } from "../support/programs.ts";
import { readText, Session, start, startScript } from "../support/session.ts";
import { test } from "../support/test.ts";

async function ask(keys, options = {}) {
  using pty = openPty();
  const screen = new Session(pty.master);
  const answer = readPassword({ fd: pty.slave, prompt: "? ", ...options })
    .catch((error) => error);
  await screen.expect("? ");
  await screen.send(keys);
  const { before: shown } = await screen.expect("\r\n");
  const result = { secret: await answer, shown };
  assert(tcgetattr(pty.slave).get("ECHO"));
  return result;
}

for (
  const [name, keys, secret] of [
    ["plain text", "pässw0rd ж\r", "pässw0rd ж"],
    ["erase takes whole characters", "aж\x7fe\u0301\x7f👩‍👩‍👧\x08b\r", "ab"],
    ["kill", "wrong\x15right\r", "right"],
    ["word erase", "one two  \x17three\r", "one three"],
    [
      "arrow keys and paste markers are left out",
      "a\x1b[1;5Db\x1b[200~c\x1b[201~\r",
      "abc",
    ],
    ["a quoted control key", "\x16\x03\r", "\x03"],
    ["an empty line", "\r", ""],
    [
      "answers and reports are left out",
      "a\x1b]11;rgb:0/0/0\x1b\\b\x1bP1$r0m\x1b\\\x1b[M abc\x1b[<0;1;1M\x1b[[A\x1bxd\r",
      "abcd",
    ],
    [
      "kitty's keys",
      "\x1b[120u\x1b[117;5u\x1b[57441;2u\x1b[97:65;2;65u\x1b[97;1:3u\x1b[98u\x1b[98;1:2u\x1b[127u\x1b[32u\x1b[99u\x1b[119;5u\x1b[57400u\x1b[13u",
      "Ab 1",
    ],
    ["modifyOtherKeys", "ab\x1b[27;5;117~c\x1b[27;5;106~", "c"],
    [
      "keys with Alt or Meta neither edit nor submit",
      "a\x1b\x7f\x1b\r\x1b\t\x1b\x15\x1b[127;3u\x1b[13;9u\x1b[27;3;13~b\r",
      "ab",
    ],
    ["kitty's Ctrl-D", "\x1b[100;5u", null],
    ["a pasted line", "\x1b[200~ж\x7fa b\r\x1b[201~", "a b"],
    [
      "a byte that is not UTF-8 can be erased",
      latin1("caf\xe9\x7fe\r"),
      "cafe",
    ],
    ["U+FFFD itself", "\ufffd\r", "\ufffd"],
    ["U+FFFD in a paste", "\x1b[200~a\ufffd\r\x1b[201~", "a\ufffd"],
    ["Ctrl-D on an empty line", "\x04", null],
    ["Ctrl-D in a line", "a\x04b\n", "ab"],
  ]
) {
  test(`password: ${name}`, async () =>
    assertEquals(await ask(keys), { secret, shown: "" }));
}

test("the mask follows characters and erasures", async () => {
  assertEquals(await ask("aж😀\x7f\x15b\r", { mask: "*" }), {
    secret: "b",
    shown: `***${"\b \b".repeat(3)}*`,
  });
});

test("a mask of one emoji is erased as two cells, however it is made up", async () => {
  for (const mask of ["👍", "👍🏽", "👩‍👩‍👧", "❤️", "🇩🇪", "1️⃣"]) {
    const { shown } = await ask("a\x7f\r", { mask });
    assertEquals(shown, `${mask}\b \b\b \b`);
  }
});

test("a terminal that goes before the prompt is written gives null", async () => {
  using pty = openPty();
  const answer = readPassword({ fd: pty.slave });
  pty.master.close();
  assertEquals([await answer, await readPassword({ fd: pty.slave })], [
    null,
    null,
  ]);
});

test("a password that is too long is refused, not cut", async () => {
  assert((await ask(`${"x".repeat(4097)}\r`)).secret instanceof RangeError);
});

test("a password that was too long can be killed and typed again", async () => {
  assertEquals((await ask(`${"x".repeat(4097)}\x15short\r`)).secret, "short");
});

test("Ctrl-C on another terminal rejects, and does not signal this process", async () => {
  assert((await ask("a\x03")).secret instanceof Deno.errors.Interrupted);
});

test("an abort restores echo and leaves later input alone; a hang-up gives null", async () => {
  using pty = openPty();
  const error = await failure(
    readPassword({ fd: pty.slave, signal: AbortSignal.timeout(20) }),
  );
  assertEquals([error.name, tcgetattr(pty.slave).get("ECHO")], [
    "TimeoutError",
    true,
  ]);
  const screen = new Session(pty.master);
  await screen.send("next\r");
  assertEquals(await readText(pty.slave), "next\n");
  const answer = readPassword({ fd: pty.slave, prompt: "again" });
  await screen.expect("again");
  pty.master.close();
  assertEquals(await answer, null);
  await assertRejects(() => readPassword({ mask: 1 }), TypeError);
});

test(
  "Ctrl-C restores echo and kills by SIGINT",
  { needs: ["TIOCGSID", "Linux"] },
  async () => {
    await using session = startScript("await tty.readPassword()");
    await session.expect("Password: ");
    await session.send("secret\x03");
    assertEquals((await session.terminal.status).signal, "SIGINT");
    assertEquals([
      await session.rest(),
      tcgetattr(session.terminal).get("ECHO"),
    ], ["\r\n", true]);
  },
);

test("Ctrl-C reaches the program's own listener, and rejects", {
  needs: ["TIOCGSID"],
}, async () => {
  await using session = startScript(`
    const heard = new Promise((resolve) => Deno.addSignalListener("SIGINT", resolve));
    const alive = setInterval(() => {}, 1e6);
    console.log(await tty.readPassword().catch((error) => error.name), await heard ?? "heard");
    clearInterval(alive);`);
  await session.expect("Password: ");
  await session.send("\x03");
  await session.expect("Interrupted heard");
});

test("with stdin piped, it asks on the terminal and leaves the pipe alone", async () => {
  const path = script(
    "console.log(await tty.readPassword(), await new Response(Deno.stdin.readable).text())",
  );
  await using session = start("sh", [
    "-c",
    'echo piped | "$@"',
    "sh",
    DENO,
    ...denoRun(path),
  ]);
  await session.expect("Password: ");
  await session.send("typed\r");
  await session.expect("typed piped");
});

test("examples/password.ts asks twice", async () => {
  await using session = start(DENO, denoRun(repoPath("examples/password.ts")));
  await session.expect("New password: ");
  await session.send("hunter2\r\r");
  await session.expect("*******\r\nOnce more: ");
  await session.send("hunter2\r");
  assertEquals(
    await session.rest(),
    "*******\r\nThey match: 7 characters.\r\n",
  );
});

test("input that is not UTF-8 is refused, and not shown", async () => {
  for (
    const keys of ["caf\xe9\r", "caf\xe9s\r", "\x1b[200~caf\xe9\x1b[201~\r"]
  ) {
    const { secret } = await ask(latin1(keys));
    assert(secret instanceof Deno.errors.InvalidData);
    assert(/UTF-8/.test(secret.message) && !/caf/.test(secret.message));
  }
});

test("bytes that are not UTF-8 in a paste's second line spoil only that line", async () => {
  using pty = openPty();
  const options = { fd: pty.slave, discardTypeahead: false };
  const first = readPassword(options);
  await pty.master.write(latin1("\x1b[200~one\rcaf\xe9\r\x1b[201~"));
  assertEquals(await first, "one");
  await assertRejects(() => readPassword(options), Deno.errors.InvalidData);
});

test("Ctrl-C interrupts in every encoding", async () => {
  for (
    const keys of [
      "\x1b[99;5u",
      "\x1b[1089::99;5u",
      "\x1b[1089;5u",
      "\x1b[27;5;99~",
      "\x1b\x03",
    ]
  ) {
    assert((await ask(keys)).secret instanceof Deno.errors.Interrupted);
  }
});

test("Esc and a pause eat no letter", async () => {
  using pty = openPty();
  const answer = readPassword({ fd: pty.slave });
  await pty.master.write(utf8("\x1b"));
  assert(await isPending(answer, 400));
  await pty.master.write(utf8("Open1\r"));
  assertEquals(await answer, "Open1");
});

test("prompts take turns, and come before a waiting key reader", async () => {
  using pty = openPty();
  const fd = pty.slave;
  const key = readKey({ fd });
  const answers = Promise.all(
    ["1?", "2?"].map((prompt) =>
      readPassword({ fd, prompt, mask: "*", discardTypeahead: false })
    ),
  );
  await pty.master.write(utf8("one\rthree\rk"));
  assertEquals([await answers, (await key).key], [["one", "three"], "k"]);
  assertEquals(
    (await new Session(pty.master).expect(/\n[^]*\n/)).input,
    "1?***\r\n2?*****\r\n",
  );
});

test("what was typed before the prompt is no part of the password, unless that is asked for", async () => {
  for (
    const [early, options, expected] of [
      ["\r", {}, "secret"],
      ["git st", {}, "secret"],
      ["ls\r", { discardTypeahead: false }, "ls"],
    ]
  ) {
    using pty = openPty();
    const screen = new Session(pty.master);
    await screen.send(early);
    await screen.expect(early);
    const answer = readPassword({ fd: pty.slave, ...options });
    await screen.expect("Password: ");
    await screen.send("secret\r");
    assertEquals(await answer, expected);
  }
});

test("with a mask, the text is not counted again for each character", async () => {
  const { segment } = Intl.Segmenter.prototype;
  let counted = 0;
  Intl.Segmenter.prototype.segment = function (text) {
    counted += text.length;
    return segment.call(this, text);
  };
  const { shown } = await ask(`${"x".repeat(2000)}\r`, { mask: "*" })
    .finally(() => Intl.Segmenter.prototype.segment = segment);
  assert(shown.length === 2000 && counted < 8000, `${counted}`);
});
