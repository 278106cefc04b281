// What a program in canonical mode would get only in part is refused.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { traits } from "../../ffi/traits.ts";
import { rawMode, Termios } from "../../mod.ts";
import { openPty, spawnPty } from "../../src/pty/mod.ts";
import { failure } from "../support/errors.ts";
import { test } from "../support/test.ts";

const settings = Termios.sane().set({ ECHO: false });
const longest = "x".repeat(traits.longestLine);

test("a line that would be cut is refused before any of the write is sent", async () => {
  await using child = spawnPty("cat", { settings });
  const error = await failure(child.write(`first\r${longest}y\r`));
  assert(error instanceof RangeError, error);
  assertMatch(error.message, /canonical mode.*more than \d+ bytes/);
  assertEquals(child.bytesWritten, 0);
});

test("the longest line arrives whole, however it was written and edited", {
  needs: ["a real libc"],
}, async () => {
  using pty = openPty({ settings });
  for (const start of ["", "junk\x15", "a\x7f"]) {
    await pty.master.write(start + longest.slice(0, 500));
    await pty.master.write(longest.slice(500));
    assert(await failure(pty.master.write("y")) instanceof RangeError);
    await pty.master.write("\r");
    assertEquals(await pty.slave.readUntil("\n"), `${longest}\n`);
  }
});

test("outside canonical mode a line has no limit, and does not count later", async () => {
  using pty = openPty({ settings });
  {
    using _mode = rawMode(pty.slave);
    const written = pty.master.write(longest.repeat(3));
    await pty.slave.readExactly(longest.length * 3);
    await written;
  }
  await pty.master.write("short\r");
  assertEquals(await pty.slave.readUntil("\n"), "short\n");
});
