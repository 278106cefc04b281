import { assert, assertEquals } from "@std/assert";
import * as example from "../../examples/serialport_binding.ts";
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

test("autoDetect and the example's path give the same binding", () => {
  assert(autoDetect() === binding && example.binding === binding);
});

test("hupcl: false clears the flag, where the real binding leaves it as it was", async () => {
  using pair = openPty();
  for (const hupcl of [true, false]) {
    const port = await binding.open({ path: pair.name, baudRate: 9600, hupcl });
    assertEquals(tcgetattr(pair.slave).get("HUPCL"), hupcl);
    await port.close();
  }
});
