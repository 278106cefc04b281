// What the page's checkboxes and buttons do.

export const FLAGS = {
  Input: {
    ICRNL: "Turns CR, which Enter sends, into LF.",
    INLCR: "Turns LF into CR.",
    IGNCR: "Drops CR. Overrides ICRNL.",
    ISTRIP: "Clears the top bit of each byte.",
    IUCLC: "Turns capitals into small letters. Needs IEXTEN.",
    IUTF8: "Erases a whole UTF-8 character. Needs ICANON.",
    IXON: "Ctrl-S stops the output, and Ctrl-Q starts it.",
    IXANY: "Any key starts output that was stopped. Needs IXON.",
  },
  Output: {
    OPOST: "Turns on the other output flags.",
    ONLCR: "Turns LF into CR LF.",
    OCRNL: "Turns CR into LF.",
    ONOCR: "Drops CR in the first column.",
    ONLRET: "Counts LF as a return to the first column.",
    OLCUC: "Turns small letters into capitals.",
  },
  Local: {
    ICANON: "Edits a line until Enter. Every erasing key needs it.",
    ISIG: "Ctrl-C, Ctrl-\\ and Ctrl-Z raise signals.",
    IEXTEN: "Turns on Ctrl-W, Ctrl-R and Ctrl-V. Needs ICANON.",
    NOFLSH: "Keeps unread input after a signal. Needs ISIG.",
    ECHO: "Shows typing. ECHOE to ECHOPRT need it.",
    ECHOE: "Rubs out what Backspace erases.",
    ECHOK: "Starts a new line at Ctrl-U, unless ECHOKE acts.",
    ECHOKE: "Rubs out the line at Ctrl-U. Needs ECHOE and ECHOK.",
    ECHOCTL: "Shows a control key as ^X.",
    ECHOPRT: "Prints what is erased, as on paper. Overrides ECHOE.",
    ECHONL: "Shows Enter even when ECHO is off. Needs ICANON.",
  },
};

/** The key that goes with Ctrl, and its usual job. */
export const CONTROL_KEYS = {
  W: "erase a word",
  U: "erase the line",
  R: "reprint",
  V: "quote",
  D: "end of file",
  C: "interrupt",
  Z: "suspend",
  "\\": "quit",
  S: "stop output",
  Q: "start output",
  I: "tab",
};
