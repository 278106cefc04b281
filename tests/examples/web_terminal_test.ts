import {
  assert,
  assertEquals,
  assertMatch,
  assertNotEquals,
} from "@std/assert";
import { openBrowser } from "../support/browser.ts";
import { text, utf8 } from "../support/bytes.ts";
import { isPending } from "../support/errors.ts";
import { tempPath } from "../support/programs.ts";
import { eventually, isGone, isStopped } from "../support/session.ts";
import { test } from "../support/test.ts";
import { startServer } from "./servers.ts";
import { libcWidth, SAMPLES } from "./widths.ts";

const CHROMIUM = { needs: ["Chromium", "bash"], seconds: 120 };

async function openTab(browser, url, width = 760, height = 300) {
  const page = await browser.openPage(url.href, width, height);
  await page.shows("$");
  const enter = async (line) => {
    await page.type(line);
    await page.enter();
  };
  return { ...page, enter };
}

const pidOf = async (tab) => {
  await tab.enter("echo pid $$.");
  return (await tab.shows(/pid (\d+)\./))[1];
};

const clickRestart = (tab) =>
  tab.evaluate(`document.querySelector("#ended button").click()`);

async function restart(browser, tab) {
  const reloaded = browser.next("Page.frameNavigated");
  await clickRestart(tab);
  await reloaded;
}

/** Resolves once the process has stopped writing. */
async function heldBack(pid) {
  const written = () =>
    /wchar: (\d+)/.exec(Deno.readTextFileSync(`/proc/${pid}/io`))[1];
  let before;
  do before = written(); while (
    await isPending(new Promise(() => {}), 200) && written() !== before
  );
  return Number(before);
}

test(
  "one tab types while another runs yes, and closing a tab ends its programs",
  CHROMIUM,
  async () => {
    await using server = await startServer("terminal");
    await using browser = await openBrowser();
    const [busy, quiet] = [
      await openTab(browser, server.url),
      await openTab(browser, server.url),
    ];
    const pid = await pidOf(busy);
    await busy.enter("exec yes");
    await busy.shows(/(^y\s+){9}/m);
    await quiet.enter("echo ж$((6 * 7)); stty size");
    const [, rows, columns] = await quiet.shows(/ж42\s+(\d+) (\d+)/);
    await quiet.resize(1000, 500);
    await quiet.enter(
      `until [ "$(stty size)" != "${rows} ${columns}" ]; do :; done; echo now $(stty size)`,
    );
    assert(Number((await quiet.shows(/now \d+ (\d+)/))[1]) > columns);
    await busy.close();
    await eventually(() => isGone(pid));
  },
);

test(
  "the end is shown apart from the screen, with its reason, although a job holds the pty",
  CHROMIUM,
  async () => {
    await using server = await startServer("terminal");
    await using browser = await openBrowser();
    const tab = await openTab(browser, server.url);
    await tab.enter("sleep 400 & echo job $!.; exit 3");
    await tab.shows(/The shell exited with code 3\.\s+Start a new shell/);
    Deno.kill(Number((await tab.shows(/job (\d+)\./))[1]));
    await restart(browser, tab);
    await tab.shows(/^\$\s+Keys that/);
    await tab.enter("kill -KILL $$");
    await tab.shows("The shell was ended by SIGKILL.");
  },
);

test(
  "a shell that ends during a paste shows all its output, and its own reason",
  CHROMIUM,
  async () => {
    await using server = await startServer("terminal");
    await using browser = await openBrowser();
    const tab = await openTab(browser, server.url);
    await tab.enter(
      "stty -icanon -echo; echo rea''dy; head -c 30000 >/dev/null; seq 11000; exit 3",
    );
    await tab.shows("ready");
    await tab.type("0123456789".repeat(30_000));
    const [, reason] = await tab.shows(/(.*\.)\s+Start a new shell/);
    assertEquals(reason, "The shell exited with code 3.");
    await tab.shows(/^11000/m);
  },
);

test("marks and emoji take the cells that libc counts", {
  ...CHROMIUM,
  needs: ["Chromium", "Linux"],
}, async () => {
  await using server = await startServer("terminal");
  await using browser = await openBrowser();
  const tab = await openTab(browser, server.url);
  await tab.enter(
    String
      .raw`stty -echo; echo rea''dy; while read n text; do printf '%s\033[6n' "$text"; read reply; echo " $n at $reply." | tr -d '\033'; done`,
  );
  await tab.shows("ready");
  for (const [index, sample] of SAMPLES.entries()) {
    await tab.enter(`${index} ${sample}`);
    await tab.shows(new RegExp(`${sample}\\s*$`, "m"));
    await tab.enter("");
    const [, column] = await tab.shows(
      new RegExp(`${index} at \\[\\d+;(\\d+)R`),
    );
    assertEquals(column - 1, await libcWidth(sample), sample);
  }
});

test(
  "a mark takes no cell after readline's wrap, or after a colour",
  CHROMIUM,
  async () => {
    const SHELL = tempPath("plain-bash");
    Deno.writeTextFileSync(SHELL, "#!/bin/sh\nPS1='$ ' exec bash --norc", {
      mode: 0o755,
    });
    await using server = await startServer("terminal", ["0"], { SHELL });
    await using browser = await openBrowser();
    const tab = await openTab(browser, server.url);
    await tab.enter("echo $COLUMNS columns");
    const [, columns] = await tab.shows(/(\d+) columns/);
    for (
      const [letter, mark, cells] of [["e", "\u0301", 1], ["か", "\u3099", 2]]
    ) {
      const start = "#".repeat(columns - "$ ".length - cells);
      await tab.enter(`${start}${letter}${mark}next`);
      await tab.shows(new RegExp(`#${letter}${mark}\nnext`));
    }
    await tab.enter(
      String.raw`printf 'o\033[m\314\202\033[6n'; read -sd R at; echo " at $` +
        '{at#*;}."',
    );
    assertEquals((await tab.shows(/ at (\d+)\./))[1], "2");
  },
);

test(
  "the keys that the page names reach its buttons, and paste",
  CHROMIUM,
  async () => {
    await using server = await startServer("terminal");
    await using browser = await openBrowser();
    const tab = await openTab(browser, server.url);
    await tab.shows(/Ctrl-Shift-Enter[^]*Ctrl-Shift-V/);
    await tab.type("echo kept wrong");
    await tab.pressWithCtrlShift("Enter", 13);
    await tab.enter("");
    await tab.shows(/echo kept\s*$/m);
    await tab.copy("pasted");
    await tab.pressWithCtrlShift("V", 86);
    await tab.shows("echo kept pasted");
    await tab.enter("");
    await tab.shows(/^kept pasted/m);
  },
);

test("vim shows an edit after a combining mark where it saves it", {
  ...CHROMIUM,
  needs: ["Chromium", "vim"],
}, async () => {
  await using server = await startServer("terminal");
  await using browser = await openBrowser();
  const tab = await openTab(browser, server.url);
  const file = tempPath("marks.txt");
  Deno.writeTextFileSync(file, "cafe\u0301 abcdef\n");
  await tab.enter(`vim -u NONE -i NONE -N -n '${file}'`);
  await tab.shows("abcdef");
  await tab.enter("fdrX:w");
  await tab.shows("written");
  const [shown] = await tab.shows(/^caf.*X\w*/m);
  assertEquals([shown, Deno.readTextFileSync(file)], [
    "cafe\u0301 abcXef",
    "cafe\u0301 abcXef\n",
  ]);
});

test("the shell has the tab's size from its start", CHROMIUM, async () => {
  const SHELL = tempPath("shell");
  Deno.writeTextFileSync(
    SHELL,
    `#!/bin/sh\necho "began at $(stty size)."\nexec sh\n`,
    { mode: 0o755 },
  );
  await using server = await startServer("terminal", ["0"], { SHELL });
  await using browser = await openBrowser();
  const tab = await openTab(browser, server.url, 1100, 700);
  // With no messages from the page, no resize can put the size right in time.
  await tab.send("Page.addScriptToEvaluateOnNewDocument", {
    source: "WebSocket.prototype.send = () => {}",
  });
  await tab.enter("echo fits $(stty size).; exit");
  const [, size] = await tab.shows(/fits (\d+ \d+)\.[^]*Start a new shell/);
  assertNotEquals(size, "24 80");
  await restart(browser, tab);
  assertEquals((await tab.shows(/began at (.*)\./))[1], size);
});

test(
  "after the end, Tab and Enter start a new shell, and other keys do not",
  CHROMIUM,
  async () => {
    await using server = await startServer("terminal");
    await using browser = await openBrowser();
    const { evaluate, shows, enter, tab } = await openTab(browser, server.url);
    const focused = () => evaluate("document.activeElement.tagName");
    await tab();
    assertEquals(await focused(), "TEXTAREA");
    await enter("exit");
    await shows("Start a new shell");
    await enter("late");
    assertEquals(await focused(), "TEXTAREA");
    await tab();
    assertEquals(await focused(), "BUTTON");
    const reloaded = browser.next("Page.frameNavigated");
    await enter("");
    await reloaded;
    await shows(/^\$\s+Keys that/);
  },
);

test(
  "a new shell from a server that has stopped, or has a new token, is refused on the page",
  CHROMIUM,
  async () => {
    await using browser = await openBrowser();
    let tab, port;
    {
      await using server = await startServer("terminal");
      port = server.url.port;
      tab = await openTab(browser, server.url);
      await tab.enter("echo kept $((6 * 7))");
      await tab.shows("kept 42");
    }
    await tab.shows("The connection was lost.");
    await clickRestart(tab);
    await tab.shows(/kept 42[^]*The server has stopped\./);
    await using _again = await startServer("terminal", [port]);
    await clickRestart(tab);
    await tab.shows(/kept 42[^]*The server has a new address\./);
  },
);

test(
  "a long paste waits for a program that does not read yet, and arrives whole",
  CHROMIUM,
  async () => {
    await using server = await startServer("terminal");
    await using browser = await openBrowser();
    const tab = await openTab(browser, server.url);
    const pid = await pidOf(tab);
    await tab.enter(
      "stty raw -echo; echo sto''pped; kill -STOP $$; head -c 300000 | wc -c",
    );
    await tab.shows("stopped");
    await tab.type("0123456789".repeat(30_000));
    await eventually(() => isStopped(pid));
    Deno.kill(Number(pid), "SIGCONT");
    await tab.shows(/^\s*300000/m);
  },
);

function connect(url) {
  const headers = { origin: url.origin };
  const socket = new WebSocket(`ws://${url.host}/shell${url.search}`, {
    headers,
  });
  socket.binaryType = "arraybuffer";
  const link = {
    socket,
    seen: "",
    closed: new Promise((resolve) => socket.onclose = resolve),
  };
  socket.onmessage = ({ data }) => {
    if (typeof data === "string") link.ended ??= JSON.parse(data).ended;
    else link.seen += text(data);
  };
  return eventually(() => link.seen.includes("$")).then(() => link);
}

test(
  "a client that shows nothing holds the shell back, and one that breaks the rules is hung up on",
  { needs: ["Linux"], seconds: 60 },
  async () => {
    await using server = await startServer("terminal");
    for (
      const message of [
        new Uint8Array(65 << 10),
        '{"done": 1e9}',
        '{"rows": -1}',
        "{",
      ]
    ) {
      const link = await connect(server.url);
      link.socket.send(utf8("echo pid $$.; exec yes\r"));
      await eventually(() => link.seen.length > 60_000);
      const [, pid] = /pid (\d+)\./.exec(link.seen);
      assert(await heldBack(pid) < 300_000);
      link.socket.send(message);
      await eventually(() => link.ended !== undefined);
      assertEquals(link.ended, "The server hung up.");
      await eventually(() => isGone(pid));
      link.socket.close();
      await link.closed;
    }
  },
);

test(
  "the server leaves the closing to the page, whose last messages may still be on their way",
  { needs: ["Linux"], seconds: 60 },
  async () => {
    await using server = await startServer("terminal");
    const link = await connect(server.url);
    link.socket.send(utf8("exit 3\r"));
    const isOver = () =>
      link.ended !== undefined || link.socket.readyState !== WebSocket.OPEN;
    await eventually(isOver);
    link.socket.send(JSON.stringify({ done: 1 }));
    link.socket.send(JSON.stringify({ rows: 5, columns: 5 }));
    link.socket.send(utf8("late"));
    link.socket.close(4000, "the page");
    const { code, wasClean } = await link.closed;
    assertEquals(
      { ended: link.ended, code, wasClean },
      { ended: "The shell exited with code 3.", code: 4000, wasClean: true },
    );
  },
);

test("a wrong token, Origin or Host gets no shell", CHROMIUM, async () => {
  await using server = await startServer("terminal");
  const { host, port, search, origin } = server.url;
  assertMatch(
    server.url.href,
    /^http:\/\/127\.0\.0\.1:\d+\/\?token=[\da-f]{32}$/,
  );
  const statusOf = async (query, headers) => {
    using connection = await Deno.connect({
      hostname: "127.0.0.1",
      port: Number(port),
    });
    const all = {
      host,
      origin,
      upgrade: "websocket",
      connection: "Upgrade",
      "sec-websocket-key": btoa("0123456789abcdef"),
      "sec-websocket-version": 13,
      ...headers,
    };
    const lines = Object.entries(all).filter(([, value]) => value).map((
      [name, value],
    ) => `${name}: ${value}\r\n`);
    await connection.write(
      utf8(`GET /shell${query} HTTP/1.1\r\n${lines.join("")}\r\n`),
    );
    const answer = new Uint8Array(12);
    await connection.read(answer);
    return text(answer).slice(9);
  };
  const other = `other.test:${port}`;
  const attempts = [
    [search],
    [""],
    [`?token=${"0".repeat(32)}`],
    [search, { origin: "" }],
    [search, { origin: "null" }],
    [search, { host: other, origin: `http://${other}` }],
  ];
  const statuses = [];
  for (const attempt of attempts) statuses.push(await statusOf(...attempt));
  assertEquals(statuses, ["101", "403", "403", "403", "403", "403"]);

  await using browser = await openBrowser();
  const page = await browser.openPage(`http://localhost:${port}/`, 400, 300);
  await page.shows("Wrong token");
  // This page has another origin than 127.0.0.1.
  const outcome = (target) =>
    page.evaluate(`new Promise((resolve) => {
    const socket = new WebSocket("ws://${target}/shell${search}");
    socket.onopen = socket.onerror = ({ type }) => resolve(type);
  })`);
  assertEquals([await outcome(host), await outcome(`localhost:${port}`)], [
    "error",
    "open",
  ]);
});

test(
  "the editor runs in the web terminal, for the manual's pictures",
  CHROMIUM,
  async () => {
    await using server = await startServer("terminal");
    await using browser = await openBrowser();
    const tab = await openTab(browser, server.url);
    await tab.enter("ls -F --color=always examples; stty size; tty");
    await tab.shows(/\/dev\/\S+\s+\$/);
    await tab.picture("web-terminal");
    const notes = tempPath("notes.txt");
    Deno.writeTextFileSync(
      notes,
      "Shopping\n\n\tbread\n\tcafé au lait\n\tварення\n\nA line from a log: \x1b[31mfailed\x1b[m\x07\r\n",
    );
    await tab.enter(`deno task --quiet edit '${notes}'`);
    await tab.shows(/\^\[\[31mfailed[^]*Ctrl-S saves/);
    await tab.picture("editor");
  },
);
