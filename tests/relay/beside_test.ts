// `interact` beside the other things that a script does with a program or a port.

import { assert, assertEquals } from "@std/assert";
import { tcgetattr } from "../../mod.ts";
import { openPty } from "../../src/pty/mod.ts";
import { DENO, denoRun, script, specifier } from "../support/programs.ts";
import {
  newPtySettings,
  Session,
  start,
  startScript,
} from "../support/session.ts";
import { test } from "../support/test.ts";

const LINUX = { needs: ["Linux", "a real libc"] };
const shell = (code, options = "") =>
  `await using child = pty.spawnPty("sh", { args: ["-c", ${
    JSON.stringify(code)
  }], ${options} });`;
const started = (code) => startScript(code, ["-A"]);

test("the user and a stream each get every line", LINUX, async () => {
  await using session = started(`${shell("seq 100000")}
    const log = new Response(child.readable).text();
    await child.interact();
    console.log("logged", (await log).length);`);
  const lines = Array.from({ length: 100_000 }, (_, at) => `${at + 1}\r\n`)
    .join("");
  const { before, 1: logged } = await session.expect(/logged (\d+)\r/);
  assert(before === lines);
  assertEquals(Number(logged), lines.length);
});

test(
  "what was shown is dropped with no error, and is not shown twice if a read kept it",
  LINUX,
  async () => {
    await using session = started(
      `${
        shell(
          "seq 100000; echo one; read _; echo two; read _; echo three; read _; echo four",
        )
      }
    await child.interact({ detachKey: "^]" });
    await child.write("\\r");
    console.log("read", JSON.stringify(await child.readUntil("two\\r\\n")));
    const kept = child.readUntil("four");
    await child.write("\\r");
    await child.interact({ detachKey: "^]" });
    console.log("again");
    await child.interact();
    console.log("kept", JSON.stringify(await kept));`,
    );
    await session.expect("one");
    await session.send("\x1d");
    await session.expect(String.raw`read "\r\ntwo\r\n"`);
    await session.expect("three");
    await session.send("\x1d");
    await session.expect("again\r\n");
    await session.send("\r");
    const { before } = await session.expect(
      String.raw`kept "\r\nthree\r\n\r\nfour"`,
    );
    assertEquals(before.trim(), "four");
  },
);

test(
  "a long write goes on during interact, and after its abort",
  LINUX,
  async () => {
    await using session = started(
      `${shell("stty raw -echo; echo go; sleep 0.2; head -c 300000 | wc -c")}
    await child.expect("go");
    const written = child.write(new Uint8Array(300000));
    await child.interact({ signal: AbortSignal.timeout(50) }).catch(() => {});
    await Promise.all([child.interact(), written]);`,
    );
    await session.expect("300000");
  },
);

test(
  "a mode that was turned on in flushed output is turned on, and undone",
  LINUX,
  async () => {
    await using session = started(
      `${shell("printf '\\033[?25lold'; stty -echo; read _")}
    while (tty.tcgetattr(child).get("ECHO"));
    tty.tcflush(child, tty.TCIFLUSH);
    await child.interact();`,
    );
    await session.expect("\x1b[?25l");
    await session.send("\r");
    assertEquals(await session.rest(), "\x1b[?25h");
  },
);

test("a second interact is refused while the first runs", async () => {
  await using session = started(`${shell("read _")}
    const first = child.interact();
    console.log("second", (await child.interact().catch((error) => error)).code);
    console.log("first", (await first).code);`);
  await session.expect("second EBUSY");
  await session.send("\r");
  await session.expect("first 0");
});

test('size "inherit" is there when the program starts', async () => {
  const code = `${
    shell("stty size; read _", 'size: "inherit"')
  } console.log(await child.readUntil("\\n"));`;
  await using session = start(DENO, denoRun(script(code), ["-A"]), {
    size: { rows: 31, columns: 99 },
  });
  await session.expect("31 99");
});

test(
  "with no shell above, a program that stops goes on at once",
  LINUX,
  async () => {
    await using session = started(
      `${shell("kill -STOP $$; echo on; kill -STOP $$; exit 4")}
    console.log("code", (await child.interact()).code);`,
    );
    await session.expect(/on\s+code 4/);
  },
);

test(
  "a query that the program still waits for is answered by the user's terminal",
  LINUX,
  async () => {
    await using session = started(
      `${
        shell(
          "printf '\\033[cold\\033[6n'; stty -echo; read answer; echo \"got $answer\"",
        )
      }
    await child.waitForNoEcho();
    await child.interact();`,
    );
    assertEquals((await session.expect("\x1b[6n")).before, "old");
    await session.send("answer\r");
    await session.expect("got answer");
  },
);

test("a finished interact keeps nothing while its program lives", {
  ...LINUX,
  seconds: 120,
}, async () => {
  const code = `${shell("read _")}
    const heapAfter = async (rounds) => {
      for (let round = 0; round < rounds; round++) {
        const aborter = new AbortController();
        setTimeout(() => aborter.abort(), 4);
        await child.interact({ signal: aborter.signal }).catch(() => {});
      }
      gc();
      return Deno.memoryUsage().heapUsed;
    };
    const before = await heapAfter(300);
    console.log("each", Math.round((await heapAfter(400) - before) / 400), "bytes");`;
  await using session = start(
    DENO,
    denoRun(script(code), ["-A", "--v8-flags=--expose-gc"]),
  );
  const [, each] = await session.expect(/each (\S+) bytes/);
  assert(Number(each) < 1000, each);
});

test(
  "an abort ends interact although stdout is stuck, and the program waits meanwhile",
  LINUX,
  async () => {
    const code = `${shell("seq 1000000")}
    const { name } = await child.interact({ signal: AbortSignal.timeout(300) }).catch((error) => error);
    const rest = await new Response(child.readable).text();
    console.error(name, rest.length > 7_500_000);`;
    await using session = start("sh", [
      "-c",
      '"$@" | sleep 60',
      "sh",
      DENO,
      ...denoRun(script(code), ["-A"]),
    ]);
    await session.expect("TimeoutError true");
  },
);

test(
  "after SIGKILL, the guardian of a Worker undoes what the program had turned on",
  LINUX,
  async () => {
    const worker = script(
      `${
        shell("printf 'go'; read _; printf '\\033[?1049h\\033[?25lon'; read _")
      } await child.interact();`,
    );
    const code = `new Worker(${
      JSON.stringify(`file://${worker}`)
    }, { type: "module" }); console.log("pid", Deno.pid); setInterval(() => {}, 1e6);`;
    await using session = start("sh", [
      "-c",
      '"$@"; sleep 60',
      "sh",
      DENO,
      ...denoRun(script(code), ["-A"]),
    ]);
    const [, pid] = await session.expect(/pid (\d+)\r/);
    await session.expect("go");
    await session.send("\r");
    await session.expect("on");
    Deno.kill(Number(pid), "SIGKILL");
    await session.expect("\x1b[?25h\x1b[?1049l");
  },
);

for (const ending of ["the detach key", "an unplug", "a close"]) {
  test(
    `a port is shown beside its reads, and its modes are undone after ${ending}`,
    LINUX,
    async () => {
      using line = openPty();
      const board = new Session(line.master);
      await using user = started(`
      import { openSerial } from ${specifier("src/serial/mod.ts")};
      using port = openSerial(${JSON.stringify(line.name)}, { baudRate: 9600 });
      const shown = port.interact({ detachKey: "^]" });
      await port.write("hello");
      await port.expect("login: ");
      await port.write("root\\r");
      port.expect("bye").then(() => port.close(), () => {});
      console.log("result", await shown);`);
      await board.expect("hello");
      await board.send("\x1b[?25llogin: ");
      await user.expect("login: ");
      await board.expect("root\r");
      await user.send("ls\x03");
      await board.expect("ls\x03");
      if (ending === "the detach key") await user.send("\x1d");
      else if (ending === "an unplug") line.master.close();
      else await board.send("bye");
      await user.expect("\x1b[?25hresult undefined");
      assertEquals((await user.terminal.status).code, 0);
      assertEquals(tcgetattr(user.terminal).diff(newPtySettings()), []);
    },
  );
}
