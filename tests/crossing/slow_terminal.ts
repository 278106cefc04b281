import xterm from "npm:@xterm/headless@5.5.0";

export const REPORT = { mouse: "\x1b[<0;1;1M", focus: "\x1b[I" };

/** xterm.js at the far end of a slow line, with a user who keeps clicking. */
export function slowTerminal(master, { below, chance }) {
  const screen = new xterm.Terminal({ allowProposedApi: true });
  const send = (text) => master.write(text).catch(() => {});
  screen.onData(send);
  const decoder = new TextDecoder();
  const count = (text) => terminal.seen.split(text).length - 1;
  const show = async () => {
    for await (const chunk of master.readable) {
      if (chance(50)) {
        await new Promise((resolve) => setTimeout(resolve, below(8)));
      }
      const { mouseTrackingMode, sendFocusMode } = screen.modes;
      if (mouseTrackingMode !== "none" && chance(50)) send(REPORT.mouse);
      if (sendFocusMode && chance(50)) send(REPORT.focus);
      await new Promise((resolve) => screen.write(chunk, resolve));
      terminal.seen += decoder.decode(chunk, { stream: true });
    }
  };
  const showing = show();
  const terminal = {
    seen: "",
    /** What is on, by the names of readKeys's options. */
    features: () => ({
      paste: screen.modes.bracketedPasteMode,
      mouse: screen.modes.mouseTrackingMode !== "none",
      focus: screen.modes.sendFocusMode,
      alternateScreen: screen.buffer.active.type === "alternate",
      hideCursor: count("\x1b[?25l") > count("\x1b[?25h"),
      kitty: count("\x1b[>31u") > count("\x1b[<u"),
    }),
    async [Symbol.asyncDispose]() {
      await master[Symbol.asyncDispose]();
      await showing;
      screen.dispose();
    },
  };
  return terminal;
}
