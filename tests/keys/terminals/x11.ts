// A screen of our own, and typing on it.

import { text } from "../../support/bytes.ts";
import { isPending } from "../../support/errors.ts";
import { output, run, tempPath } from "../../support/programs.ts";
import { eventually } from "../../support/session.ts";

/** X key codes, which name places on the keyboard whatever its layout. */
// deno-fmt-ignore
const PLACES = {
  a: 38, b: 56, c: 54, e: 26, p: 33, q: 24, u: 30, y: 29, "1": 10, ";": 47, "=": 21,
  ctrl: 37, shift: 50, alt: 64, altGr: 108, capsLock: 66, numLock: 77,
  enter: 36, tab: 23, backspace: 22, insert: 118, delete: 119, home: 110, end: 115,
  up: 111, left: 113, pageDown: 117, f2: 68, f3: 69, f5: 71, f12: 96,
  pad1: 87, padPlus: 86, padEnter: 104,
  // xdotool would take its code, 9, for the digit.
  escape: "Escape",
};

export async function startScreen() {
  const server = new Deno.Command("Xvfb", {
    // Without -noreset, the layout is lost whenever the last client leaves.
    args: [
      "-displayfd",
      "1",
      "-noreset",
      "-nolisten",
      "tcp",
      "-screen",
      "0",
      "1024x768x24",
    ],
    stdout: "piped",
    stderr: "null",
  }).spawn();
  const reader = server.stdout.getReader();
  const env = {
    DISPLAY: `:${parseInt(text((await reader.read()).value))}`,
    LC_ALL: "C.UTF-8",
    LIBGL_ALWAYS_SOFTWARE: "1",
    // A new one each time, because kitty remembers its size there.
    HOME: Deno.makeTempDirSync({ dir: tempPath("") }),
    NO_AT_BRIDGE: "1",
    DBUS_SESSION_BUS_ADDRESS: "disabled:",
  };
  const children = [server];
  const xdotool = (...args) => output("xdotool", args.map(String), { env });
  const launch = (command, args, stdin = "null") => {
    const child = new Deno.Command(command, {
      args,
      env,
      stdin,
      stdout: "null",
      stderr: "null",
    }).spawn();
    children.push(child);
    return child;
  };
  return {
    env,
    xdotool,
    launch,
    /** With US as the second layout, as people have it. X needs a Latin one for Ctrl. */
    setLayout: (layout) => output("setxkbmap", [`${layout},us`], { env }),
    /** Takes words such as "ctrl+a b". */
    press: (words) =>
      xdotool(
        ...words.split(" ").flatMap((word) => {
          const codes = word.split("+").map((name) => PLACES[name]);
          return [
            ...codes.flatMap((code) => ["keydown", code]),
            ...codes.toReversed().flatMap((code) => ["keyup", code]),
          ];
        }),
      ),
    async select(content) {
      const owner = launch(
        "xclip",
        ["-quiet", "-selection", "primary"],
        "piped",
      );
      await new Blob([content]).stream().pipeTo(owner.stdin);
      await eventually(async () =>
        (await run("xclip", ["-o"], { env })).stdout === content
      );
    },
    async [Symbol.asyncDispose]() {
      for (const child of children.toReversed()) {
        if (await isPending(child.status, 0)) child.kill();
        await child.status;
      }
      await reader.cancel();
    },
  };
}
