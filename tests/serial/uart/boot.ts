// `deno task test:uart`: boots a Linux guest with emulated 16550s, and runs guest.ts in it.
//
//   ttyS0  the guest's console
//   ttyS1  wired to ttyS2
//   ttyS3  answered from here: "!" gets a break, and any other byte comes back
//
// It also has an emulated FTDI adapter, ttyUSB0, which is answered in the same way.

import { cached, install, unpack } from "../../support/debian.ts";
import { output, repoPath, tempPath } from "../../support/programs.ts";

const USB_MODULES = [
  "usb-common",
  "usbcore",
  "uhci-hcd",
  "usbserial",
  "ftdi_sio",
];

const INIT = `#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t proc proc /proc
mount -t sysfs sys /sys
mount -t devtmpfs dev /dev
for module in ${USB_MODULES.join(" ")}; do insmod /$module.ko; done
cd /repo
export PATH=/bin NO_COLOR=1 HOME=/tmp DENO_NO_UPDATE_CHECK=1
deno test -A --no-check --no-config --import-map=/imports.json tests/serial/uart/guest.ts
echo "guest exit status $?"
poweroff -f
`;

/** What QEMU must have decoded from the UART's registers while guest.ts tried line settings. */
const LINE_SETTINGS = [
  "baudrate=19200 parity='E' data=7 stop=1",
  "baudrate=300 parity='O' data=5 stop=2",
  "baudrate=57600 parity='N' data=6 stop=2",
  "baudrate=14400 parity='N' data=8 stop=1",
];

/** FTDI's request 9, which sets the chip's latency timer, with 1 ms. */
const LOW_LATENCY = /got control 0x4009, value 0x1$/m;

/** The breaks that guest.ts sends, in order. */
const SHORTEST_BREAKS = [250, 250, 400, 100, 200, 0, 0, 0];

/** How long bit 6 of register 3, which holds the line in a break, was set each time. */
function breakLengths(trace) {
  const lengths = [];
  let began;
  for (
    const [, time, value] of trace.matchAll(
      /([\dT:.-]+)Z?[: ]serial_write write addr 0x03 val (\w+)/g,
    )
  ) {
    const now = time.includes("T") ? Date.parse(time) : time * 1000;
    if (value & 0x40) began ??= now;
    else if (began !== undefined) {
      lengths.push(Math.ceil(now - began));
      began = undefined;
    }
  }
  return lengths;
}

/** A folder with the kernel as `vmlinuz`, and its USB modules. The cloud kernel has none. */
function kernel() {
  return cached("usb-kernel", async (folder) => {
    await output("apt-get", ["update", "-qq"]);
    const [, name] = /Depends: (\S+)/.exec(
      await output("apt-cache", ["depends", "linux-image-amd64"]),
    );
    const all = `${folder}/all`;
    Deno.mkdirSync(all);
    await unpack(all, [name]);
    for (
      const file of [
        "vmlinuz*",
        ...USB_MODULES.map((each) => `${each}.ko`),
      ]
    ) {
      const found = await output("find", [all, "-name", file]);
      Deno.renameSync(found.trim(), `${folder}/${file.replace("*", "")}`);
    }
    Deno.removeSync(all, { recursive: true });
  });
}

async function initramfs() {
  const root = tempPath("root");
  for (const folder of ["bin", "dev", "proc", "sys", "tmp", "repo"]) {
    Deno.mkdirSync(`${root}/${folder}`, { recursive: true });
  }
  const libraries = (await output("ldd", [Deno.execPath()])).match(/\/\S+/g);
  await output("cp", ["-L", "--parents", ...libraries, root]);
  await output("cp", [
    "-r",
    ...["mod.ts", "ffi", "src", "tests"].map(repoPath),
    `${root}/repo`,
  ]);
  for (const name of USB_MODULES) {
    Deno.copyFileSync(`${await kernel()}/${name}.ko`, `${root}/${name}.ko`);
  }
  Deno.copyFileSync(Deno.execPath(), `${root}/bin/deno`);
  Deno.copyFileSync("/bin/busybox", `${root}/bin/busybox`);
  Deno.writeTextFileSync(`${root}/init`, INIT, { mode: 0o755 });
  Deno.writeTextFileSync(
    `${root}/imports.json`,
    JSON.stringify({
      imports: { "@std/assert": "/repo/tests/support/adapters/assert.ts" },
    }),
  );
  const image = tempPath("initramfs");
  await output("cpio", ["-o", "-H", "newc", "-O", image], {
    cwd: root,
    input: await output("find", ["."], { cwd: root }),
  });
  return image;
}

async function answer(listener) {
  const socket = await listener.accept();
  const writer = socket.writable.getWriter();
  // Ctrl-A b is how QEMU's multiplexer is told to deliver a break.
  for await (const chunk of socket.readable) {
    await writer.write(
      Uint8Array.from(
        [...chunk].flatMap((byte) => byte === 0x21 ? [0x01, 0x62] : byte),
      ),
    );
  }
}

await install("qemu-system-x86", "busybox-static", "cpio");
const [wire, peer, usb, trace] = ["wire", "peer", "usb", "trace"].map(tempPath);
for (const path of [peer, usb]) {
  answer(Deno.listen({ transport: "unix", path })).catch(() => {});
}
const guest = new Deno.Command("qemu-system-x86_64", {
  args: [
    ...[
      "-cpu",
      "max",
      "-m",
      "1024",
      "-nic",
      "none",
      "-display",
      "none",
      "-monitor",
      "none",
      "-no-reboot",
    ],
    ...["-kernel", `${await kernel()}/vmlinuz`, "-initrd", await initramfs()],
    ...["-append", "console=ttyS0 quiet panic=-1 8250.nr_uarts=6"],
    ...[
      "-serial",
      "stdio",
      "-serial",
      `unix:${wire},server=on,wait=off`,
      "-serial",
      `unix:${wire}`,
    ],
    ...[
      "-chardev",
      `socket,id=peer,path=${peer},mux=on`,
      "-serial",
      "chardev:peer",
    ],
    ...["-usb", "-chardev", `socket,id=usb,path=${usb}`],
    ...["-device", "usb-serial,chardev=usb"],
    ...["-trace", "serial_update_parameters", "-trace", "serial_write"],
    ...["-trace", "usb_serial_handle_control"],
    ...["-msg", "timestamp=on", "-D", trace],
  ],
  stdin: "null",
  stdout: "piped",
  signal: AbortSignal.timeout(600_000),
}).spawn();
const [shown, kept] = guest.stdout.tee();
const [log] = await Promise.all([
  new Response(kept).text(),
  shown.pipeTo(Deno.stdout.writable, { preventClose: true }),
]);
await guest.status;

const traced = Deno.readTextFileSync(trace);
const breaks = breakLengths(traced);
console.log(`Breaks on the line: ${breaks.join(", ")} ms`);
const problems = [
  ...LINE_SETTINGS.filter((line) => !traced.includes(line)).map((line) =>
    `The UART was never set to ${line}`
  ),
  ...breaks.length === SHORTEST_BREAKS.length &&
      breaks.every((length, index) => length >= SHORTEST_BREAKS[index])
    ? []
    : [`Expected breaks of at least ${SHORTEST_BREAKS.join(", ")} ms`],
  ...LOW_LATENCY.test(traced) ? [] : ["The FTDI chip was never set to 1 ms"],
  ...log.includes("guest exit status 0") ? [] : ["The guest's tests failed"],
];
for (const problem of problems) console.error(problem);
Deno.exit(problems.length === 0 ? 0 : 1);
