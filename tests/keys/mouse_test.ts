import { assertEquals } from "@std/assert";
import xterm from "npm:@xterm/headless@6.0.0";
import { readKeys } from "../../mod.ts";
import { openPty } from "../../src/pty/mod.ts";
import { brief } from "../decode/cases.ts";
import { test } from "../support/test.ts";

/** A pty with an emulator on it, which says what it would report of the mouse. */
function emulated() {
  const pty = openPty();
  const screen = new xterm.Terminal();
  let onMark;
  screen.onData((answer) => pty.master.write(answer));
  screen.onBell(() => onMark(screen.modes.mouseTrackingMode));
  const drawn = pty.master.readable.pipeTo(
    new WritableStream({ write: (bytes) => screen.write(bytes) }),
  );
  return {
    ...pty,
    tracking: () =>
      new Promise((resolve) => {
        onMark = resolve;
        pty.slave.write("\x07");
      }),
    start(options) {
      const keys = readKeys({ fd: pty.slave, ...options });
      return { next: keys.next(), keys };
    },
    async [Symbol.asyncDispose]() {
      pty.slave.close();
      await drawn;
      pty.master.close();
      await new Promise((resolve) => screen.write("", resolve));
      screen.dispose();
    },
  };
}

const OWN_MOTION = [{ on: "\x1b[?1003h", off: "\x1b[?1003l" }];

for (
  const [name, options] of Object.entries({
    '"motion"': { mouse: "motion" },
    "a program's own escape beside mouse": { mouse: true, escapes: OWN_MOTION },
    "a program's own escape alone": { escapes: OWN_MOTION },
  })
) {
  test(`${name} reports the pointer, and leaves no report behind`, async () => {
    await using pty = emulated();
    const { next, keys } = pty.start(options);
    assertEquals(await pty.tracking(), "any");
    await pty.master.write("\x1b[<35;4;2M\x1b[<35;5;2M");
    assertEquals(brief((await next).value), "none move 4,2");
    await keys.return();
    assertEquals(await pty.tracking(), "none");
    await pty.master.write("\r");
    assertEquals(await pty.slave.readUntil("\n"), "\n");
  });
}

test("a loop inside another leaves the outer loop's mouse as it was", async () => {
  for (
    const [outer, inner, expected] of [[true, "motion", "drag"], [
      "motion",
      true,
      "any",
    ]]
  ) {
    await using pty = emulated();
    const first = pty.start({ mouse: outer });
    const second = pty.start({ mouse: inner });
    assertEquals(await pty.tracking(), "any");
    await second.keys.return();
    assertEquals(await pty.tracking(), expected);
    await first.keys.return();
    assertEquals(await pty.tracking(), "none");
  }
});

test("a release after a turn of the wheel is no event", async () => {
  await using pty = emulated();
  const { next, keys } = pty.start({ mouse: true });
  await pty.master.write("\x1b[<64;1;1M\x1b[<64;1;1mq");
  const events = [(await next).value, (await keys.next()).value];
  assertEquals(events.map(brief), ["wheelUp wheel 1,1", "q"]);
  await keys.return();
});
