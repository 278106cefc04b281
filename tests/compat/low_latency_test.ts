import { assertEquals, assertRejects } from "@std/assert";
import { libc } from "../../ffi/mod.ts";
import { binding } from "../../src/compat/serialport.ts";
import { openPty } from "../../src/pty/mod.ts";
import { needs, refuseSerialInfo } from "../serial/shim.ts";
import { ABI_FIXTURES } from "../support/fixtures.ts";
import { test } from "../support/test.ts";

const { ioctl, errno } =
  ABI_FIXTURES.find(({ os }) => os === "linux").constants;

/** The driver's flags, and what the binding says of them. */
async function stateOf(port) {
  const struct = new Uint32Array(18);
  libc().ioctl(port.fd, BigInt(ioctl.TIOCGSERIAL), struct);
  return [struct[4], (await port.get()).lowLatency];
}

test(
  "get gives lowLatency to a program that never named it",
  { needs },
  async () => {
    using pty = openPty();
    const port = await binding.open({ path: pty.name, baudRate: 9600 });
    const state = await stateOf(port);
    await port.close();
    assertEquals(state, [0x40, false]);
  },
);

test(
  "open and set change lowLatency, and get reads it",
  { needs },
  async () => {
    using pty = openPty();
    const port = await binding.open({
      path: pty.name,
      baudRate: 9600,
      lowLatency: true,
    });
    const [on, off] = [[0x2040, true], [0x40, false]];
    const states = [await stateOf(port)];
    for (const lowLatency of [undefined, false, false, true, true]) {
      await port.set({ dtr: true, lowLatency });
      states.push(await stateOf(port));
    }
    await assertRejects(
      () => port.set({ lowLatency: "no" }),
      TypeError,
      "lowLatency",
    );
    refuseSerialInfo(errno.EPERM);
    await assertRejects(
      () => port.set({ lowLatency: false }),
      Error,
      "EPERM",
    );
    states.push(await stateOf(port));
    await port.close();
    assertEquals(states, [on, on, off, off, on, on, on]);
  },
);
