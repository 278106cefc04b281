import { assertEquals, assertMatch } from "@std/assert";
import { latin1 } from "../support/bytes.ts";
import { DENO, denoRun, repoPath, tempPath } from "../support/programs.ts";
import { eventually, start } from "../support/session.ts";
import { test } from "../support/test.ts";
import { startTmux } from "../support/tmux.ts";

const TMUX = { needs: ["tmux", "bash"], seconds: 60 };
const EDIT = denoRun(repoPath("examples/editor/main.ts"), [
  "--allow-ffi",
  "--allow-read",
  "--allow-write",
]);
const TASK = ["task", "--quiet", "--config", repoPath("deno.json"), "edit"];

/** The editor, started from a shell, on a file with this content. */
async function editing(content, { before = "", command = EDIT } = {}) {
  const folder = Deno.makeTempDirSync({ dir: tempPath("") });
  const path = `${folder}/notes.txt`;
  Deno.writeTextFileSync(`${folder}/real.txt`, content, { mode: 0o640 });
  Deno.symlinkSync("real.txt", path);
  const shell = [
    "PS1=ready> ",
    "LC_ALL=C.UTF-8",
    "HISTFILE=/dev/null",
    "bash",
    "--norc",
    "-is",
    "--",
    DENO,
    ...command,
    path,
  ];
  const pane = await startTmux(shell, { rows: 8, columns: 70 });
  await pane.shows(/ready>/);
  await pane.type(`${before}"$@"\r`);
  await pane.shows(/Ctrl-S saves/);
  const saved = async () => {
    await pane.keys("C-s");
    await pane.shows(/Saved\./);
    return new TextDecoder("utf-8", { ignoreBOM: true }).decode(
      Deno.readFileSync(path),
    );
  };
  return { ...pane, folder, path, saved };
}

test(
  "arrows, typing and erasing go by whole characters, wide ones too",
  TMUX,
  async () => {
    await using pane = await editing("日本語\nabcdef\ne\u0301x\n");
    await pane.keys("Right", "Right");
    await pane.shows(/ 1:5 /);
    assertEquals(await pane.ask("#{cursor_x},#{cursor_y}"), "4,0");
    await pane.keys(
      "Down",
      "ж",
      "Enter",
      "Up",
      "Up",
      "DC",
      "Down",
      "Down",
      "Down",
      "End",
      "Left",
      "BSpace",
      "BSpace",
      "F5",
    );
    assertEquals(await pane.saved(), "本語\nabcdж\nefx\n");
    assertEquals([
      Deno.lstatSync(pane.path).isSymlink,
      Deno.statSync(pane.path).mode & 0o777,
    ], [true, 0o640]);
  },
);

test(
  "controls in the file or in a paste are shown, never sent, and are saved as they were",
  TMUX,
  async () => {
    const content = "\ufeffa\x1b]2;owned\x07\x9b2J\u202e\r.\n";
    await using pane = await editing(content);
    await pane.shows(/^a\^\[\]2;owned\^G<9b>2J<202e>\^M\.$/m);
    await pane.keys("Down");
    await pane.tmux("set-buffer", "one\n\ttwo\x11", ";", "paste-buffer", "-p");
    await pane.shows(/^one\n {8}two\^Q$/m);
    assertEquals(await pane.saved(), `${content}one\n\ttwo\x11`);
    assertEquals((await pane.ask("#{pane_title}")).includes("owned"), false);
  },
);

test(
  "the mouse places the cursor and scrolls, and a resize redraws",
  TMUX,
  async () => {
    const lines = Array.from(
      { length: 40 },
      (_, at) => `語 line ${at + 1} ${"=".repeat(80)}end`,
    );
    await using pane = await editing(lines.join("\n"));
    await eventually(async () => await pane.ask("#{mouse_sgr_flag}") === "1");
    await pane.type("\x1b[<0;4;3M\x1b[<0;4;3m");
    await pane.shows(/ 3:4 /);
    await pane.type("\x1b[<65;1;1M".repeat(3));
    await pane.shows(/^語 line 12 =+\n notes.txt {2}12:4 /m);
    await pane.tmux("resize-window", "-x", "30", "-y", "12");
    await pane.shows(/^語 line 16 ={19}\n notes/m);
    await pane.keys("End");
    await pane.shows(/^={26}end$/m);
  },
);

for (const command of [EDIT, TASK]) {
  test(
    `under deno ${
      command[0]
    }, Ctrl-Z gives the shell its screen back, fg redraws, and quitting asks first`,
    TMUX,
    async () => {
      await using pane = await editing("text", { command });
      await pane.keys("!", "C-z");
      await pane.shows(/Stopped[^]*ready>/);
      assertEquals(await pane.ask("#{alternate_on}#{mouse_any_flag}"), "00");
      await pane.type("fg\r");
      await pane.shows(/^!text\n/);
      await pane.keys("C-q");
      await pane.shows(/Not saved/);
      await pane.keys("C-q");
      await pane.shows(/fg\n[^]*ready>/);
      assertEquals(Deno.readTextFileSync(pane.path), "text");
    },
  );
}

test(
  "a save that fails half way leaves the old file, and no other",
  TMUX,
  async () => {
    const content = "a line\n".repeat(1000);
    await using pane = await editing(content, {
      before: "trap '' XFSZ; ulimit -f 2; ",
    });
    await pane.keys("!", "C-s");
    await pane.shows(/notes.txt\* .* Cannot save: File too large/);
    assertEquals([
      Deno.readTextFileSync(pane.path),
      [...Deno.readDirSync(pane.folder)].length,
    ], [content, 2]);
  },
);

for (
  const [form, content, expected] of [
    ["CRLF", "one\r\ntwo\r\n", ">one!\r\nnewtwo\r\nend"],
    ["CR", "one\rtwo\r", ">one!\rnewtwo\rend"],
    ["mixed endings", "one\r\ntwo\n", ">one!\r\nnewtwo\nend"],
    ["a byte-order mark", "\ufeffone\ntwo\n", "\ufeff>one!\nnewtwo\nend"],
  ]
) {
  test(`a file with ${form} keeps its form`, TMUX, async () => {
    await using pane = await editing(content);
    await pane.keys(
      ">",
      "End",
      "!",
      "Enter",
      "n",
      "e",
      "w",
      "DC",
      "Down",
      "e",
      "n",
      "d",
    );
    assertEquals(await pane.saved(), expected);
  });
}

test("a change on disk is not saved over unasked", TMUX, async () => {
  await using pane = await editing("mine");
  Deno.writeTextFileSync(pane.path, "theirs");
  await pane.keys("C-s");
  await pane.shows(/Changed on disk/);
  assertEquals([Deno.readTextFileSync(pane.path), await pane.saved()], [
    "theirs",
    "mine",
  ]);
});

test("a file that is not UTF-8 is refused", async () => {
  for (const content of ["caf\xe9", "\xff\xfea\0", "a\0b\0"]) {
    const path = tempPath("other.txt");
    Deno.writeFileSync(path, latin1(content));
    await using session = start(DENO, ["task", "--quiet", "edit", path], {
      cwd: repoPath(""),
    });
    assertMatch(await session.rest(), /it is not UTF-8/);
  }
});
