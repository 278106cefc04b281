import { assertEquals } from "@std/assert";
import { portsUnder } from "../../src/serial/list.ts";
import { tempPath } from "../support/programs.ts";
import { test } from "../support/test.ts";

/** A value that starts with "->" makes a link. */
function tree(name, files) {
  const root = tempPath(name);
  for (const [path, content] of Object.entries(files)) {
    Deno.mkdirSync(`${root}/${path.replace(/[^/]*$/, "")}`, {
      recursive: true,
    });
    if (content.startsWith("->")) {
      Deno.symlinkSync(`${root}/${content.slice(2)}`, `${root}/${path}`);
    } else Deno.writeTextFileSync(`${root}/${path}`, `${content}\n`);
  }
  return root;
}

test("Linux: ports with hardware behind them, with their USB details", () => {
  const hub = "sys/devices/usb1";
  const root = tree("linux", {
    [`${hub}/idVendor`]: "1d6b",
    [`${hub}/idProduct`]: "0002",
    [`${hub}/serial`]: "the hub's",
    [`${hub}/1-1/idVendor`]: "0403",
    [`${hub}/1-1/idProduct`]: "6001",
    [`${hub}/1-1/serial`]: "A50285BI",
    [`${hub}/1-1/manufacturer`]: "FTDI",
    [`${hub}/1-1/product`]: "FT232R USB UART",
    [`${hub}/1-1/1-1:1.0/ttyUSB10/port_number`]: "0",
    [`${hub}/1-2/idVendor`]: "2341",
    [`${hub}/1-2/idProduct`]: "0043",
    [`${hub}/1-2/1-2:1.0/bInterfaceNumber`]: "00",
    "sys/devices/platform/serial8250/uevent": "",
    "sys/class/tty/ttyUSB10/device": `->${hub}/1-1/1-1:1.0/ttyUSB10`,
    "sys/class/tty/ttyACM0/device": `->${hub}/1-2/1-2:1.0`,
    "sys/class/tty/ttyUSB0/device": "->sys/devices/unplugged",
    ...Object.fromEntries(
      [["ttyS1", "0"], ["ttyS2", "4"], ["ttyS10", "4"]].flatMap((
        [name, type],
      ) => [
        [`sys/class/tty/${name}/device`, "->sys/devices/platform/serial8250"],
        [`sys/class/tty/${name}/type`, type],
      ]),
    ),
    "sys/class/tty/tty1/dev": "4:1",
  });
  assertEquals(portsUnder(root, "linux"), [
    { path: "/dev/ttyACM0", usbVendorId: 0x2341, usbProductId: 0x43 },
    {
      path: "/dev/ttyUSB10",
      usbVendorId: 0x403,
      usbProductId: 0x6001,
      serialNumber: "A50285BI",
      manufacturer: "FTDI",
      product: "FT232R USB UART",
    },
    { path: "/dev/ttyS2" },
    { path: "/dev/ttyS10" },
  ]);
  assertEquals(portsUnder(tempPath("no sysfs"), "linux"), []);
});

for (
  const [os, ports, others] of [
    ["darwin", [
      "cu.usbmodem1101",
      "cu.usbserial-10",
      "cu.Bluetooth-Incoming-Port",
    ], [
      "tty.usbserial-10",
      "ttys000",
    ]],
    ["freebsd", ["cuaU1", "cuau0"], [
      "cuau0.init",
      "cuau0.lock",
      "ttyu0",
      "ttyv0",
    ]],
    ["netbsd", ["dtyU0", "dty00"], ["tty00", "ttyE0"]],
    ["openbsd", ["cuaU0", "cua00"], ["tty00", "ttyC0"]],
  ]
) {
  test(`${os}: the call-out devices, USB first`, () => {
    const root = tree(
      os,
      Object.fromEntries(
        [...ports, ...others, "null"].map((name) => [`dev/${name}`, ""]),
      ),
    );
    assertEquals(
      portsUnder(root, os),
      ports.map((name) => ({ path: `/dev/${name}` })),
    );
  });
}
