import { assert, assertEquals } from "@std/assert";
import { LineDiscipline, Termios } from "../../src/discipline/mod.ts";
import { text, utf8 } from "../support/bytes.ts";
import { failure, isPending } from "../support/errors.ts";
import { test } from "../support/test.ts";

const create = (changes = {}) =>
  new LineDiscipline(Termios.sane().set({ IXANY: false, ...changes }));

test(
  "2 MB go through both sides with nothing lost",
  { seconds: 120 },
  async () => {
    const { terminal, program } = create({ ECHO: false }).streams();
    const lines = Array.from(
      { length: 200_000 },
      (_, index) => `line ${index}`,
    );
    const [screen] = await Promise.all([
      new Response(terminal.readable).text(),
      new Blob([lines.join("\r")]).stream().pipeTo(terminal.writable),
      program.readable.pipeTo(program.writable),
    ]);
    assert(screen === lines.join("\r\n"));
  },
);

test("Ctrl-D ends the program's stream, and new streams go on from there", async () => {
  const tty = create();
  tty.receive(utf8("a\rb\x04\x04c\r\x04"));
  assertEquals(await Array.fromAsync(tty.streams().program.readable, text), [
    "a\n",
    "b",
  ]);
  assertEquals(await Array.fromAsync(tty.streams().program.readable, text), [
    "c\n",
  ]);
});

test("the program's stream waits under MIN 0, and a cancelled one takes nothing", async () => {
  const tty = create({ ICANON: false, VMIN: 0 });
  const reader = tty.streams().program.readable.getReader();
  const read = reader.read();
  assert(await isPending(read, 10));
  await reader.cancel();
  tty.receive(utf8("a"));
  assertEquals([(await read).done, text(tty.tryRead())], [true, "a"]);
});

test("a stopped program is restarted by a START that waits behind unread keys", async () => {
  const { terminal, program } = create({ ICANON: false, ECHO: false })
    .streams();
  const keys = terminal.writable.getWriter();
  await keys.write(utf8(`\x13${"x".repeat(9000)}`));
  const written = program.writable.getWriter().write(utf8("held"));
  assert(await isPending(written, 10));
  await keys.write(utf8("\x11"));
  await written;
  const flood = keys.write(new Uint8Array(1 << 17));
  assert(await isPending(flood, 10));
  await Promise.all([keys.abort("gone"), failure(flood)]);
});

test("a blocked write fails when the terminal's stream is cancelled", async () => {
  const { terminal, program } = create().streams();
  const written = failure(
    program.writable.getWriter().write(new Uint8Array(1 << 20)),
  );
  assert(await isPending(written, 10));
  await terminal.readable.cancel("socket closed");
  assertEquals(await written, "socket closed");
});

test("keys that nobody will read do not keep the terminal's writer from closing", async () => {
  const endings = [
    async ({ program }) => {
      await program.readable.cancel();
      await program.writable.close();
    },
    // Here it is the echo that has no room.
    ({ terminal, program }) => {
      program.readable.pipeTo(new WritableStream());
      return terminal.readable.cancel();
    },
  ];
  for (const end of endings) {
    const sides = create().streams();
    const keys = sides.terminal.writable.getWriter();
    await keys.write(
      utf8(`${"x".repeat(4000)}${"\x12".repeat(99)}\r`.repeat(3)),
    );
    const closed = keys.close();
    assert(await isPending(closed, 10));
    await end(sides);
    await closed;
  }
});

test("a blocked key write fails once the program's side is gone", async () => {
  const { terminal, program } = create({ ICANON: false, ECHO: false })
    .streams();
  const written = failure(
    terminal.writable.getWriter().write(new Uint8Array(1 << 17)),
  );
  await program.readable.cancel();
  await program.writable.close();
  assertEquals(
    (await written).message,
    "Cannot type: the program's side is closed",
  );
});
