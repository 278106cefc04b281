// Only the user's terminal is lent, so a test that lends in its own process needs one.

import process from "node:process";
import { libraryPath } from "../../ffi/libc.ts";
import { duplicate } from "../../src/calls/fd.ts";
import { closeAll } from "../../src/io/syscalls.ts";
import { openPty } from "../../src/pty/mod.ts";

const { dup2 } = Deno.dlopen(
  libraryPath(),
  { dup2: { parameters: ["i32", "i32"], result: "i32" } },
).symbols;

// Made later, Node's stream would keep the pty open.
process.stdin;

/** Puts the pty's slave on stdin until the pty is disposed of. */
export function userPty(pty = openPty()) {
  const stdin = duplicate("keep stdin", 0);
  dup2(pty.slave.fd, 0);
  return {
    master: pty.master,
    slave: pty.slave,
    name: pty.name,
    [Symbol.dispose]() {
      dup2(stdin, 0);
      closeAll(stdin);
      pty[Symbol.dispose]();
    },
  };
}
