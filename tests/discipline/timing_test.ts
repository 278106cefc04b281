import { assertEquals } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import { LineDiscipline, Termios } from "../../src/discipline/mod.ts";
import { text, utf8 } from "../support/bytes.ts";
import { test } from "../support/test.ts";

function fixture(VMIN, VTIME) {
  const time = new FakeTime();
  const tty = new LineDiscipline(
    Termios.sane().set({ ICANON: false, VMIN, VTIME }),
  );
  const results = [];
  return {
    tty,
    type: (keys) => tty.receive(utf8(keys)),
    read: (...args) =>
      void tty.read(...args).then(text, (reason) => `rejected: ${reason}`).then(
        (result) => results.push(result),
      ),
    /** Lets time pass, and checks what reads finished meanwhile. */
    async after(milliseconds, ...expected) {
      await time.tickAsync(milliseconds);
      await time.runMicrotasks();
      assertEquals(results.splice(0), expected);
    },
    [Symbol.dispose]: () => time[Symbol.dispose](),
  };
}

test("MIN 0, TIME 0 polls", async () => {
  using t = fixture(0, 0);
  t.read();
  t.type("ab");
  t.read();
  await t.after(0, "", "ab");
});

test("MIN alone waits for that many bytes, or for a full buffer", async () => {
  using t = fixture(3, 0);
  t.read();
  t.type("ab");
  await t.after(1e6);
  t.type("cd");
  await t.after(0, "abcd");
  t.read(2);
  t.type("ef");
  await t.after(0, "ef");
});

test("TIME alone runs from the call", async () => {
  using t = fixture(0, 5);
  t.read();
  await t.after(499);
  await t.after(1, "");
  t.read();
  await t.after(499);
  t.type("a");
  await t.after(0, "a");
});

test("with MIN, TIME runs from the latest byte", async () => {
  using t = fixture(3, 5);
  t.read();
  await t.after(1e6);
  t.type("a");
  await t.after(499);
  t.type("b");
  await t.after(499);
  await t.after(1, "ab");
  t.type("c");
  t.read();
  await t.after(499);
  await t.after(1, "c");
});

test("a flush stops the timer between bytes", async () => {
  using t = fixture(3, 5);
  t.read();
  t.type("a\x03");
  await t.after(1e6);
  t.type("xyz");
  await t.after(0, "xyz");
});

test("an aborted read takes nothing, and the next in line takes over", async () => {
  using t = fixture(3, 5);
  const abort = new AbortController();
  t.read(9, { signal: abort.signal });
  t.read(1);
  t.type("ab");
  abort.abort("enough");
  await t.after(0, "rejected: enough", "a");
  t.read(9, { signal: abort.signal });
  await t.after(1e6, "rejected: enough");
  assertEquals(text(t.tty.tryRead()), "b");
});

test("a waiting read follows new settings, and the end of the input", async () => {
  using t = fixture(9, 0);
  t.read();
  t.type("ab");
  t.tty.configure(Termios.sane());
  await t.after(0, "ab");
  t.read();
  t.read();
  t.type("unfinished");
  await t.after(1e6);
  t.tty.endInput();
  await t.after(0, "unfinished", "");
});
