// Calls that programs were released against. interface_test.ts type-checks this
// file, and never runs it. Add to it, and change nothing.
import * as ffi from "../../ffi/mod.ts";
import * as tty from "../../mod.ts";
import * as discipline from "../../src/discipline/mod.ts";
import * as keys from "../../src/keys/mod.ts";
import * as pty from "../../src/pty/mod.ts";
import * as serial from "../../src/serial/mod.ts";
import * as stty from "../../src/stty/mod.ts";

/** Compiles only for a value of that type. */
function is<T>(_value: T): void {}

const bytes = new Uint8Array(8);
const { signal } = new AbortController();
const wait = { signal, timeout: 1 };
const size = { rows: 1, columns: 1 };
const restore = { signals: false, guardian: true };
const screen = { alternateScreen: true, hideCursor: true, onResume() {} };

// Settings
const settings: tty.Termios = tty.tcgetattr(0);
for (const fd of [0, { fd: 0 }, Deno.stdin, Deno.stdout, Deno.stderr]) {
  is<tty.Termios>(tty.tcgetattr(fd, new tty.Termios(tty.ABIS.linux)));
}
tty.tcsetattr(0, tty.TCSANOW, new tty.Termios());
tty.applySettings(0, tty.Termios.sane());
tty.applySettings(0, tty.Termios.fromBytes(bytes), { when: tty.TCSADRAIN });
settings.c_iflag &= ~tty.IXON;
settings.c_oflag |= tty.OPOST;
settings.c_cflag |= tty.CS8;
settings.c_lflag &= ~tty.ECHO;
settings.c_cc[tty.VMIN] = 1;
is<boolean>(settings.set({ ECHO: false, VINTR: "^G", VEOF: null }).get("ECHO"));
is<boolean>(settings.has("IUTF8") && settings.equals(settings.clone()));
is<tty.Difference[]>(settings.diff(tty.Termios.fromJSON(settings.toJSON())));
is<Uint8Array>(settings.toBytes());
tty.cfmakeraw(settings);
tty.cfsetspeed(settings, tty.B9600);
tty.cfsetispeed(settings, tty.cfgetispeed(settings));
tty.cfsetospeed(settings, tty.cfgetospeed(settings));

// Calls
tty.tcdrain(0);
tty.tcsendbreak(0);
is<Promise<void>[]>([tty.tcdrainAsync(0), tty.tcsendbreakAsync(0)]);
tty.tcflush(0, tty.TCIFLUSH);
tty.tcflow(0, tty.TCOON);
tty.tcsetpgrp(0, tty.tcgetpgrp(0) || tty.tcgetsid(0));
is<[boolean, string, string]>([tty.isatty(0), tty.ttyname(0), tty.ctermid()]);
tty.tcsetwinsize(0, size);
tty.tcsetwinsize(0, tty.tcgetwinsize(0));
is<string[]>(new tty.SettingsRefusedError(["ECHO"]).refused);
new tty.TermiosError("", { code: "EIO", errno: 5, syscall: "read" });

// Modes
for (const enter of [tty.rawMode, tty.cbreakMode, tty.noEchoMode]) {
  using guard = enter();
  is<tty.Termios>(guard.previous);
  enter(0).restore();
  enter(0, {
    ...restore,
    ...screen,
    when: 0,
    min: 0,
    time: 1,
    keepOutput: true,
  });
}
tty.enterMode(0, (each) => each.set({ IXON: false }));
is<number>(await tty.lendTerminal(() => 1));
is<void>(tty.suspend());

// Keys
for await (const event of keys.readKeys()) {
  switch (event.type) {
    case "key":
      is<keys.KeyInput["key"]>("any text" as string);
      is<string>(event.key + event.sequence);
      is<boolean>(event.ctrlKey && event.repeat && event.release);
      break;
    case "paste":
    case "mouse":
    case "focus":
    case "resize":
    case "unknown":
      break;
    default:
      is<never>(event);
  }
}
const reports = { paste: true, mouse: true, focus: true, kitty: true };
tty.readKeys({
  ...restore,
  ...screen,
  ...reports,
  fd: 0,
  signal,
  escapeTimeout: 1,
});
is<keys.KeyInput | null>(
  await keys.readKey() ?? await tty.readKey({ fd: 0, ...wait }),
);
is<string | null>(await tty.readPassword());
tty.readPassword({
  ...restore,
  prompt: "",
  mask: "",
  fd: 0,
  signal,
  discardTypeahead: true,
});
is<{ row: number; column: number } | null>(await keys.cursorPosition());
is<RegExpExecArray | null>(await keys.queryTerminal("", /./));
tty.queryTerminal("", /./, { fd: 0, ...wait });
const decoder = new keys.KeyDecoder();
is<keys.InputEvent[][]>([decoder.push(bytes), decoder.flush()]);
is<"none" | "escape" | "sequence" | "paste">(decoder.pending);

// Terminals
const port = serial.openSerial("", { baudRate: 1 });
await using child = pty.spawnPty("");
using pair = pty.openPty();
for (
  const terminal of [
    tty.openTerminal(),
    tty.openTerminal(""),
    pair.master,
    child,
    port,
  ]
) {
  is<number | null>(
    await terminal.read(bytes) ?? await terminal.read(bytes, wait),
  );
  is<string>(await terminal.readUntil("" as string | RegExp));
  is<ReturnType<typeof terminal.readUntil>>(
    terminal.readUntil(/./, { ...wait, limit: 1 }),
  );
  await terminal.write("");
  await terminal.write(bytes, wait);
  await terminal.readable.pipeTo(terminal.writable);
  is<number>(terminal.fd + terminal.bytesWritten);
  is<void>(terminal.close());
}
pty.openPty({ settings, size });
pty.spawnPty(new URL(""), {
  args: [""],
  cwd: "",
  env: { A: "" },
  clearEnv: true,
  settings,
  size,
  signal,
});
is<[number, Deno.CommandStatus, string]>([
  child.pid,
  await child.status,
  pair.name,
]);
child.resize(size);
child.kill();
child.kill("SIGKILL");

// Serial ports
const framing = { dataBits: 7, parity: "even", stopBits: 2 } as const;
serial.openSerial("", {
  baudRate: 1,
  ...framing,
  flowControl: "software",
  hangUpOnClose: false,
  exclusive: false,
});
port.configure(port.settings);
port.setSignals({ dataTerminalReady: true, requestToSend: true, break: true });
is<boolean>(port.getSignals().clearToSend && port.connected);
is<Promise<void>[]>([
  port.sendBreak(),
  port.sendBreak(1, wait),
  port.drain(),
  port.drain(wait),
]);
port.flush();
port.flush("input");
port.setRs485();
port.setRs485(port.getRs485());
is<[string, number, number]>([port.path, port.inputQueued, port.outputQueued]);
is<serial.SerialPortInfo[]>(await serial.listSerialPorts());
const web = serial.webSerialPort("");
await web.open({
  baudRate: 1,
  ...framing,
  bufferSize: 1,
  flowControl: "hardware",
});
is<WritableStream<BufferSource> | null>(web.writable);
await web.writable!.getWriter().write(new ArrayBuffer(1));
await web.readable!.pipeTo(web.writable!);
is<Promise<unknown>[]>([
  web.setSignals(),
  web.getSignals(),
  web.close(),
  web.forget(),
]);
web.ondisconnect = (event: Event): void => is<string>(event.type);

// The line discipline
const line = new discipline.LineDiscipline();
new tty.LineDiscipline(settings, { onSignal() {}, onOutput() {} });
is<number[]>([line.receive(bytes), line.write(bytes)]);
is<boolean[]>([line.receiveBreak(), line.receiveError(0)]);
is<(Uint8Array | null)[]>([
  line.takeOutput(),
  line.tryRead(),
  await line.read(),
]);
is<number | null>(line.tryReadInto(bytes));
line.configure(line.settings);
line.flush("both");
line.flow("stopOutput");
line.endInput();
await line.drain();
is<discipline.DisciplineStreams>(line.streams());

// stty
is<tty.Termios>(stty.parseStty("-echo", settings));
is<string>(stty.formatStty(settings));

// libc, whose declarations programs pass to their own `Deno.dlopen`
type Call<Parameters, Result = "i32"> = {
  parameters: Readonly<Parameters>;
  result: Result;
};
is<{
  tcgetattr: Call<["i32", "buffer"]>;
  tcsetattr: Call<["i32", "i32", "buffer"]>;
  tcsendbreak: Call<["i32", "i32"]>;
  tcdrain: Call<["i32"]>;
  tcflush: Call<["i32", "i32"]>;
  tcflow: Call<["i32", "i32"]>;
  cfmakeraw: Call<["buffer"], "void">;
  cfgetispeed: Call<["buffer"], "u32">;
  cfgetospeed: Call<["buffer"], "u32">;
  cfsetispeed: Call<["buffer", "u32"]>;
  cfsetospeed: Call<["buffer", "u32"]>;
  cfsetspeed: Call<["buffer", "u32"]>;
  cfsetobaud: Call<["buffer", "u32"]>;
  tcgetpgrp: Call<["i32"]>;
  tcsetpgrp: Call<["i32", "i32"]>;
  tcgetsid: Call<["i32"]>;
  isatty: Call<["i32"]>;
  ttyname_r: Call<["i32", "buffer", "usize"]>;
  ctermid: Call<["buffer"], "pointer">;
  ioctl: Call<["i32", "usize", "buffer"]>;
}>(ffi.SYMBOLS);
is<number[]>([ffi.libc().ioctl(0, 0n, null), ffi.errno()]);
ffi.useLibrary("");
