// The program of readers_test.ts. It starts and ends what it is told to over a socket,
// and reports what each reader gets. It uses the public interface alone.

import process from "node:process";
import * as tty from "../../mod.ts";
import { spawnPty } from "../../src/pty/mod.ts";
import { connect } from "./link.ts";

const link = connect(
  await Deno.connect({ transport: "unix", path: Deno.args[0] }),
);
const decode = (bytes) => new TextDecoder().decode(bytes);
const shared = tty.openTerminal();
const raw = tty.Termios.sane();
tty.cfmakeraw(raw);

/** It turns bracketed paste off, as vim does when it exits. */
const REPEATER =
  `while IFS= read -r line; do printf '\\033[?2004l%s\\n' "$line"; done`;

const MODES = {
  raw: tty.rawMode,
  cbreak: tty.cbreakMode,
  noEcho: tty.noEchoMode,
  same: (fd, options) => tty.enterMode(fd, () => {}, options),
};

/** Work that ends by itself. */
const unsettled = new Set();

// Each runs until `signal` is aborted. `gently` chooses another way to end than by that signal.
const KINDS = {
  async key({ signal, got }) {
    got((await tty.readKey({ signal })).sequence);
  },
  async loop({ signal, got, options, gently }) {
    const events = tty.readKeys({
      ...options,
      signal: gently ? undefined : signal,
    });
    if (gently) signal.onabort = () => events.return();
    for await (const event of events) {
      if (event.type === "key") got(event.sequence);
      if (event.type === "unknown") got(decode(event.bytes));
    }
  },
  async prompt({ signal, got }) {
    got(`${await tty.readPassword({ signal, mask: "*" })}\n`);
  },
  async read({ signal, got }) {
    got(await shared.readUntil("\n", { signal }));
  },
  async reads({ signal, got, size }) {
    using terminal = tty.openTerminal();
    const buffer = new Uint8Array(size);
    for (;;) {
      got(decode(buffer.subarray(0, await terminal.read(buffer, { signal }))));
    }
  },
  async pipe({ signal, got, gently }) {
    using terminal = tty.openTerminal();
    if (gently) signal.onabort = () => terminal.close();
    const options = gently ? {} : { signal };
    const texts = terminal.readable.pipeThrough(
      new TextDecoderStream(),
      options,
    );
    for await (const text of texts) got(text);
  },
  async stream({ signal, got }) {
    using terminal = tty.openTerminal();
    signal.onabort = () => terminal.close();
    for await (const chunk of terminal.readable) got(decode(chunk));
  },
  node({ signal, got, gently }) {
    const { stdin } = process;
    const onData = (chunk) => got(decode(chunk));
    const onReadable = () => {
      for (let chunk; (chunk = stdin.read()) !== null;) onData(chunk);
    };
    // As Ink reads, or as readline does.
    if (gently) {
      stdin.on("readable", onReadable);
      signal.onabort = () => stdin.off("readable", onReadable);
    } else {
      stdin.on("data", onData).resume();
      signal.onabort = () => stdin.off("data", onData).pause();
    }
  },
  async interact({ signal, got, gently }) {
    await using child = spawnPty("sh", {
      args: ["-c", REPEATER],
      settings: raw,
      onOutput: (bytes) => got(decode(bytes).replaceAll("\x1b[?2004l", "")),
    });
    if (gently) signal.onabort = () => child.kill("SIGKILL");
    await child.interact({
      signal: gently ? undefined : signal,
      detachKey: "^]",
    });
  },
  async loan({ signal }) {
    const [started, ended] = [Promise.withResolvers(), Promise.withResolvers()];
    signal.onabort = ended.resolve;
    unsettled.add(started.promise);
    await tty.lendTerminal(() => {
      started.resolve();
      return ended.promise;
    });
  },
  mode({ signal, options }) {
    signal.onabort = MODES[options.name](0, options).restore;
  },
  async query({ signal }) {
    const position = await tty.cursorPosition({ signal, timeout: 20_000 });
    if (position === null) throw new Error("The query had no answer");
  },
};

const started = new Map();

const COMMANDS = {
  start({ id, kind, ...rest }) {
    const abort = new AbortController();
    const { signal } = abort;
    const got = (text) => link.send({ id, text });
    const done = Promise.resolve(KINDS[kind]({ ...rest, signal, got }))
      .catch((error) => {
        if (error !== signal.reason) link.send({ id, error: error.stack });
      });
    if (kind === "query") unsettled.add(done);
    started.set(id, { abort, done });
  },
  end({ id }) {
    started.get(id).abort.abort();
    unsettled.add(started.get(id).done);
  },
  await: ({ id }) => started.get(id).done,
  pause: ({ time }) => new Promise((resolve) => setTimeout(resolve, time)),
  async settle() {
    await Promise.all(unsettled);
    unsettled.clear();
  },
  async borrow({ id }) {
    const head = new Deno.Command("head", { args: ["-n1"], stdin: "inherit" });
    link.send({ id, text: decode((await head.output()).stdout) });
  },
  exit: () => Deno.exit(0),
  throw: () => void Promise.reject(new Error("On purpose")),
  signal: () => Deno.kill(Deno.pid, "SIGTERM"),
};

for await (const commands of link.messages) {
  for (const command of commands) {
    const result = COMMANDS[command.do](command);
    if (result !== undefined) await result;
  }
  link.send({ ran: true });
}
