import { assert, assertEquals } from "@std/assert";
import { readPassword } from "../../mod.ts";
import { closeAll, openPipe, writeOnce } from "../../src/io/syscalls.ts";
import { latin1, utf8 } from "../support/bytes.ts";
import { failure, isPending } from "../support/errors.ts";
import { DENO, denoRun, run, script, tempPath } from "../support/programs.ts";
import { test } from "../support/test.ts";

async function fromFile(bytes) {
  const path = tempPath("secret");
  Deno.writeFileSync(path, bytes);
  const { stdout } = await inShell(
    `"$@" <"${path}"`,
    `console.log(JSON.stringify(await tty.readPassword({ fd: Deno.stdin }).catch(({ name }) => name)))`,
  );
  return JSON.parse(stdout);
}

const inShell = (line, code) =>
  run("sh", ["-c", line, "sh", DENO, ...denoRun(script(code))]);

test("a pipe gives one line with no prompt, and keeps the rest for the next reader", async () => {
  const { stdout, stderr } = await inShell(
    `printf 'one\\ntwo\\r\\nrest\\n' | { "$@"; cat; }`,
    `const read = () => tty.readPassword({ fd: Deno.stdin, mask: "*" });
    console.log(JSON.stringify([await read(), await read()]));`,
  );
  assertEquals([stdout, stderr], ['["one","two"]\nrest\n', ""]);
});

test("a file's line is taken as it is, or refused", async () => {
  const longest = "€".repeat(4096);
  for (
    const [bytes, expected] of [
      [utf8(" a\x7f\x03\ufffd\x1b]\nb"), " a\x7f\x03\ufffd\x1b]"],
      [utf8("no end"), "no end"],
      [utf8("\n"), ""],
      [utf8(""), null],
      [utf8("secret\r"), "secret"],
      [utf8(`\ufeff${longest}\r\n`), longest],
      [utf8(`${"x".repeat(4097)}\n`), "RangeError"],
      [utf8(longest.repeat(9)), "RangeError"],
      [latin1("caf\xe9\n"), "InvalidData"],
    ]
  ) {
    assertEquals(await fromFile(bytes), expected);
  }
});

test("it waits for a slow pipe, and can be aborted", async () => {
  const [fd, output] = openPipe();
  const abort = new AbortController();
  const aborted = failure(readPassword({ fd, signal: abort.signal }));
  abort.abort("enough");
  assertEquals(await aborted, "enough");
  const secret = readPassword({ fd });
  writeOnce(output, utf8("ж").subarray(0, 1));
  assert(await isPending(secret));
  writeOnce(output, utf8("ж\n").subarray(1));
  assertEquals(await secret, "ж");
  closeAll(fd, output);
});
