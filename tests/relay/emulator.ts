// What programs print to change a terminal's modes, and those modes as xterm.js has them.

export const OUTPUTS = [
  "text ж\r\n",
  "\x1b[31mred\x1b[m",
  "\x1b]0;title\x07",
  ..."?1049h ?1049l ?25l ?25h ?1h ?1l ?7l ?7h ?1000h ?1002h ?1003h ?1000l ?1006h ?1006l ?1004h ?1004l ?2004h ?2004l ?1006;1002h ?1;1004l 4h 4l"
    .split(" ").map((sequence) => `\x1b[${sequence}`),
  "\x1b=",
  "\x1b>",
  // Set and reset on one screen, as xterm.js keeps a region for each.
  "\x1b[?1049h\x1b[3;10r\x1b[r",
];

export function stateOf(screen) {
  const { coreService, coreMouseService, buffer } = screen._core;
  return {
    ...screen.modes,
    screen: screen.buffer.active.type,
    isCursorHidden: coreService.isCursorHidden,
    mouseEncoding: coreMouseService.activeEncoding,
    region: [buffer.scrollTop, buffer.scrollBottom],
  };
}
