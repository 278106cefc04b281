// A pty doubles 0xff under PARMRK, but damages no byte. So where a test needs damage,
// it turns PARMRK off, and the master sends what the model of the line discipline gives.

import { assert, assertEquals } from "@std/assert";
import { applySettings, LineDiscipline, tcgetattr } from "../../mod.ts";
import { binding } from "../../src/compat/serialport.ts";
import { openPty } from "../../src/pty/mod.ts";
import { openSerial, webSerialPort } from "../../src/serial/mod.ts";
import { ALL_BYTES, seededRandom } from "../support/bytes.ts";
import { failure, isPending } from "../support/errors.ts";
import { eventually } from "../support/session.ts";
import { test } from "../support/test.ts";
import { connected } from "./line.ts";

const LINUX = { needs: ["Linux"] };
const EVEN = { parity: "even" };

const flagsOf = (fd) =>
  ["INPCK", "PARMRK", "IGNPAR"].filter((name) => tcgetattr(fd).get(name));

/** Gives a function that sends bytes, and `{ damaged: byte }`, as the port's settings would have them arrive. */
function noisy(pty) {
  const model = new LineDiscipline(tcgetattr(pty.slave));
  applySettings(pty.slave, tcgetattr(pty.slave).set({ PARMRK: false }));
  return async (...items) => {
    for (const item of items) {
      if (typeof item === "number") model.receive(Uint8Array.of(item));
      else model.receiveError(item.damaged);
    }
    await pty.master.write(model.tryRead());
  };
}

test(
  "with a parity, all 256 values arrive once, and are counted once",
  LINUX,
  async () => {
    using line = connected(EVEN);
    assertEquals(flagsOf(line.port), ["INPCK", "PARMRK"]);
    await line.far.write(ALL_BYTES);
    await eventually(() => line.port.inputQueued >= 256);
    assertEquals(line.port.inputQueued, 256);
    assertEquals(await line.port.readExactly(256), ALL_BYTES);
    line.port.close();
    await line.port.closed;
    assertEquals(flagsOf(line.pty.slave), []);
  },
);

test(
  "reads of any size reject once for each damaged byte, in its place",
  LINUX,
  async () => {
    using line = connected(EVEN);
    const send = noisy(line.pty);
    const { below, pick } = seededRandom(8);
    const byte = () => pick([0, 0xff, 0xff, below(256)]);
    for (let round = 0; round < 50; round++) {
      const items = Array.from(
        { length: 12 },
        () => below(4) ? byte() : { damaged: byte() },
      );
      await send(...items);
      const seen = [];
      while (seen.length < items.length) {
        const buffer = new Uint8Array(1 + below(4));
        await line.port.read(buffer).then(
          (count) => seen.push(...buffer.subarray(0, count)),
          ({ code }) => seen.push(code),
        );
      }
      assertEquals(
        seen,
        items.map((item) => typeof item === "number" ? item : "EILSEQ"),
      );
    }
  },
);

test(
  "a wait that reaches damage takes nothing, and a stream is renewed",
  LINUX,
  async () => {
    using line = connected(EVEN);
    const { port } = line;
    const send = noisy(line.pty);
    await send(0x61, 10, 0x62, { damaged: 0x41 }, 0x63, 10);
    assertEquals(await port.readUntil("\n"), "a\n");
    const { message } = await failure(port.readUntil("\n"));
    assert(message.includes(`${port.path} received a damaged byte, 0x41`));
    assertEquals(await port.readUntil("\n"), "bc\n");
    await send({ damaged: 1 }, 2);
    const read = () => port.readable.getReader().read();
    assertEquals((await failure(read())).code, "EILSEQ");
    assertEquals((await read()).value, Uint8Array.of(2));
  },
);

test(
  "the rest of a damaged answer does not reach the next request",
  LINUX,
  async () => {
    using line = connected(EVEN);
    const send = noisy(line.pty);
    const first = failure(line.port.request("a", "\n"));
    const second = line.port.request("b", "\n");
    await line.far.readUntil("a");
    await send(0x41, { damaged: 1 });
    assertEquals((await first).code, "EILSEQ");
    await send({ damaged: 2 }, 0x41, 10);
    await line.far.readUntil("b");
    await send(0x42, 10);
    assertEquals(await second, "B\n");
  },
);

test("a flush forgets half a mark", LINUX, async () => {
  using line = connected(EVEN);
  noisy(line.pty);
  await line.far.write(Uint8Array.of(1, 0xff, 0));
  await line.port.readExactly(1);
  line.port.flush("input");
  await line.far.write("a");
  assertEquals(await line.port.readUntil("a"), "a");
});

test(
  "bytes that came before an open or a change of parity keep their values",
  LINUX,
  async () => {
    using pty = openPty();
    const sent = Uint8Array.of(0xff, 0, 0xff, 0xff);
    using earlier = openSerial(pty.name, { baudRate: 9600, exclusive: false });
    await pty.master.write(sent);
    await eventually(() => earlier.inputQueued === sent.length);
    using port = openSerial(pty.name, { baudRate: 9600, ...EVEN });
    for (const parity of ["none", "odd", "even"]) {
      assertEquals(await port.readExactly(sent.length), sent);
      await pty.master.write(sent);
      await eventually(() => port.inputQueued >= sent.length);
      port.configure({ parity });
      assertEquals(flagsOf(port), parity === "none" ? [] : ["INPCK", "PARMRK"]);
    }
  },
);

test(
  "with checkParity false, the marks are the program's own",
  LINUX,
  async () => {
    using line = connected({ ...EVEN, checkParity: false });
    const { port } = line;
    assertEquals(flagsOf(port), []);
    applySettings(port, tcgetattr(port).set({ INPCK: true, PARMRK: true }));
    port.configure({ parity: "none" });
    await line.far.write(Uint8Array.of(0xff));
    assertEquals(await port.readExactly(2), Uint8Array.of(0xff, 0xff));
  },
);

test(
  "Web Serial gives the good bytes, a ParityError, and then a new stream",
  LINUX,
  async () => {
    using pty = openPty();
    const port = webSerialPort(pty.name);
    await port.open({ baudRate: 9600, ...EVEN });
    await noisy(pty)(1, 0xff, { damaged: 7 }, { damaged: 0 }, 2);
    const seen = [];
    while (!seen.includes(2)) {
      try {
        for await (const chunk of port.readable) {
          seen.push(...chunk);
          if (chunk.includes(2)) break;
        }
      } catch ({ name }) {
        seen.push(name);
      }
    }
    await port.close();
    assertEquals(seen, [1, 0xff, "ParityError", "ParityError", 2]);
  },
);

test(
  "the serialport binding sets the flags that the real one sets",
  LINUX,
  async () => {
    using pty = openPty();
    const port = await binding.open({
      path: pty.name,
      baudRate: 9600,
      ...EVEN,
    });
    assertEquals(flagsOf(pty.slave), ["IGNPAR"]);
    await port.close();
  },
);

test(
  "a damaged answer rejects its request, though a late one came before it",
  LINUX,
  async () => {
    using line = connected(EVEN);
    const send = noisy(line.pty);
    await failure(line.port.request("a\n", "\n", { timeout: 0 }));
    const second = line.port.request("b\n", "\n").catch(({ code }) => code);
    await line.far.readUntil("b\n");
    await send(0x41, 0x0a, { damaged: 0x42 }, 0x0a);
    assertEquals(await second, "EILSEQ");
  },
);

test(
  "a late answer is skipped to its end, though it is damaged",
  LINUX,
  async () => {
    using line = connected(EVEN);
    const send = noisy(line.pty);
    const first = failure(line.port.request("a\n", "\n", { timeout: 1500 }));
    const second = line.port.request("b\n", "\n");
    await line.far.readUntil("a\n");
    await first;
    await send({ damaged: 0x41 });
    const command = line.far.readUntil("b\n");
    assert(await isPending(command));
    await send(0x0a);
    await command;
    await send(0x42, 0x0a);
    assertEquals(await second, "B\n");
  },
);
