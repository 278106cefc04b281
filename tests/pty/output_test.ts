// What onOutput must not change. tests/crossing mixes these at random.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { sleepSync } from "../../ffi/readiness.ts";
import { tcflush, TCIFLUSH } from "../../mod.ts";
import { spawnPty } from "../../src/pty/mod.ts";
import { failure, isPending } from "../support/errors.ts";
import {
  DENO,
  denoRun,
  output,
  printedBy,
  script,
} from "../support/programs.ts";
import { eventually } from "../support/session.ts";
import { test } from "../support/test.ts";

const LINUX = { needs: ["Linux", "a real libc"] };

test("expect never misses a prompt that onOutput has brought in", async () => {
  await using child = spawnPty("sh", {
    args: ["-c", 'while read -r _; do printf "> "; done'],
    onOutput: () => {},
  });
  for (let round = 0; round < 150; round++) {
    await new Promise((resolve) => setTimeout(resolve));
    const written = child.write("\r");
    // The next read must then yield to the event loop first.
    sleepSync(4);
    await Promise.all([child.expect("> "), written]);
  }
});

test("with onOutput, reads that follow each other at once lose nothing", async () => {
  await using child = spawnPty("seq", { args: ["90000"], onOutput: () => {} });
  for (let line = 1; line <= 90_000; line++) {
    assertEquals(parseInt(await child.readUntil("\n")), line);
  }
});

test("with onOutput, a loop of reads loses nothing on a busy machine", async () => {
  await using child = spawnPty("sh", {
    args: ["-c", "seq 0 90000; exec cat"],
    onOutput: () => {},
  });
  // This wait leaves more than is kept for nobody.
  await child.readUntil(/^0\r\n(?=[^]*90000)/);
  // As when the system gives the processor to another program, at any step.
  const stall = async () => {
    for (let step = 0; step < 4; step++) await sleepSync(3);
  };
  for (let line = 1; line <= 20; line++) {
    const [text] = await Promise.all([child.readUntil("\n"), stall()]);
    assertEquals(parseInt(text), line);
  }
});

test("the program waits for a stream's reader, and goes on when that lets go", async () => {
  let seen = 0;
  await using child = spawnPty("head", {
    args: ["-c", "2000000", "/dev/zero"],
    onOutput: ({ length }) => seen += length,
  });
  const reader = child.readable.getReader();
  await eventually(() => seen >= 256 << 10);
  assert(await isPending(child.status));
  assertEquals(seen, 256 << 10);
  reader.releaseLock();
  await child.status;
  assertEquals(seen, 2_000_000);
});

test("a flush makes room for a program that was held back", async () => {
  await using child = spawnPty("head", { args: ["-c", "400000", "/dev/zero"] });
  while (await isPending(child.status)) tcflush(child, TCIFLUSH);
  assertEquals((await child.status).code, 0);
});

const AFTER_A_DROP = {
  expect: (child) => child.expect(["ERROR", "DONE"]),
  readUntil: (child) => child.readUntil("\n"),
  read: (child) => child.read(new Uint8Array(1)),
  readable: (child) => child.readable.getReader().read(),
};

for (const [name, read] of Object.entries(AFTER_A_DROP)) {
  test(`${name} after a drop rejects once, and says how much went`, async () => {
    let seen = 0;
    await using child = spawnPty("sh", {
      args: ["-c", "echo ERROR; seq 100000; echo DONE"],
      onOutput: ({ length }) => seen += length,
    });
    await child.status;
    const error = await failure(read(child));
    assert(error instanceof RangeError, error);
    assertMatch(error.message, /bytes of output were dropped.*readable/);
    const rest = await new Response(child.readable).bytes();
    assertEquals(Number(/\d+/.exec(error.message)[0]) + rest.length, seen);
  });
}

test("a flush cuts nothing out of the transcript", LINUX, async () => {
  let seen = 0;
  await using child = spawnPty("head", {
    args: ["-c", "3000000", "/dev/zero"],
    onOutput: ({ length }) => seen += length,
  });
  do {
    sleepSync(1);
    tcflush(child, TCIFLUSH);
  } while (await isPending(child.status, 0));
  assertEquals(seen, 3_000_000);
});

const DROPPED = {
  "its onOutput mentions it":
    `const child = pty.spawnPty("echo", { onOutput: () => child.pid })`,
  "a write had to wait":
    `const child = pty.spawnPty("sh", { args: ["-c", "head -c 200000 >/dev/null"] });
    await child.write("123456789\\r".repeat(20000))`,
  "a loop over its stream was abandoned":
    `const child = pty.spawnPty("echo"); await child.readable.values().next()`,
};

for (const [name, code] of Object.entries(DROPPED)) {
  test(`an exited program is collected although ${name}`, LINUX, async () => {
    const main = script(`
      const run = async () => { ${code}; await child.status; return child.fd };
      const path = "/proc/self/fd/" + await run();
      const isOpen = () => { try { return /ptmx/.test(Deno.readLinkSync(path)) } catch { return false } };
      while (isOpen()) { gc(); await new Promise((resolve) => setTimeout(resolve, 5)) }
      console.log("closed");`);
    assertEquals(
      await output(DENO, denoRun(main, ["-A", "--v8-flags=--expose-gc"])),
      "closed\n",
    );
  });
}

test(
  "with endWithProgram, a job that holds the pty does not keep us alive",
  LINUX,
  async () => {
    const job = await printedBy(`
    const child = pty.spawnPty("sh", {
      args: ["-c", "trap '' HUP; sleep 100 & echo $!"], endWithProgram: true, onOutput: () => {},
    });
    await child.status;
    console.log(await new Response(child.readable).text());`);
    Deno.kill(parseInt(job), "SIGKILL");
  },
);

test(
  "after waitForNoEcho, a job that holds the pty does not keep us alive",
  LINUX,
  async () => {
    const job = await printedBy(`
    const child = pty.spawnPty("sh", {
      args: ["-c", "trap '' HUP; sleep 100 & echo $!; stty -echo; read _"],
    });
    await child.waitForNoEcho();
    console.log(await child.readUntil("\\n"));
    await child.write("\\r");
    await child.status;`);
    Deno.kill(parseInt(job), "SIGKILL");
  },
);
