// Beside Deno's and Node's own readers of stdin: they give way, or we refuse.
import { assert, assertEquals } from "@std/assert";
import { isPending } from "../support/errors.ts";
import { cachePackages } from "../support/programs.ts";
import { startScript } from "../support/session.ts";
import { test } from "../support/test.ts";

const NODE = { needs: ["the main run"], seconds: 120 };
const DETECTS = { needs: ["Linux", "a real libc", "a native Deno"] };

const OURS = {
  readPassword: ["tty.readPassword({ prompt: 'go' })", "hunter2\r", "hunter2"],
  readKey: ["said(tty.readKey()).then(({ key }) => key)", "k", "k"],
  readKeys: [
    "said((async () => { for await (const { key } of tty.readKeys()) return key })())",
    "k",
    "k",
  ],
  cursorPosition: [
    "said(tty.cursorPosition({ timeout: 20000 })).then(({ row }) => row)",
    "\x1b[7;1R\x1b[?6c",
    "7",
  ],
};
const SAID =
  "const said = (promise) => (setTimeout(() => console.log('go'), 20), promise);";

// Each starts to read, and gives a function that asks for the next line.
const NODES = {
  "readline":
    `const lines = (await import("node:readline/promises")).createInterface(process.stdin, process.stdout);
    const next = () => lines.question("")`,
  "a data listener":
    `let hear; process.stdin.on("data", (bytes) => hear(String(bytes)));
    const next = () => new Promise((resolve) => hear = resolve)`,
  "an iterator": `const first = process.stdin[Symbol.asyncIterator]().next();
    const next = async () => String((await first).value)`,
};

for (const [theirs, reading] of Object.entries(NODES)) {
  test(
    `Node's ${theirs} gives way to each of our readers, and works afterwards`,
    NODE,
    async () => {
      await Promise.all(
        Object.values(OURS).map(async ([call, typed, result]) => {
          await using session = startScript(`${SAID} ${reading};
        const ours = await ${call};
        console.log("ours", ours, "now");
        console.log("theirs", (await next()).trim(), ".");
        Deno.exit();`);
          await session.expect("go");
          await session.send(typed);
          const { before } = await session.expect(`ours ${result} now`);
          assert(!before.includes("hunter"), before);
          await session.send("later\r");
          await session.expect("theirs later .");
        }),
      );
    },
  );
}

const DENOS = {
  "a loop over a piped stream": (work) =>
    `for await (const _ of Deno.stdin.readable.pipeThrough(new TextDecoderStream())) { ${work}; break }`,
  "what such a loop has left": (work) =>
    `for await (const _ of Deno.stdin.readable.pipeThrough(new TextDecoderStream())) break; ${work}`,
  "a read that was just started": (work) =>
    `await Deno.stdin.read(new Uint8Array(9)); Deno.stdin.read(new Uint8Array(9)); ${work}`,
};

for (const [theirs, around] of Object.entries(DENOS)) {
  test(
    `beside ${theirs}, each of our readers refuses, and restores`,
    DETECTS,
    async () => {
      await Promise.all(
        Object.values(OURS).map(async ([call]) => {
          const work =
            `await ${call}.catch(({ code, message }) => console.log(code, message, tty.tcgetattr(tty.openTerminal()).get("ECHO")))`;
          await using session = startScript(
            `${SAID} console.log("name?"); ${around(work)}`,
          );
          await session.expect("name?");
          await session.send("me\r");
          await session.expect(
            /EBUSY .*another read is waiting.*Deno\.stdin.*openTerminal.* true/,
          );
        }),
      );
    },
  );
}

test(
  "a prompt refuses even a read that starts long after it",
  DETECTS,
  async () => {
    await using session = startScript(`
    tty.readPassword().catch(({ code }) => console.log("refused", code));
    // Other readers have stopped looking by then.
    await new Promise((resolve) => setTimeout(resolve, 300));
    console.log("go");
    while (await Deno.stdin.read(new Uint8Array(1)));`);
    await session.expect("go");
    const refused = session.expect("refused EBUSY");
    // It looks only when a key wakes it, and the other read may be quicker.
    while (await isPending(refused, 10)) await session.send("x");
  },
);

const PROMPTS = {
  "prompt()": `prompt("name?")`,
  "a plain loop over Deno.stdin":
    `(console.log("name?"), new TextDecoder().decode((await Deno.stdin.readable.getReader().read()).value).trim())`,
  "@inquirer/input":
    `await (await import("npm:@inquirer/input@7.0.1")).default({ message: "name?" })`,
  "@clack/prompts":
    `await (await import("npm:@clack/prompts@1.9.0")).text({ message: "name?" })`,
  "prompts":
    `(await (await import("npm:prompts@2.4.2")).default({ type: "text", name: "a", message: "name?" })).a`,
  "enquirer":
    `(await (await import("npm:enquirer@2.4.1")).default.prompt({ type: "input", name: "a", message: "name?" })).a`,
};

for (const [name, ask] of Object.entries(PROMPTS)) {
  test(`a password after ${name} is whole and not shown`, NODE, async () => {
    await cachePackages(ask);
    await using session = startScript(
      `const name = ${ask}; console.log("got", name, (await tty.readPassword())?.toUpperCase(), ".")`,
      ["-A"],
    );
    await session.expect("name?");
    await session.send("me\r");
    await session.expect("Password: ");
    await session.send("hunter2\r");
    await session.expect("got me HUNTER2 .");
    assertEquals([
      session.seen.includes("hunter"),
      (await session.terminal.status).code,
    ], [false, 0]);
  });
}

test("a line that is typed at once after a password suits confirm()", async () => {
  await using session = startScript(
    `console.log(await tty.readPassword(), confirm("Sure?"), ".")`,
  );
  await session.expect("Password: ");
  await session.send("sesame\ry\r");
  await session.expect("sesame true .");
});
