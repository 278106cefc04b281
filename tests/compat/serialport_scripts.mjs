// What node-serialport's binding does on a pty, as scripts with their answers. They run
// on ours in the suite, and on the real addon under Node in `deno task test:package`.

import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";

/** How a call that must not throw rejects. */
const rejection = (promise) => promise.then(() => "resolved", (e) => e.name);

function stty(path) {
  const printed = execFileSync("sh", ["-c", 'stty -a <"$0"', path]);
  return String(printed).split(/[\s;]+/);
}

/** A script that is given the binding, an open port, and the device at its other end. */
const onPort = (options, body) => async ({ binding, pty }) => {
  const device = pty.spawn("sh", ["-c", "echo up; exec sleep 100"]);
  await new Promise((resolve) => device.onData(resolve));
  const path = device.ptsName;
  const port = await binding.open({ path, baudRate: 9600, ...options });
  try {
    return await body({ binding, port, device, path });
  } finally {
    if (port.isOpen) await port.close();
    device.kill();
    await new Promise((resolve) => device.onExit(resolve));
  }
};

const flagsWith = (options, flags) =>
  onPort({ ...options, lock: false }, ({ path }) => {
    const words = stty(path);
    return flags.filter((flag) => words.includes(flag));
  });

const FLOW = ["ixon", "ixoff", "ixany", "crtscts"];

export const SCRIPTS = [
  ["a wrong open rejects, and says why", async ({ binding }) => {
    const wrong = [
      [undefined, "options"],
      [{ baudRate: 9600 }, "path"],
      [{ path: "/no/such" }, "baudRate"],
      [{ path: "/no/such", baudRate: 9600 }, "/no/such"],
    ];
    return await Promise.all(
      wrong.map(([options, word]) =>
        binding.open(options).catch(({ message }) => message.includes(word))
      ),
    );
  }, [true, true, true, true]],
  [
    "a failed open has the words that programs match on",
    onPort({}, async ({ binding, path }) => {
      const messages = [];
      for (const wrong of ["/no/such", "/dev/null/port", "/", path]) {
        const opening = binding.open({ path: wrong, baudRate: 9600 });
        messages.push(await opening.catch(({ message }) => message));
      }
      return messages;
    }),
    [
      "Error: No such file or directory, cannot open /no/such",
      "Error: Not a directory, cannot open /dev/null/port",
      "Error: Is a directory, cannot open /",
      "Error Resource temporarily unavailable Cannot lock port",
    ],
  ],
  [
    "options as a config file gives them",
    onPort({
      baudRate: "19200",
      dataBits: "8",
      stopBits: "2",
      parity: "None",
      rtscts: 1,
      xon: 1,
      xoff: 0,
      hupcl: 1,
      lock: 0,
    }, ({ path }) => {
      const words = stty(path);
      const flags = ["19200", "cs8", "cstopb", "hupcl", ...FLOW];
      return flags.filter((flag) => words.includes(flag));
    }),
    ["19200", "cs8", "cstopb", "hupcl", "ixon", "crtscts"],
  ],
  // A Linux pty drops parenb, and keeps parodd.
  ...[["Even", []], ["ODD", ["parodd"]], ["o", ["parodd"]], ["", []]].map((
    [parity, flags],
  ) => [
    `parity "${parity}"`,
    flagsWith({ parity, stopBits: "1" }, ["parodd", "cstopb"]),
    flags,
  ]),
  [
    "null stands for off, or for the default",
    flagsWith(
      { dataBits: null, stopBits: null, parity: null, xon: null, rtscts: null },
      ["cs8", "cstopb", "parodd", ...FLOW],
    ),
    ["cs8"],
  ],
  [
    "a port is raw",
    flagsWith({}, ["icanon", "echo", "opost", "icrnl", "cs8", ...FLOW]),
    ["cs8"],
  ],
  ["xon sets its own flag", flagsWith({ xon: true }, FLOW), ["ixon"]],
  ["xoff sets its own flag", flagsWith({ xoff: true }, FLOW), ["ixoff"]],
  ["xany sets its own flag", flagsWith({ xany: true }, FLOW), ["ixany"]],
  [
    "rtscts and stopBits",
    flagsWith({ rtscts: true, stopBits: 2 }, [...FLOW, "cstopb"]),
    ["crtscts", "cstopb"],
  ],
  ["hupcl is on by default", flagsWith({}, ["hupcl"]), ["hupcl"]],
  [
    "the options have their defaults",
    onPort({}, ({ port }) => {
      const { dataBits, stopBits, parity, lock, xon } = port.openOptions;
      return [dataBits, stopBits, parity, lock, xon];
    }),
    [8, 1, "none", true, false],
  ],
  [
    "any rate, at first and later",
    onPort({ baudRate: 250000 }, async ({ port }) => {
      const first = await port.getBaudRate();
      await port.update({ baudRate: 57600 });
      return [first, await port.getBaudRate()];
    }),
    [{ baudRate: 250000 }, { baudRate: 57600 }],
  ],
  [
    "a port is locked until it is closed",
    onPort({}, async ({ binding, port, path }) => {
      const open = () => binding.open({ path, baudRate: 9600 });
      const second = await open().catch(() => "refused");
      await port.close();
      const third = await open();
      const states = [second, port.isOpen, third.isOpen];
      await third.close();
      return states;
    }),
    ["refused", false, true],
  ],
  [
    "read fills no more than it is asked to",
    onPort({}, async ({ port, device }) => {
      device.write("abc");
      const given = Buffer.alloc(4);
      const { buffer, bytesRead } = await port.read(given, 2, 1);
      return [buffer === given, bytesRead, [...given]];
    }),
    [true, 1, [0, 0, 97, 0]],
  ],
  [
    "close cancels a read",
    onPort({}, async ({ port }) => {
      const reading = port.read(Buffer.alloc(9), 0, 9).catch((e) => e.canceled);
      await port.close();
      return await reading;
    }),
    true,
  ],
  [
    "drain waits for a large write",
    onPort({}, async ({ port, device }) => {
      let count = 0;
      const arrived = new Promise((resolve) =>
        device.onData((data) => {
          count += data.length;
          if (data.endsWith("!")) resolve();
        })
      );
      const order = [];
      await port.write(Buffer.alloc(0));
      await Promise.all([
        port.write(Buffer.from("!".padStart(200_000))).then(() =>
          order.push("write")
        ),
        port.drain().then(() => order.push("drain")),
        arrived,
      ]);
      return [order, count];
    }),
    [["write", "drain"], 200_000],
  ],
  [
    "flush drops unread input",
    onPort({}, async ({ port, device }) => {
      const buffer = Buffer.alloc(1);
      device.write("ab");
      await port.read(buffer, 0, 1);
      await port.flush();
      device.write("c");
      await port.read(buffer, 0, 1);
      return String(buffer);
    }),
    "c",
  ],
  [
    "wrong arguments reject",
    onPort({}, ({ port }) =>
      Promise.all([
        port.update(),
        port.update({}),
        port.set(),
        port.set([]),
        port.write(null),
        port.write("text"),
        port.read(null, 0, 1),
        port.read(Buffer.alloc(1), NaN, 1),
        port.read(Buffer.alloc(1), 0),
        port.read(Buffer.alloc(1), 1, 1),
      ].map(rejection))),
    [...Array(9).fill("TypeError"), "Error"],
  ],
  [
    "every call rejects once it is closed",
    onPort({}, async ({ port }) => {
      await port.close();
      const calls = [
        port.close(),
        port.update({ baudRate: 9600 }),
        port.read(Buffer.alloc(1), 0, 1),
        port.write(Buffer.alloc(1)),
        port.drain(),
        port.flush(),
        port.set({}),
        port.get(),
        port.getBaudRate(),
      ].map((call) => call.catch(({ message }) => message));
      return [port.fd, ...new Set(await Promise.all(calls))];
    }),
    [null, "Port is not open"],
  ],
];
