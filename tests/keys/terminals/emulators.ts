// `deno task test:terminals`: real keys, typed into real terminal emulators under Xvfb.

import { assertEquals, assertMatch } from "@std/assert";
import { install } from "../../support/debian.ts";
import { DENO, denoRun, repoPath, tempPath } from "../../support/programs.ts";
import { eventually } from "../../support/session.ts";
import { test } from "../../support/test.ts";
import { waitingFor } from "../../support/waiting.ts";

import { startScreen } from "./x11.ts";

await install(
  ...["xvfb", "xdotool", "x11-xkb-utils", "xclip", "libgl1-mesa-dri"],
  ...["xterm", "kitty", "alacritty", "rxvt-unicode", "sakura"],
  "fonts-dejavu-core",
);

const TERMINALS = {
  // As it comes, xterm sends Alt+a as á.
  xterm: ["xterm", "-xrm", "*metaSendsEscape: true", "-e"],
  kitty: ["kitty", "--config", "NONE"],
  "kitty with its protocol": ["kitty", "--config", "NONE"],
  "kitty with presses": ["kitty", "--config", "NONE"],
  alacritty: ["alacritty", "-e"],
  // One of its extensions would ask before a paste of two lines.
  "rxvt-unicode": ["urxvt", "--perl-ext-common", "", "-e"],
  sakura: ["sakura", "-e"],
};

/** The option `kitty`, where it is on. */
const PROTOCOLS = {
  "kitty with its protocol": true,
  "kitty with presses": "presses",
};

/** Keys to press, and the events that they must give. */
const ON_EVERY_LAYOUT = [
  ["enter tab backspace", "Enter", "Tab", "Backspace"],
  ["shift+tab ctrl+a ctrl+e", "shift+Tab", "ctrl+a", "ctrl+e"],
  [
    "up ctrl+left home end delete pageDown",
    "ArrowUp",
    "ctrl+ArrowLeft",
    "Home",
    "End",
    "Delete",
    "PageDown",
  ],
  ["f2 f3 f5 f12 ctrl+f5", "F2", "F3", "F5", "F12", "ctrl+F5"],
  ["numLock pad1 padPlus padEnter numLock", "1", "+", "Enter"],
  ["escape", "Escape"],
];
const LAYOUTS = {
  us: {
    password: "aB1",
    keys: [["a shift+b y 1 alt+a", "a", "shift+B", "y", "1", "alt+a"], [
      "capsLock a capsLock",
      "shift+A",
    ]],
  },
  ru: {
    password: "фИ1",
    keys: [["a shift+b y 1", "ф", "shift+И", "н", "1"], [
      "capsLock a capsLock",
      "shift+Ф",
    ]],
  },
  de: {
    password: "aB1",
    keys: [["y ; altGr+q altGr+e", "z", "ö", "@", "€"], ["= e", "é"]],
  },
};

/** After the probe, the shell reads one line, which shows any report that was left over. */
const SHELL =
  'log=$1; shift; "$@"; read -r line; echo "\\"shell $line\\"" >>"$log"; sleep 600';

function following(path) {
  let taken = 0;
  const lines = () =>
    Deno.readTextFileSync(path).split("\n").slice(0, -1).map((line) =>
      JSON.parse(line)
    );
  /** The next line, or the next that matches. Windows gain the focus and their size when they like. */
  return async (pattern = /^(?!focus|resize)/) => {
    using _wait = waitingFor(() =>
      `No ${pattern} after ${JSON.stringify(lines().slice(-8))}`
    );
    const find = () =>
      lines().findIndex((line, at) => at >= taken && pattern.test(line));
    await eventually(() => find() !== -1);
    taken = find() + 1;
    return lines()[taken - 1];
  };
}

for (const [name, [command, ...options]] of Object.entries(TERMINALS)) {
  for (const [layout, { password, keys }] of Object.entries(LAYOUTS)) {
    test(`${name}, ${layout} layout`, { seconds: 90 }, async () => {
      await using x = await startScreen();
      const path = tempPath(`${name}-${layout}`.replaceAll(" ", "-"));
      Deno.writeTextFileSync(path, "");
      Deno.writeTextFileSync(`${path}.sh`, SHELL);
      const next = following(path);
      const expect = async (...events) => {
        for (const event of events) assertEquals(await next(), event);
      };
      // xdotool's keyboard becomes the server's own on its first key, and brings its layout.
      await x.press("shift");
      await x.setLayout(layout);
      const probe = denoRun(repoPath("tests/keys/terminals/probe.ts"), ["-A"]);
      x.launch(command, [
        ...options,
        "sh",
        `${path}.sh`,
        path,
        DENO,
        ...probe,
        path,
        JSON.stringify(PROTOCOLS[name] ?? false),
      ]);
      await expect('ready {"row":3,"column":1}');
      const [window] = (await x.xdotool(
        "search",
        "--sync",
        "--onlyvisible",
        "--class",
        command,
      )).split("\n");
      await x.xdotool(
        "windowmove",
        window,
        0,
        0,
        "mousemove",
        100,
        100,
        "windowfocus",
        "--sync",
        window,
      );

      await x.xdotool("click", 1, "click", 4);
      const [, place] = /^left press (\d+,\d+)$/.exec(await next());
      await expect(`left release ${place}`, `wheelUp wheel ${place}`);
      await x.press("1");
      await next(/^1$/);

      for (const [words, ...events] of [...keys, ...ON_EVERY_LAYOUT]) {
        await x.press(words);
        await expect(...events);
      }
      if (name in PROTOCOLS) {
        await x.press("shift+enter");
        await expect("shift+Enter");
      }
      await x.select("two\nlines ж");
      await x.press("shift+insert");
      assertMatch(await next(), /^paste two[\r\n]lines ж$/);

      await x.xdotool("windowsize", window, 400, 300);
      await next(/^resize [1-9]\d*x[1-9]\d*$/);

      const [root] = (await x.xdotool("search", "--maxdepth", 0, "--name", ""))
        .split("\n");
      await x.xdotool("mousemove", 900, 700, "windowfocus", root);
      await next(/^focus false$/);
      await x.xdotool("windowfocus", "--sync", window, "mousemove", 100, 100);
      await next(/^focus true$/);

      await x.press("ctrl+p");
      await expect("ctrl+p");
      await x.press("q ctrl+u a up shift+b e backspace 1 enter");
      await expect(`password ${password}`);

      await x.press("ctrl+c");
      await expect("left");
      await x.xdotool("click", 1);
      await x.press("1 enter");
      await expect("shell 1");
    });
  }
}
