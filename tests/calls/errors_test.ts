import { assertEquals } from "@std/assert";
import { traits } from "../../ffi/traits.ts";
import { rawMode, tcflush, TCOFLUSH } from "../../mod.ts";
import { unlessGone } from "../../src/calls/errors.ts";
import { writeOnce } from "../../src/io/syscalls.ts";
import { openPty } from "../../src/pty/mod.ts";
import { assertFails } from "../support/errors.ts";
import { test } from "../support/test.ts";

test("unlessGone forgives a hang-up, and no other failure", () => {
  using pty = openPty();
  using _mode = rawMode(pty.slave);
  pty.master.close();
  const write = () => writeOnce(pty.slave.fd, Uint8Array.of(1));
  assertFails(write, traits.writeAfterHangUp, "has hung up");
  assertEquals(unlessGone(write), undefined);
  assertFails(() => unlessGone(() => tcflush(9999, TCOFLUSH)), "EBADF");
});
