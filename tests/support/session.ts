// Talking to a terminal in a test, over the package's own ptys.

import { END_OF_INPUT, Termios } from "../../mod.ts";
import { openPty, spawnPty } from "../../src/pty/mod.ts";
import { text } from "./bytes.ts";
import { isPending } from "./errors.ts";
import { DENO, denoRun, run, script } from "./programs.ts";
import { waitingFor } from "./waiting.ts";

/** One read, as text. */
export async function readText(terminal, options = {}) {
  const buffer = new Uint8Array(4096);
  const count = await terminal.read(buffer, options);
  return count === null ? null : text(buffer.subarray(0, count));
}

export class Session {
  #taken = "";
  terminal;

  constructor(terminal) {
    this.terminal = terminal;
  }

  /** Everything that was read, with what came after the last match. */
  get seen() {
    return this.#taken + text(this.terminal.input.unread.peek());
  }

  send(keys) {
    return this.terminal.write(keys);
  }

  /** Waits for text or a pattern. Returns the match and its groups, with what came before as `before`, and both as `input`. */
  async expect(wanted) {
    using _wait = waitingFor(() =>
      `No ${Deno.inspect(wanted)} in ${JSON.stringify(this.seen.slice(-400))}`
    );
    const { before, match, groups } = await this.terminal.expect(wanted, {
      limit: Infinity,
    });
    const input = before + match;
    this.#taken += input;
    return Object.assign([match, ...groups], { before, input });
  }

  /** All that is still to come. */
  async rest() {
    return (await this.expect(END_OF_INPUT)).before;
  }

  async [Symbol.asyncDispose]() {
    await this.terminal[Symbol.asyncDispose]();
  }
}

export function start(command, args = [], options = {}) {
  const env = { NO_COLOR: "1", ...options.env };
  return new Session(spawnPty(command, { args, ...options, env }));
}

/** Runs JavaScript in a new Deno process on a pty. */
export function startScript(code, permissions = undefined) {
  return start(DENO, denoRun(script(code), permissions));
}

/** An interactive bash that is at its prompt, `ready> `. */
export async function startBash(...flags) {
  const shell = start("bash", ["--norc", "--noprofile", ...flags, "-i"], {
    env: { PS1: "ready> ", TERM: "dumb", HISTFILE: "/dev/null" },
    size: { rows: 24, columns: 500 },
  });
  await shell.expect("ready> ");
  return shell;
}

/** For a change of state that raises no event. The watchdog ends it. */
export async function eventually(condition) {
  while (!await condition()) {
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}

export function openDescriptors() {
  return [...Deno.readDirSync("/dev/fd")].length;
}

async function stateOf(pid) {
  const { stdout } = await run("ps", ["-o", "stat=", "-p", String(pid)]);
  return stdout.trim();
}

/** Whether a process has ended, reaped or not. */
export const isGone = async (pid) => !/^[^Z]/.test(await stateOf(pid));

export const isStopped = async (pid) => /^T/.test(await stateOf(pid));

/** Saves a file until `--watch` has reacted. No event says when it has begun to watch. */
export async function saveUntil(path, reaction) {
  do Deno.writeTextFileSync(path, "\n", { append: true }); while (
    await isPending(reaction, 1500)
  );
  return await reaction;
}

export const newPtySettings = () => {
  const settings = Termios.sane();
  return settings.has("IUTF8") ? settings.set({ IUTF8: true }) : settings;
};

/** A pty with no line editing and no echo. */
export const timedPty = (VMIN, VTIME) =>
  openPty({
    settings: Termios.sane().set({ ICANON: false, ECHO: false, VMIN, VTIME }),
  });
