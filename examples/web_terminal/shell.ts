// One tab's shell. Binary messages are the terminal's bytes, and text messages are JSON:
//
//   { "rows": 24, "columns": 80 }   the tab's new size; its first is in the socket's address
//   { "done": 100 }                 this many more bytes were shown, or were typed into the shell
//   { "ended": "The shell…" }       the server's last message, with the reason to show
//
// A WebSocket has no backpressure, so each side sends only so much ahead of the other's "done".
//
// The page closes the socket. If the server did, Deno would drop the connection at the next
// message that was on its way, and the page could lose what it had not read yet.
import { TermiosError, type WindowSizeInit } from "../../src/calls/mod.ts";
import { type PtyProcess, spawnPty } from "../../src/pty/mod.ts";

/** page.js has the same number. */
const MOST_AHEAD = 64 << 10;

const TOO_LONG = new TextEncoder().encode(
  "\r\n[That was not typed: a line is too long for this program.]\r\n",
);

function send(socket: WebSocket, data: Uint8Array<ArrayBuffer> | string): void {
  if (socket.readyState === WebSocket.OPEN) socket.send(data);
}

class Link {
  readonly #socket: WebSocket;
  readonly #shell: PtyProcess;
  #unshown = 0;
  #untyped = 0;
  #onChange = (): void => {};

  constructor(socket: WebSocket, shell: PtyProcess) {
    this.#socket = socket;
    this.#shell = shell;
  }

  /** Ends with the shell's output, or after `hangUp`. */
  async sendOutput(): Promise<void> {
    for await (const chunk of this.#shell.readable) {
      this.#show(chunk);
      while (this.#unshown >= MOST_AHEAD && this.#shell.fd !== -1) {
        await new Promise<void>((resolve) => {
          this.#onChange = resolve;
        });
      }
    }
  }

  #show(bytes: Uint8Array<ArrayBuffer>): void {
    send(this.#socket, bytes);
    this.#unshown += bytes.length;
  }

  async receive(data: ArrayBuffer | string): Promise<void> {
    if (typeof data !== "string") return await this.#type(new Uint8Array(data));
    const { done, rows, columns } = JSON.parse(data);
    if (done === undefined) return this.#shell.resize({ rows, columns });
    if (!(done > 0 && done <= this.#unshown)) {
      throw new RangeError("A wrong count");
    }
    this.#unshown -= done;
    this.#onChange();
  }

  hangUp(): void {
    this.#shell.close();
    this.#onChange();
  }

  async #type(bytes: Uint8Array): Promise<void> {
    this.#untyped += bytes.length;
    if (bytes.length === 0 || this.#untyped > MOST_AHEAD) {
      throw new RangeError("A wrong amount of input");
    }
    try {
      await this.#shell.write(bytes);
    } catch (error) {
      // The shell has ended, and the rest of its output is still to be sent.
      if (error instanceof TermiosError && error.code === "EIO") return;
      if (!(error instanceof RangeError)) throw error;
      this.#show(TOO_LONG);
    }
    this.#untyped -= bytes.length;
    send(this.#socket, JSON.stringify({ done: bytes.length }));
  }
}

function describe({ code, signal }: Deno.CommandStatus): string {
  if (signal !== null) return `The shell was ended by ${signal}.`;
  return `The shell exited with code ${code}.`;
}

/** Resolves with why it ended. */
async function runShell(
  socket: WebSocket,
  size: WindowSizeInit,
): Promise<string> {
  await using shell = spawnPty(Deno.env.get("SHELL") || "sh", {
    env: { TERM: "xterm-256color" },
    size,
    endWithProgram: true,
  });
  const link = new Link(socket, shell);
  socket.binaryType = "arraybuffer";
  socket.onmessage = ({ data }): void => {
    link.receive(data).catch(() => link.hangUp());
  };
  socket.onclose = (): void => link.hangUp();
  await link.sendOutput();
  const wasHungUp = shell.fd === -1;
  return wasHungUp ? "The server hung up." : describe(await shell.status);
}

export async function hostShell(
  socket: WebSocket,
  size: WindowSizeInit,
): Promise<void> {
  const ended = await runShell(socket, size).catch((error) => {
    console.error(error);
    return "The shell failed. The server has printed why.";
  });
  send(socket, JSON.stringify({ ended }));
}
