// A program's tests may fake its clock and timers. Terminals go on in real time.
import { assertEquals } from "@std/assert";
import {
  cachePackages,
  DENO,
  denoRun,
  script,
  specifier,
} from "../support/programs.ts";
import { start } from "../support/session.ts";
import { test } from "../support/test.ts";

const FAKE =
  `(await import("npm:@sinonjs/fake-timers@15.5.0")).default.install();`;
const LOAD = `const [lib, ptys, serial] = await Promise.all([${
  ["mod.ts", "src/pty/mod.ts", "src/serial/mod.ts"].map((path) =>
    `import(${specifier(path)})`
  )
}]);`;

const WORK = `
  const say = (...words) => Deno.stdout.writeSync(new TextEncoder().encode(words.join(" ") + "\\n"));
  {
    await using child = ptys.spawnPty("sh", { args: ["-c", "trap '' HUP; head -c 300000 /dev/zero; echo .; sleep 60"] });
    say("read", (await child.readUntil(".")).length);
    say(await child.readUntil("never", { timeout: 20 }).catch(({ name }) => name));
  }
  using pair = ptys.openPty({ settings: lib.Termios.sane().set({ ICANON: false, VMIN: 0, VTIME: 1 }) });
  say("TIME", await pair.slave.read(new Uint8Array(1)));
  const port = serial.openSerial(pair.name, { baudRate: 9600 });
  await port.sendBreak(5);
  port.close();
  say("position", await lib.cursorPosition({ timeout: 20 }));
  lib.cbreakMode();
  await lib.lendTerminal(() => {});
  say("key?");
  say((await lib.readKey()).key);
  await lib.readKey({ signalKeys: true });`;

for (
  const [order, steps] of [["after", LOAD + FAKE], ["before", FAKE + LOAD]]
) {
  test(`with timers faked ${order} the import, nothing hangs or goes deaf`, {
    needs: ["the main run"],
    seconds: 60,
  }, async () => {
    await cachePackages(FAKE);
    await using session = start(DENO, denoRun(script(steps + WORK), ["-A"]));
    await session.expect(
      /read 300001\s+TimeoutError\s+TIME 0[^]*position \s+key\?/,
    );
    await session.send("\x1b");
    await session.expect("Escape");
    session.terminal.kill("SIGTERM");
    assertEquals((await session.terminal.status).signal, "SIGTERM");
  });
}
