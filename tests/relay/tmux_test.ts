// The manual's recipes and the menu of sessions, with real programs in a real terminal.

import { assert, assertEquals, assertMatch } from "@std/assert";
import { recipe, recipeArguments } from "../support/manual.ts";
import {
  DENO,
  denoRun,
  repoPath,
  run,
  script,
  tempPath,
} from "../support/programs.ts";
import { test } from "../support/test.ts";
import { numberedFile, startShell, VIM } from "./pane.ts";

const needing = (...tools) => ({
  needs: ["Linux", "a real libc", "tmux", "bash", ...tools],
  seconds: 30,
});
const wrapper = () =>
  recipeArguments(recipe("docs/pty.md", "[command, ...args]"));
const deployTool = () => recipeArguments(recipe("docs/pty.md", "Sure? "));

const FILE = numberedFile();
const PROGRAMS = {
  vim: {
    words: [...VIM, FILE],
    drawn: /^line 1\n[^]*^line 49$/m,
    quit: [":q", "Enter"],
    modes: { alternate_on: 1, mouse_any_flag: 1, keypad_flag: 1 },
  },
  less: {
    words: ["less", FILE],
    drawn: /^line 1\n[^]*^line 49$/m,
    quit: ["q"],
    modes: { alternate_on: 1, keypad_flag: 1 },
  },
  nano: {
    words: ["nano", "-I", FILE],
    drawn: /^line 1\n[^]*^line 46\n[^]*Exit/m,
    quit: ["C-x"],
    modes: { alternate_on: 1, keypad_flag: 1 },
    suspend: ["C-t", "C-z"],
  },
  top: {
    words: ["top", "-d", "100"],
    drawn: /^top - [^]*PID/,
    quit: ["q"],
    modes: { cursor_flag: 0, keypad_flag: 1 },
    suspend: ["C-z"],
  },
};

async function showsProgram(shell, { drawn, modes }) {
  await shell.shows(drawn);
  await shell.reaches({ ...modes, unscrolled: 0 });
}

for (const [name, program] of Object.entries(PROGRAMS)) {
  const keepsScreen = program.modes.alternate_on === 1;

  test(
    `the wrapper runs ${name}, and leaves the terminal as it was`,
    needing(name),
    async () => {
      await using shell = await startShell();
      await shell.start([...wrapper(), ...program.words]);
      await showsProgram(shell, program);
      await shell.keys(...program.quit);
      await shell.isBack();
      if (keepsScreen) {
        assertMatch(await shell.screen(), /^before\n+ready>\s*$/);
      }
    },
  );

  if (program.suspend === undefined) continue;
  test(
    `the wrapper stops with ${name}, and both go on after fg`,
    needing(name),
    async () => {
      await using shell = await startShell();
      await shell.start([...wrapper(), ...program.words]);
      for (let round = 0; round < 2; round++) {
        await showsProgram(shell, program);
        await shell.keys(...program.suspend);
        await shell.shows(/Stopped.*\n(.*\n)?ready>\s*$/);
        await shell.isBack();
        await shell.enter("clear; fg");
      }
      await showsProgram(shell, program);
      await shell.keys(...program.quit);
      await shell.isBack();
    },
  );
}

for (
  const [when, pause] of [["at once", ""], [
    "while it starts",
    "await new Promise((go) => setTimeout(go, 3));",
  ], [
    "after it has drawn",
    "await drawn.promise;",
  ]]
) {
  test(
    `vim scrolls the whole window if it is handed over ${when}`,
    needing("vim"),
    async () => {
      await using shell = await startShell();
      await shell.start(denoRun(script(`
      const drawn = Promise.withResolvers();
      const onOutput = (bytes) => new TextDecoder().decode(bytes).includes("line 23") && drawn.resolve();
      await using vim = pty.spawnPty("vim", { args: ${
        JSON.stringify([...VIM.slice(1), FILE])
      }, onOutput });
      ${pause}
      await vim.interact();`)));
      await showsProgram(shell, PROGRAMS.vim);
      await shell.keys("C-e", "C-e");
      await shell.shows(/^line 3\n[^]*^line 51$/m);
      await shell.keys(":q", "Enter");
      await shell.isBack();
      assertMatch(await shell.screen(), /^before\n+ready>\s*$/);
    },
  );
}

const ENDINGS = {
  "an abort": "aborter.abort()",
  "a kill": 'vim.kill("SIGKILL")',
  "SIGTERM": 'Deno.kill(Deno.pid, "SIGTERM")',
  "an uncaught error": 'throw new Error("oops")',
  "Deno.exit": "Deno.exit()",
};

for (const [ending, code] of Object.entries(ENDINGS)) {
  for (const rest of ["", "| cat"]) {
    test(
      `vim's modes, which expect has read, are undone after ${ending} ${rest}`,
      needing("vim"),
      async () => {
        await using shell = await startShell();
        const words = denoRun(
          script(`
        await using vim = pty.spawnPty("vim", { args: ${
            JSON.stringify([...VIM.slice(1), FILE])
          } });
        await vim.expect("line 23");
        const aborter = new AbortController();
        vim.expect("@").then(() => setTimeout(() => { ${code} }, 100));
        await vim.interact({ signal: aborter.signal }).catch(() => {});`),
          ["-A"],
        );
        await shell.start(words, rest);
        await showsProgram(shell, PROGRAMS.vim);
        await shell.keys("i@", "Escape");
        await shell.isBack();
        assertMatch(await shell.screen(), /^before\n(?![^]*line 2)/);
      },
    );
  }
}

const MENU = repoPath("examples/sessions.ts");
const MENUS = {
  "with an emulator": () => MENU,
  "with programs that redraw": () =>
    script(
      Deno.readTextFileSync(MENU)
        .replace(/^import .*$/gm, "")
        .replace("spawnScreen(", "pty.spawnPty(")
        .replace("readKey(", "tty.readKey("),
    ),
};

for (const [how, menu] of Object.entries(MENUS)) {
  test(
    `the menu of sessions attaches, detaches, resizes and attaches again, ${how}`,
    needing(...Object.keys(PROGRAMS)),
    async () => {
      await using shell = await startShell();
      const programs = Object.values(PROGRAMS);
      const commands = programs.map(({ words }) =>
        words.join(" ").replace("+set mouse", "+set\tmouse")
      );
      await shell.start([
        ...denoRun(menu()),
        ...commands,
      ]);
      const { settings: _, ...modesAtPrompt } = shell.atPrompt;
      const showsMenu = async () => {
        await shell.shows(/here\.\s*$/);
        await shell.reaches(modesAtPrompt);
      };
      await showsMenu();
      for (const rows of [50, 50, 60]) {
        await shell.tmux("resize-window", "-y", String(rows));
        for (const [at, program] of programs.entries()) {
          await shell.keys(String(at + 1));
          await showsProgram(shell, program);
          if (rows === 60 && program !== PROGRAMS.top) {
            await shell.shows(
              /^line 56$/m,
            );
          }
          await shell.keys("C-]");
          await showsMenu();
          if (program !== PROGRAMS.top) {
            assert(
              !/line 2/.test(await shell.screen()),
            );
          }
        }
      }
      await shell.keys("q");
      await shell.isBack();
    },
  );
}

test(
  "the answers to old queries are not typed into a shell",
  needing("vim"),
  async () => {
    await using shell = await startShell();
    await shell.start(denoRun(script(`
    const isBack = Promise.withResolvers();
    const onOutput = (bytes) => new TextDecoder().decode(bytes).includes("vim is done") && isBack.resolve();
    await using inner = pty.spawnPty("sh", { args: ["-c", 'TERM=xterm vim -u NONE -i NONE -nN "+call timer_start(200, {-> execute(\\\\"q\\\\")})"; echo vim is done; read line; echo "got [$line]"'], onOutput });
    await isBack.promise;
    await inner.interact();`)));
    await shell.shows(/vim is done/);
    await shell.enter("mine");
    await shell.shows(/^got \[mine\]$/m);
    await shell.isBack();
  },
);

function deployFolder() {
  const folder = tempPath("");
  Deno.writeTextFileSync(
    `${folder}/deploy.sh`,
    '#!/bin/sh\necho building; sleep 0.3; printf "Sure? "; read answer; echo "got $answer"; exit 3',
    { mode: 0o755 },
  );
  return folder;
}
const TRANSCRIPT = "building\r\nSure? yes\r\ngot yes\r\n";

for (const rest of ["", "| tee log"]) {
  test(
    `the deploy tool shows the build and answers its prompt ${rest}`,
    needing(),
    async () => {
      await using shell = await startShell(deployFolder());
      await shell.start(deployTool(), `${rest}; echo "code \${PIPESTATUS[0]}"`);
      await shell.shows(/^before\nbuilding\nSure\? yes\ngot yes\ncode 3\n/);
      await shell.isBack();
      if (rest) {
        assertEquals(Deno.readTextFileSync(tempPath("log")), TRANSCRIPT);
      }
    },
  );
}

const withNoTerminal = (words, options) =>
  run("setsid", ["-w", DENO, ...words], options);
const NO_TERMINAL = { needs: ["Linux", "a real libc", "bash"] };

test(
  "the deploy tool answers its prompt with no terminal",
  NO_TERMINAL,
  async () => {
    const { code, stdout, stderr } = await withNoTerminal(deployTool(), {
      cwd: deployFolder(),
    });
    assertEquals([code, stdout, stderr], [3, TRANSCRIPT, ""]);
  },
);

test(
  "the deploy tool gives the code of a build that fails before its prompt",
  NO_TERMINAL,
  async () => {
    const cwd = deployFolder();
    Deno.writeTextFileSync(`${cwd}/deploy.sh`, "#!/bin/sh\necho no; exit 42");
    const { code, stdout, stderr } = await withNoTerminal(deployTool(), {
      cwd,
    });
    assertEquals([code, stdout, stderr], [42, "no\r\n", ""]);
  },
);

test(
  "with no terminal, the wrapper passes stdin and its end on, and adds nothing",
  NO_TERMINAL,
  async () => {
    const wrap = async (input, ...words) =>
      await withNoTerminal([...wrapper(), ...words], { input });
    const twice = await wrap(
      "a\nb",
      "sh",
      "-c",
      "wc -c; wc -c; stty size; printf '\\033[?1049h'",
    );
    assertEquals(twice.stdout, "a\r\nb3\r\n0\r\n24 80\r\n\x1b[?1049h");
    // It turns line editing off only after the input has come.
    const shell = await wrap(
      "echo $((6 * 7))\n",
      "sh",
      "-c",
      "sleep 0.2; exec bash --norc",
    );
    assertMatch(shell.stdout, /42\r\n[^]*exit/);
    const long = await wrap(`${"x".repeat(5000)}\n`, "wc", "-c");
    assertMatch(long.stderr, /RangeError.*would cut a line/);
  },
);

test(
  "with no terminal, a wait for what follows the end of file is not kept waiting",
  NO_TERMINAL,
  async () => {
    const { stdout } = await withNoTerminal(denoRun(script(`
    await using child = pty.spawnPty("wc", { args: ["-c"] });
    const shown = child.interact();
    const count = await child.readUntil(/\\d+\\r/);
    await shown;
    console.log(JSON.stringify(count));`)));
    assertEquals(stdout, '0\r\n"0\\r"\n');
  },
);
