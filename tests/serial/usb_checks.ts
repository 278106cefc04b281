// usb_test.ts runs these with usb_model.c in front of libc. The model is the oracle.
import { assert, assertEquals } from "@std/assert";
import { libc } from "../../ffi/mod.ts";
import { tcflush, TCOFLUSH } from "../../mod.ts";
import { openPty } from "../../src/pty/mod.ts";
import { openSerial } from "../../src/serial/mod.ts";
import { assertFails, failure, isPending } from "../support/errors.ts";
import { printedBy, specifier } from "../support/programs.ts";
import { eventually } from "../support/session.ts";
import { test } from "../support/test.ts";
import { connected } from "./line.ts";

const DRIVER = Deno.env.get("TERMIOS_TEST_DRIVER");
/** What the driver cannot see. */
const CHIP = DRIVER === "plain" ? 256 : 0;
const [TIOCMBIS, TIOCM_RTS] = [0x5416n, 4];
// The kernel's own close would wait for 30 s, and the watchdog would see that.
const QUICK = { seconds: 15 };

function model() {
  const state = new Float64Array(3);
  libc().ioctl(-1, 0x7fff0002n, state);
  return { unsent: state[0], dropped: state[1] };
}

const stall = (on) => libc().ioctl(-1, 0x7fff0003n, Int32Array.of(on));

/** Holds the output: by CTS, or as a board does that reads no more. */
function hold(port, on) {
  if (DRIVER === "acm") stall(on);
  else port.setSignals({ requestToSend: !on });
}

for (const flowControl of ["none", "hardware"]) {
  test(`with flow control ${flowControl}, drain ends only when the driver can tell no more`, async () => {
    using line = connected({ flowControl });
    for (const size of [3, 200, 400]) {
      await line.port.write(new Uint8Array(size));
      await line.port.drain();
      assert(model().unsent <= CHIP, `${model().unsent} of ${size}`);
    }
  });
}

test("drain goes on after a signal has interrupted the kernel's wait", async () => {
  using line = connected();
  libc().ioctl(-1, 0x7fff0004n, null);
  await line.port.write(new Uint8Array(200));
  await line.port.drain();
  assert(model().unsent <= CHIP, `${model().unsent}`);
});

test(
  "drain ends although input that nobody reads has stopped the status packets",
  QUICK,
  async () => {
    using line = connected({ baudRate: 115200 });
    await line.pty.master.write(new Uint8Array(4090));
    await eventually(() => line.port.inputQueued === 4090);
    await line.port.write(new Uint8Array(500));
    await line.port.drain();
    assert(model().unsent <= CHIP);
  },
);

test(
  "a drain of held output can be given up, and the next ends once it is let go",
  QUICK,
  async () => {
    for (const size of CHIP === 0 ? [100, 400] : [400]) {
      using line = connected({ flowControl: "hardware", baudRate: 115200 });
      hold(line.port, true);
      await line.port.write(new Uint8Array(size));
      assertEquals(
        (await failure(line.port.drain({ timeout: 30 }))).name,
        "TimeoutError",
      );
      const drained = line.port.drain();
      assert(await isPending(drained));
      hold(line.port, false);
      await drained;
    }
  },
);

test("close drops none of a write whose count stands still", async () => {
  using line = connected();
  await line.port.write(new Uint8Array(1000));
  line.port.close();
  assert(
    model().unsent <= CHIP && model().dropped === 0,
    JSON.stringify(model()),
  );
});

test("a close that has to wait long goes on in the background, and an open waits for it", async () => {
  for (const reopens of [false, true]) {
    using line = connected({ baudRate: 2400 });
    await line.port.write(new Uint8Array(DRIVER === "acm" ? 480 : 250));
    line.port.close();
    if (DRIVER === "acm") assert(model().unsent > 0);
    const before = model();
    if (reopens) openSerial(line.pty.name, { baudRate: 2400 }).close();
    else await eventually(() => model().unsent === 0);
    assertEquals([before.dropped, model().dropped], [0, 0]);
    // The background close has a last look to take.
    await isPending(new Promise(() => {}), 100);
  }
});

/** A port that has more output than the chip takes, and may not send it. */
async function held(size = 2000) {
  const line = connected({ flowControl: "hardware", baudRate: 115200 });
  hold(line.port, true);
  await line.port.write(new Uint8Array(size));
  return line;
}

for (const method of ["close", Symbol.asyncDispose]) {
  test(`after ${String(method)}, held output leaves once it is let go`, async () => {
    using line = await held();
    const { port, pty } = line;
    const disposed = port[method]();
    assert(await isPending(port.closed, 1200));
    assertEquals(model(), { unsent: 2000, dropped: 0 });
    stall(false);
    libc().ioctl(pty.slave.fd, TIOCMBIS, Int32Array.of(TIOCM_RTS));
    await Promise.all([port.closed, disposed]);
    assert(model().unsent <= CHIP && model().dropped === 0);
  });
}

test(
  "after a flush, close waits for nothing and frees the port",
  QUICK,
  async () => {
    for (const size of [100, 1000]) {
      using line = await held(size);
      const drained = line.port.drain().catch(() => {});
      await isPending(drained, 20);
      if (size === 100) line.port.flush("output");
      else tcflush(line.port, TCOFLUSH);
      line.port.close();
      await Promise.all([drained, line.port.closed]);
      openSerial(line.pty.name, { baudRate: 9600 }).close();
    }
  },
);

test(
  "a write after a flush is waited for, and an unplug then is a loss",
  QUICK,
  async () => {
    using line = await held();
    line.port.flush();
    await line.port.write(new Uint8Array(2000));
    line.port.close();
    assert(await isPending(line.port.closed));
    line.pty.master.close();
    const { code, message } = await failure(line.port.closed);
    assertEquals(code, "EIO");
    assert(message.includes(`${line.port.path} has gone`), message);
  },
);

test(
  "a new rate waits for what was written at the old one, unless that is stuck",
  QUICK,
  async () => {
    {
      using line = connected();
      await line.port.write(new Uint8Array(600));
      line.port.configure({ baudRate: 115200 });
      assert(model().unsent <= CHIP, `${model().unsent}`);
    }
    using line = await held();
    assertFails(() => line.port.configure({ baudRate: 300 }), "EBUSY", "stuck");
    line.port.configure({ baudRate: 115200, hangUpOnClose: false });
    line.port.flush();
    line.port.configure({ baudRate: 300 });
  },
);

const inNewProcess = (code) =>
  printedBy(`${Deno.env.get("TERMIOS_TEST_LOAD")}
    import { openSerial } from ${specifier("src/serial/mod.ts")};
    const state = () => { const all = new Float64Array(3); ffi.libc().ioctl(-1, 0x7fff0002n, all); return all };
    ${code}`);

test(
  "an exit lets slow output leave, and a drain that was given up keeps no process alive",
  QUICK,
  async () => {
    using pty = openPty();
    const open = (options) =>
      `const port = openSerial("${pty.name}", ${JSON.stringify(options)});`;
    const printed = await inNewProcess(`${open({ baudRate: 2400 })}
    await port.write(new Uint8Array(480));
    port.close();
    addEventListener("unload", () => console.log(state()[0] <= ${CHIP}, state()[1]));
    Deno.exit();`);
    assertEquals(printed, "true 0\n");
    await inNewProcess(`${open({ baudRate: 115200 })}
    ffi.libc().ioctl(-1, 0x7fff0003n, Int32Array.of(1));
    await port.write("stuck");
    await port.drain({ timeout: 20 }).catch(() => {});
    port.flush();`);
  },
);

if (DRIVER === "ftdi") {
  test(
    "output that is held for 30 s is dropped, and only those who ask are told",
    {
      seconds: 90,
    },
    async () => {
      const abandon = async (ending) => {
        using pty = openPty();
        return await inNewProcess(`
        const port = openSerial("${pty.name}", { baudRate: 9600, flowControl: "hardware" });
        port.setSignals({ requestToSend: false });
        await port.write(new Uint8Array(2000));
        ${ending};
        addEventListener("unload", () => console.log(performance.now() > 30_000));`);
      };
      const endings = [
        "",
        "port.close()",
        `try { await using _ = port } catch (error) {
        console.log(error.code, error.message.includes(port.path + " took none of it for 30 s"))
      }`,
      ];
      assertEquals(await Promise.all(endings.map(abandon)), [
        "true\n",
        "true\n",
        "EIO true\ntrue\n",
      ]);
    },
  );
}
