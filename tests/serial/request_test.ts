import { assert, assertEquals, assertRejects } from "@std/assert";
import { tcflow, TCOOFF, TCOON } from "../../mod.ts";
import { text } from "../support/bytes.ts";
import { failure, isPending } from "../support/errors.ts";
import { eventually } from "../support/session.ts";
import { test } from "../support/test.ts";
import { connected } from "./line.ts";

const NAMES = ["a", "b", "c", "d", "e"];
const outcome = (request) => request.catch(({ name }) => name);

/** Answers commands one after another. `before` may hold an answer up, or give false for none. */
async function answer(far, count, before = () => {}) {
  for (let left = count; left > 0; left--) {
    const command = await far.readUntil("\n");
    if (await before(command.trim()) === false) continue;
    await far.write(command.toUpperCase());
  }
}

test("five callers each get their own answer, and older input is dropped", async () => {
  using line = connected();
  const { port, far } = line;
  await far.write("stale\n");
  await eventually(() => port.inputQueued === 6);
  const answers = NAMES.map((name) => port.request(`${name}\n`, "\n"));
  await answer(far, 5);
  assertEquals((await Promise.all(answers)).join(""), "A\nB\nC\nD\nE\n");
});

for (const [what, comes] of [["comes late", true], ["never comes", false]]) {
  test(`an answer that ${what} leaves the callers behind it with their own`, async () => {
    using line = connected();
    const answers = NAMES.map((name) => {
      const timeout = name === "b" ? 1000 : undefined;
      return outcome(line.port.request(`${name}\n`, /\n/, { timeout }));
    });
    await answer(line.far, 5, async (name) => {
      if (name !== "b") return true;
      await answers[1];
      assert(await isPending(answers[2]));
      return comes;
    });
    assertEquals(await Promise.all(answers), [
      "A\n",
      "TimeoutError",
      "C\n",
      "D\n",
      "E\n",
    ]);
  });
}

for (const count of [1, 2]) {
  test(`${count} answers that come after the next command shift no others`, async () => {
    using line = connected();
    const answers = NAMES.map((name, index) => {
      const timeout = index < count ? 20 : undefined;
      return outcome(line.port.request(`${name}\n`, "\n", { timeout }));
    });
    const commands = await line.far.readUntil(`${NAMES[count]}\n`);
    await line.far.write(commands.toUpperCase());
    await answer(line.far, NAMES.length - count - 1);
    assertEquals(
      await Promise.all(answers),
      NAMES.map((name, index) =>
        index < count ? "TimeoutError" : `${name.toUpperCase()}\n`
      ),
    );
  });
}

for (const [first, second] of [[20, 20_000], [1500, undefined]]) {
  test(`a slow answer behind a late one counts, with timeouts of ${first} and ${second}`, async () => {
    using line = connected();
    const { port, far } = line;
    const late = outcome(port.request("a\n", "\n", { timeout: first }));
    const slow = port.request("b\n", "\n", { timeout: second });
    await far.readUntil("b\n");
    await far.write("A\n");
    assert(await isPending(slow, 700));
    await far.write("B\n");
    assertEquals([await late, await slow], ["TimeoutError", "B\n"]);
  });
}

test("the rest of an answer that is too long does not reach the next caller", async () => {
  using line = connected();
  const long = outcome(line.port.request("a\n", "\n", { limit: 4 }));
  const next = line.port.request("b\n", "\n");
  await line.far.readUntil("\n");
  await line.far.write("too long");
  assertEquals(await long, "RangeError");
  await eventually(() => line.port.inputQueued === 0);
  await line.far.write("..\n");
  await answer(line.far, 1);
  assertEquals(await next, "B\n");
});

test("the timeout starts at the turn, and an abort leaves the line at once", async () => {
  using line = connected({ defaultTimeout: 1000 });
  const { port, far } = line;
  const abort = new AbortController();
  const first = port.request("a\n", "\n", { timeout: Infinity });
  const aborted = failure(port.request("b\n", "\n", { signal: abort.signal }));
  const command = Uint8Array.of(0x63, 10);
  const last = port.request(command, Uint8Array.of(10));
  command.fill(0);
  abort.abort("enough");
  assertEquals(await aborted, "enough");
  assert(await isPending(last, 1200));
  await answer(far, 2);
  assertEquals([await first, await last], ["A\n", Uint8Array.of(0x43, 10)]);
  assertEquals(await outcome(port.request("d\n", "\n")), "TimeoutError");
});

test("a mistake sends nothing, and nor does a command that timed out unsent", {
  needs: ["Linux"],
}, async () => {
  using line = connected();
  const { port, far } = line;
  await assertRejects(() => port.request("a"), TypeError);
  await assertRejects(() => port.request(1, "\n"), TypeError);
  await assertRejects(() => port.request("a", "\n", { limit: 0 }), RangeError);
  await assertRejects(
    () => port.request("a", "\n", { timeout: -1 }),
    RangeError,
  );
  tcflow(port, TCOOFF);
  assertEquals(
    await outcome(port.request("a", "\n", { timeout: 20 })),
    "TimeoutError",
  );
  tcflow(port, TCOON);
  await port.write("z");
  assertEquals(text(await far.readExactly(1)), "z");
});

for (const end of ["port", "far"]) {
  test(`closing the ${end} end fails every caller`, async () => {
    using line = connected();
    const requests = NAMES.map((name) =>
      failure(line.port.request(name, "\n"))
    );
    await line.far.readUntil("a");
    line[end].close();
    const [first, ...others] = await Promise.all(requests);
    assertEquals(first.name, "UnexpectedEof");
    for (const error of others) {
      if (end === "far") assertEquals(error.name, "UnexpectedEof");
      else assertEquals(error.code, "EBADF");
    }
  });
}
