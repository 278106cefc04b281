// The manual's Modbus RTU master against libmodbus, over two ptys joined as a null modem.

import { assertEquals } from "@std/assert";
import { openPty } from "../../src/pty/mod.ts";
import { portExample, startRecipe } from "../support/manual.ts";
import { compile, repoPath, run } from "../support/programs.ts";
import { start } from "../support/session.ts";
import { has, test } from "../support/test.ts";

const hasLibmodbus = has("a C compiler") &&
  (await run("cc", ["-E", "-"], { input: "#include <modbus/modbus.h>" }))
      .code === 0;
const LIBMODBUS = {
  lacks: hasLibmodbus ? [] : ["a C compiler and libmodbus-dev"],
};

const REQUESTS = `
  const show = (answer) => answer.then((data) => data.join(), (error) => error.name === "Error" ? error.message : error.name);
  console.log(JSON.stringify([
    await show(request(1, 3, 0, 0, 0, 125)),
    await show(request(1, 6, 0, 7, 0x0d, 0x11)),
    await show(request(1, 3, 0, 7, 0, 1)),
    await show(request(1, 3, 0, 200, 0, 1)),
    await show(request(1, 3, 0, 199, 0, 1)),
    await show(request(2, 3, 0, 0, 0, 1)),
  ]));`;

const WIRES = {
  "whole": (bytes) => [bytes],
  "a byte at a time": (bytes) =>
    Array.from(bytes, (byte) => Uint8Array.of(byte)),
};

async function carry(from, to, split) {
  for await (const chunk of from.readable) {
    for (const piece of split(chunk)) await to.write(piece);
  }
}

for (const [name, split] of Object.entries(WIRES)) {
  test(
    `readUntilSilence frames libmodbus's answers, which come ${name}`,
    LIBMODBUS,
    async () => {
      const program = await compile(repoPath("tests/serial/modbus_slave.c"), [
        "-lmodbus",
      ]);
      using near = openPty();
      using far = openPty();
      await using slave = start(program, [far.name]);
      await slave.expect("listening");
      const wire = Promise.all([
        carry(near.master, far.master, split),
        carry(far.master, near.master, split),
      ]);
      // A busy machine must not be able to break a frame.
      const code = portExample("modbus").replace(
        "readUntilSilence(20,",
        "readUntilSilence(250,",
      );
      await using master = startRecipe(code + REQUESTS, near.name);
      const [first, rest] = (await master.rest()).split("\r\n");
      near.master.close();
      far.master.close();
      await wire;
      assertEquals(first, "0 257");
      const registers = Array.from({ length: 125 }, (_, n) => [n, n]);
      assertEquals(JSON.parse(rest), [
        [250, ...registers].join(),
        "0,7,13,17",
        "2,13,17",
        "Modbus exception 2",
        "2,199,199",
        "TimeoutError",
      ]);
    },
  );
}
