// How to test a full-screen program by what it shows. Here it is vim.
//
//   deno test --allow-ffi examples/screen_test.ts
import { assertEquals } from "@std/assert";
import xterm from "npm:@xterm/headless@6.0.0";
import { type PtyProcess, spawnPty } from "../src/pty/mod.ts";

const PATIENCE_MS = 30_000;

/** A program, and an emulator that draws its output. */
class Screen implements AsyncDisposable {
  readonly program: PtyProcess;
  readonly #emulator = new xterm.Terminal({ allowProposedApi: true });

  constructor(command: string, args: string[]) {
    const { rows, cols: columns } = this.#emulator;
    this.program = spawnPty(command, {
      args,
      size: { rows, columns },
      env: { TERM: "xterm-256color", LC_ALL: "C" },
      onOutput: (bytes) => this.#emulator.write(bytes),
    });
    // A program may ask where the cursor is, and wait for the reply.
    this.#emulator.onData((reply: string) => {
      this.program.write(reply).catch(() => {});
    });
  }

  get lines(): string[] {
    const { rows, buffer: { active } } = this.#emulator;
    return Array.from(
      { length: rows },
      (_, row) => active.getLine(active.baseY + row)!.translateToString(true),
    );
  }

  /** Waits until the screen holds the text. The error shows what it holds instead. */
  shows(text: string): Promise<void> {
    const { promise, resolve, reject } = Promise.withResolvers<void>();
    const look = (): void => {
      if (this.lines.some((line) => line.includes(text))) resolve();
    };
    const listener = this.#emulator.onWriteParsed(look);
    const timer = setTimeout(
      () => reject(new Error(`No "${text}" on:\n${this.lines.join("\n")}`)),
      PATIENCE_MS,
    );
    look();
    return promise.finally(() => {
      listener.dispose();
      clearTimeout(timer);
    });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.program[Symbol.asyncDispose]();
    await new Promise<void>((resolve) => this.#emulator.write("", resolve));
    this.#emulator.dispose();
  }
}

async function isMissing(command: string): Promise<boolean> {
  await using shell = spawnPty("sh", {
    args: ["-c", 'command -v "$0"', command],
  });
  return !(await shell.status).success;
}

const lacksVim = await isMissing("vim");

Deno.test("vim shows what is typed, and numbers its lines", {
  ignore: lacksVim,
}, async () => {
  await using vim = new Screen("vim", ["--clean", "-n", "-i", "NONE"]);
  await vim.shows("Vi IMproved");
  await vim.program.write("ione\rtwo\x1b:set number\r");
  await vim.shows("2 two");
  const firstLines = vim.lines.slice(0, 3).map((line) => line.trim());
  assertEquals(firstLines, ["1 one", "2 two", "~"]);
  await vim.program.write(":q!\r");
  assertEquals((await vim.program.status).code, 0);
});
