// What node-pty does, as scripts with their answers. They run on ours in the
// suite, and on the real addon under Node in `deno task test:package`.

import { Buffer } from "node:buffer";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import process from "node:process";

const sh = (pty, code, options) => pty.spawn("sh", ["-c", code], options);

/** Collects a program's output. `ended` gives it with the exit event. */
function watch(child) {
  let text = "";
  let onText = () => {};
  child.onData((data) => {
    text += data;
    onText();
  });
  return {
    ended: new Promise((resolve) =>
      child.onExit((exit) => resolve({ text, ...exit }))
    ),
    seen: (wanted) =>
      new Promise((resolve) => {
        onText = () => text.includes(wanted) && resolve();
        onText();
      }),
  };
}

const printed = async (child) => (await watch(child).ended).text;

function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error.message;
  }
}

/** Whether a program that prints a megabyte gets to its end while `hold` is in force. */
async function finishesWhile(pty, options, hold, release) {
  const folder = mkdtempSync(`${tmpdir()}/held-`);
  const child = sh(
    pty,
    "head -c 1000000 /dev/zero; : >finished; echo end; read x",
    { ...options, cwd: folder },
  );
  const { seen, ended } = watch(child);
  hold(child);
  // The same work, three times over, beside it: a clock that slows with the machine.
  await printed(sh(pty, "head -c 3000000 /dev/zero"));
  const finished = existsSync(`${folder}/finished`);
  release(child);
  await seen("end");
  child.write("\r");
  const { text } = await ended;
  rmSync(folder, { recursive: true });
  return [finished, text.length];
}

/** The exit of a paused program, whether its pty was closed by then, and how many chunks came later. */
async function endsWhilePaused(pty, code, end) {
  const child = sh(pty, `echo up; read x; ${code}`);
  const { seen, ended } = watch(child);
  let isClosed = false;
  child.on("close", () => isClosed = true);
  await seen("up");
  child.pause();
  child.write("\r");
  await printed(sh(pty, "head -c 100000 /dev/zero"));
  end(child);
  const { exitCode, signal } = await ended;
  const wasClosed = isClosed;
  let late = 0;
  child.onData(() => late++);
  child.resume();
  await printed(sh(pty, ":"));
  return [exitCode, signal, wasClosed, late];
}

export const SCRIPTS = [
  [
    "output and an exit code",
    (pty) => watch(sh(pty, "echo hi; exit 3")).ended,
    {
      text: "hi\r\n",
      exitCode: 3,
      signal: 0,
    },
  ],
  ["a line that is too long is passed on", async (pty) => {
    const child = sh(pty, 'stty -echo; echo ready; read line; echo "$line"');
    const { seen, ended } = watch(child);
    await seen("ready\r\n");
    // Erasing it makes room for a line's end, which not every kernel keeps.
    child.write(`${"x".repeat(5000)}\x15start\r`);
    return (await ended).text.replaceAll("\x07", "");
  }, "ready\r\nstart\r\n"],
  ["the default size and TERM", (pty) => {
    const env = { PATH: process.env.PATH };
    return printed(sh(pty, "stty size; echo $TERM", { env }));
  }, "24 80\r\nxterm\r\n"],
  ["name, cols, rows, cwd and env", async (pty) => {
    const child = sh(pty, 'stty size; echo "$TERM $PWD $A [$HOME]"', {
      name: "vt100",
      cols: 100,
      rows: 30,
      cwd: "/",
      env: { A: "a b", PATH: process.env.PATH },
    });
    return [child.cols, child.rows, await printed(child)];
  }, [100, 30, "30 100\r\nvt100 / a b []\r\n"]],
  ["another terminal's variables are left out", async (pty) => {
    process.env.TMUX_PANE = "%1";
    const child = sh(pty, 'echo "[$TMUX_PANE]"');
    delete process.env.TMUX_PANE;
    return await printed(child);
  }, "[]\r\n"],
  ["the settings", async (pty) => {
    const words = (await printed(sh(pty, "stty -a"))).split(/\s+/);
    return "icanon echo echok isig ixon ixany brkint hupcl icrnl onlcr"
      .split(" ").filter((word) => !words.includes(word));
  }, []],
  ["write takes text and Buffers", (pty) => {
    const child = sh(pty, 'read a; echo "<$a>"');
    child.write("é");
    child.write(Buffer.from("b\r"));
    return printed(child);
  }, "éb\r\n<éb>\r\n"],
  ["a character that is split arrives whole", async (pty) => {
    const child = sh(
      pty,
      String.raw`stty -echo; printf 'a\303'; read x; printf '\251'`,
    );
    const { seen, ended } = watch(child);
    await seen("a");
    child.write("\r");
    return (await ended).text;
  }, "aé"],
  ["encoding: null gives Buffers", async (pty) => {
    const child = sh(pty, String.raw`printf '\377'`, { encoding: null });
    const [chunk] = await Promise.all([
      new Promise((resolve) => child.onData(resolve)),
      printed(child),
    ]);
    return [Buffer.isBuffer(chunk), [...chunk]];
  }, [true, [255]]],
  [
    "another encoding",
    (pty) =>
      printed(sh(pty, String.raw`printf '\351'`, { encoding: "latin1" })),
    "é",
  ],
  ["resize", async (pty) => {
    const child = sh(pty, "read x; stty size");
    child.resize(90, 20);
    const refused = thrownBy(() => child.resize(0, 20));
    child.write("\r");
    return [child.cols, child.rows, refused, await printed(child)];
  }, [
    90,
    20,
    "resizing must be done using positive cols and rows",
    "\r\n20 90\r\n",
  ]],
  ["kill sends SIGHUP, or the signal that it is given", async (pty) => {
    const exits = [];
    for (const signal of [undefined, "SIGKILL"]) {
      const child = sh(pty, "echo up; exec cat");
      const { seen, ended } = watch(child);
      await seen("up\r\n");
      child.kill(signal);
      const exit = await ended;
      exits.push([exit.exitCode, exit.signal]);
    }
    return exits;
  }, [[0, 1], [0, 9]]],
  ["kill takes a number, and ignores what is no signal", async (pty) => {
    const child = sh(pty, "echo up; exec cat");
    const { seen, ended } = watch(child);
    await seen("up\r\n");
    for (const signal of ["SIGNOTHING", 999, 9]) child.kill(signal);
    return (await ended).signal;
  }, 9],
  [
    "a paused program that is killed reports its exit, and nothing follows",
    (pty) => endsWhilePaused(pty, "exec yes", (child) => child.kill("SIGKILL")),
    [0, 9, true, 0],
  ],
  [
    "a paused program that ends reports its exit, and nothing follows",
    (pty) => endsWhilePaused(pty, "echo last; exit 4", () => {}),
    [4, 0, true, 0],
  ],
  [
    "output and the exit still come after a listener has thrown",
    async (pty) => {
      const caught = new Set();
      const note = ({ message }) => caught.add(message);
      process.on("uncaughtException", note);
      const child = sh(pty, "stty -echo; printf one; read x; printf two");
      const { seen, ended } = watch(child);
      child.onData(() => {
        throw new Error("from the listener");
      });
      await seen("one");
      child.write("\r");
      const { text } = await ended;
      process.off("uncaughtException", note);
      return [text, ...caught];
    },
    ["onetwo", "from the listener"],
  ],
  ["emit and listeners", async (pty) => {
    const child = sh(pty, "printf real");
    const printing = printed(child);
    const fail = () => {
      throw new Error("to the caller");
    };
    child.on("custom", fail);
    const answers = [
      child.listeners("custom").map((listener) => listener === fail),
      thrownBy(() => child.emit("custom")),
      child.emit("unheard"),
      child.emit("data", "made up, "),
    ];
    return [...answers, await printing];
  }, [[true], "to the caller", false, true, "made up, real"]],
  [
    "an unknown encoding is refused",
    (pty) => thrownBy(() => sh(pty, ":", { encoding: "morse" })),
    "Unknown encoding: morse",
  ],
  ["Ctrl-C interrupts", async (pty) => {
    const child = pty.spawn("cat", []);
    const { seen, ended } = watch(child);
    child.write("up\r");
    await seen("up\r\nup\r\n");
    child.write("\x03");
    return (await ended).signal;
  }, 2],
  ["pid and ptsName", async (pty) => {
    const child = sh(pty, 'echo $$ "$(tty)"');
    return await printed(child) === `${child.pid} ${child.ptsName}\r\n`;
  }, true],
  [
    "process follows the foreground",
    async (pty) => {
      const child = sh(pty, "stty -echo; echo up; read x; exec cat");
      const { seen, ended } = watch(child);
      await seen("up");
      const names = [child.process];
      child.write("\rcopied\r");
      await seen("copied");
      names.push(child.process);
      child.write("\x04");
      await ended;
      return names;
    },
    ["sh", "cat"],
    "Linux",
  ],
  ["process is a path, but on macOS the short name", async (pty) => {
    const child = pty.spawn("/bin/cat", []);
    const { seen, ended } = watch(child);
    child.write("up\r");
    await seen("up\r\nup\r\n");
    const name = child.process;
    child.write("\x04");
    await ended;
    return name;
  }, globalThis.Deno?.build.os === "darwin" ? "cat" : "/bin/cat"],
  ["pause holds the program back", (pty) =>
    finishesWhile(
      pty,
      {},
      (child) => child.pause(),
      (child) => child.resume(),
    ), [false, 1000007]],
  ["flow control pauses, and sends nothing", (pty) =>
    finishesWhile(
      pty,
      { handleFlowControl: true, flowControlPause: "halt" },
      (child) => child.write("halt"),
      (child) => child.write("\x11"),
    ), [false, 1000007]],
  ["a listener can be disposed of", async (pty) => {
    const child = sh(pty, "echo hi");
    const heard = [];
    child.onData((data) => heard.push(data)).dispose();
    child.onExit((exit) => heard.push(exit)).dispose();
    await printed(child);
    return heard;
  }, []],
  ["on gives the older events", async (pty) => {
    const child = sh(pty, "printf hi; exit 2");
    const heard = [];
    child.on("data", (data) => heard.push(data));
    await new Promise((resolve) =>
      child.on("exit", (...status) => resolve(heard.push(status)))
    );
    return heard;
  }, ["hi", [2, 0]]],
  ["destroy ends the program", async (pty) => {
    const child = sh(pty, "echo up; exec sleep 100");
    const { seen, ended } = watch(child);
    await seen("up");
    child.destroy();
    return (await ended).signal;
  }, 1],
  ["the exit comes although a job holds the pty", async (pty) => {
    const child = sh(pty, `trap '' HUP; sleep 100 & echo "job $!."; read x`);
    const { seen, ended } = watch(child);
    // FreeBSD drops what is unread at such an exit.
    await seen(".");
    child.write("\r");
    const { text, exitCode } = await ended;
    process.kill(Number(/job (\d+)\./.exec(text)[1]));
    return exitCode;
  }, 0],
  ["write and kill do nothing after the exit", async (pty) => {
    const child = sh(pty, ":");
    await printed(child);
    return [thrownBy(() => child.write("x")), thrownBy(() => child.kill())]
      .map(String);
  }, ["undefined", "undefined"]],
  ["a missing program says so, and exits with 1", async (pty) => {
    const { text, exitCode } = await watch(pty.spawn("/no/such", [])).ended;
    return [text.trim() !== "", exitCode];
  }, [true, 1]],
  [
    "a command line is refused",
    (pty) => thrownBy(() => pty.spawn("sh", "-c ls")),
    "args as a string is not supported on unix.",
  ],
  ["open gives both ends", async (pty) => {
    const pair = pty.open({ cols: 50, rows: 10 });
    const size = await printed(
      pty.spawn("sh", ["-c", 'stty size <"$0"', pair.ptsName]),
    );
    pair.slave.write("out");
    const [output] = await once(pair.master, "data");
    pair.master.write("in\r");
    const [input] = await once(pair.slave, "data");
    pair.slave.destroy();
    pair.master.destroy();
    return [size, output, input];
  }, ["10 50\r\n", "out", "in\n"]],
];
