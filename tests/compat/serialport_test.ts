import { assert, assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import * as pty from "../../src/compat/node_pty.ts";
import { autoDetect, binding } from "../../src/compat/serialport.ts";
import { tcgetattr } from "../../mod.ts";
import { openPty } from "../../src/pty/mod.ts";
import { test } from "../support/test.ts";
import { SCRIPTS } from "./serialport_scripts.mjs";

for (const [name, run, answer] of SCRIPTS) {
  test(`serialport: ${name}`, { needs: ["GNU stty"] }, async () => {
    assertEquals(await run({ binding, pty }), answer);
  });
}

// The stream takes a write that rejects for an unplug, and closes the port.
test("a write that a flush drops resolves", async () => {
  using pair = openPty();
  const port = await binding.open({ path: pair.name, baudRate: 9600 });
  const writing = port.write(Buffer.alloc(1 << 20));
  await port.flush();
  assertEquals(await writing.finally(() => port.close()), undefined);
});

test("autoDetect gives the same binding", () => {
  assert(autoDetect() === binding);
});

test("a failed open keeps our code, and has our words as its cause", async () => {
  const opening = binding.open({ path: "/no/such", baudRate: 9600 });
  const { code, cause } = await opening.catch((error) => error);
  assertEquals([code, cause.message.startsWith("Cannot open")], [
    "ENOENT",
    true,
  ]);
});

test("hupcl: false clears the flag, where the real binding leaves it as it was", async () => {
  using pair = openPty();
  for (const hupcl of [true, false]) {
    const port = await binding.open({ path: pair.name, baudRate: 9600, hupcl });
    assertEquals(tcgetattr(pair.slave).get("HUPCL"), hupcl);
    await port.close();
  }
});
