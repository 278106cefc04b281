// What terminals send, and what it means. Bytes are written as Latin-1.

/** An event in a few words. */
export function brief(event) {
  const held = ["ctrl", "alt", "shift", "meta"].filter((name) =>
    event[`${name}Key`]
  ).map((name) => `${name}+`).join("");
  switch (event.type) {
    case "key":
      return `${held}${event.key}${event.repeat ? " repeat" : ""}${
        event.release ? " release" : ""
      }`;
    case "mouse":
      return `${held}${event.button} ${event.action} ${event.column},${event.row}`;
    case "paste":
      return `${event.complete ? "paste" : "part"} ${event.text}`;
    case "focus":
      return `focus ${event.focused}`;
    case "resize":
      return `resize ${event.rows}x${event.columns}`;
    default:
      return `unknown ${event.bytes.length}`;
  }
}

export const CASES = {
  "text": [["aZ !", "a", "shift+Z", " ", "!"], [
    "\xd0\xb6\xe2\x82\xac\xf0\x9f\x98\x80",
    "ж",
    "€",
    "😀",
  ]],
  "control keys": [
    ["\r\n\t\x7f\b", "Enter", "Enter", "Tab", "Backspace", "Backspace"],
    [
      "\x00\x01\x03\x1a\x1c\x1f",
      "ctrl+ ",
      "ctrl+a",
      "ctrl+c",
      "ctrl+z",
      "ctrl+\\",
      "ctrl+_",
    ],
  ],
  "Escape and Alt": [
    ["\x1b", "Escape"],
    [
      "\x1ba\x1b\x01\x1b\r\x1b\x7f\x1b\xd0\xb6",
      "alt+a",
      "ctrl+alt+a",
      "alt+Enter",
      "alt+Backspace",
      "alt+ж",
    ],
    ["\x1b[", "alt+["],
    ["\x1bO", "alt+shift+O"],
    ["\x1bP", "alt+shift+P"],
    ["\x1b\x1b", "alt+Escape"],
    ["\x1b\x1b\x1b", "Escape", "alt+Escape"],
    ["\x1b\x1b[A", "alt+ArrowUp"],
    ["\x1b\x1b[I", "Escape", "focus true"],
  ],
  "xterm and VTE": [
    [
      "\x1b[A\x1bOB\x1b[H\x1bOF\x1b[E",
      "ArrowUp",
      "ArrowDown",
      "Home",
      "End",
      "Clear",
    ],
    [
      "\x1b[1;5C\x1b[1;8D\x1b[1;9A",
      "ctrl+ArrowRight",
      "ctrl+alt+shift+ArrowLeft",
      "meta+ArrowUp",
    ],
    [
      "\x1bOP\x1b[1;2S\x1bO5Q\x1b[15~\x1b[24;3~",
      "F1",
      "shift+F4",
      "ctrl+F2",
      "F5",
      "alt+F12",
    ],
    [
      "\x1b[2~\x1b[3;5~\x1b[5~\x1b[6~\x1b[Z",
      "Insert",
      "ctrl+Delete",
      "PageUp",
      "PageDown",
      "shift+Tab",
    ],
    ["\x1bOM\x1bOq\x1bOk", "Enter", "1", "+"],
  ],
  "tmux, screen and PuTTY": [[
    "\x1b[1~\x1b[4~\x1b[11~\x1b[14~",
    "Home",
    "End",
    "F1",
    "F4",
  ]],
  "rxvt": [
    [
      "\x1b[7~\x1b[8^\x1b[2$\x1b[3@",
      "Home",
      "ctrl+End",
      "shift+Insert",
      "ctrl+shift+Delete",
    ],
    ["\x1b[a\x1bOd", "shift+ArrowUp", "ctrl+ArrowLeft"],
  ],
  "the Linux console": [["\x1b[[A\x1b[[E\x1b[G", "F1", "F5", "Clear"]],
  "kitty": [
    [
      "\x1b[97;5u\x1b[97;1:2u\x1b[97;1:3u\x1b[27u",
      "ctrl+a",
      "a repeat",
      "a release",
      "Escape",
    ],
    [
      "\x1b[49:33;2u\x1b[97;2u\x1b[13;2u\x1b[1078u",
      "shift+!",
      "shift+A",
      "shift+Enter",
      "ж",
    ],
    [
      "\x1b[1;1:3A\x1b[57376u\x1b[57414u\x1b[97;65u\x1b[57441;2u",
      "ArrowUp release",
      "F13",
      "Enter",
      "shift+A",
      "shift+Shift",
    ],
    [
      "\x1b[97;66u\x1b[49;65u\x1b[99;69u\x1b[1078;65;1046u\x1b[97;129u",
      "shift+a",
      "1",
      "ctrl+c",
      "shift+Ж",
      "a",
    ],
    [
      "\x1b[113;;64u\x1b[0;;233u\x1b[1;129A\x1b[1;129:3R\x1b[13~",
      "@",
      "é",
      "ArrowUp",
      "F3 release",
      "F3",
    ],
  ],
  "layouts": [
    [
      "\x1b[1089::99;5u\x1b[1089:1057:99;6u\x1b[1093::91;3u\x1b[968::99;9u",
      "ctrl+c",
      "ctrl+shift+C",
      "alt+[",
      "meta+c",
    ],
    ["\x1b[1089::99u\x1b[1089:1057:99;2;1057u", "с", "shift+С"],
    [
      "\x1b[122::121;5u\x1b[246::59;5u\x1b[351::59;5u",
      "ctrl+z",
      "ctrl+ö",
      "ctrl+ş",
    ],
  ],
  "rarer forms": [
    [
      "\x1b[5A\x1b[2H\x1b[[5~\x1b[[6~\x1b[e\x1bOe",
      "ctrl+ArrowUp",
      "shift+Home",
      "PageUp",
      "PageDown",
      "shift+Clear",
      "ctrl+Clear",
    ],
    [
      "\x1b[<0;1;2;M\x1b[32;300;5M\x1b[35;3;4;M",
      "left press 1,2",
      "left press 300,5",
      "none release 3,4",
    ],
    [
      "\x1b[M \x00q\x1b[M \x00\x00a",
      "left press 224,81",
      "left press 224,224",
      "a",
    ],
    ["\x1b[1;40R\x1b[1;5R\x1b[40A", "unknown 7", "ctrl+F3", "unknown 5"],
    ["\x1b^pm\x1b\\\x1bXsos\x1b\\", "unknown 6", "unknown 7"],
  ],
  "modifyOtherKeys": [[
    "\x1b[27;5;13~\x1b[27;6;65~",
    "ctrl+Enter",
    "ctrl+shift+A",
  ]],
  "the mouse": [
    ["\x1b[<0;10;5M\x1b[<2;300;5m", "left press 10,5", "right release 300,5"],
    [
      "\x1b[<48;1;2M\x1b[<65;1;2M\x1b[<35;3;4M",
      "ctrl+left move 1,2",
      "wheelDown wheel 1,2",
      "none move 3,4",
    ],
    ["\x1b[M !\xffa", "left press 1,223", "a"],
  ],
  "focus and size": [[
    "\x1b[I\x1b[O\x1b[48;30;100;0;0t",
    "focus true",
    "focus false",
    "resize 30x100",
  ]],
  "pastes": [
    [
      "\x1b[200~a\x03\x1b[A\x1b[201\x1b\x1b[201~b",
      "paste a\x03\x1b[A\x1b[201\x1b",
      "b",
    ],
    ["\x1b[200~\x1b[201~", "paste "],
    ["\x1b[200~\xd0\xb6\xff\x1b[2", "part ж\ufffd\x1b[2"],
  ],
  "unknown sequences": [
    ["\x1b[?1;2ca", "unknown 7", "a"],
    [
      "\x1b[12;40R\x1b[99~\x1b[?2026;2$y",
      "unknown 8",
      "unknown 5",
      "unknown 11",
    ],
    [
      "\x1b]11;rgb:0/0/0\x07a\x1b]0;t\x1b\\b",
      "unknown 15",
      "a",
      "unknown 7",
      "b",
    ],
    ["\x1bP1$r0m\x1b\\\x1b_Gi=1\x1b\\", "unknown 9", "unknown 8"],
    [
      "\x1b[1;\x03\x1b]0;title\x03",
      "unknown 4",
      "ctrl+c",
      "unknown 9",
      "ctrl+c",
    ],
    ["\x1b]0;t\x1b[A", "unknown 5", "ArrowUp"],
    ["\x1b[55296u\x1b[9999999u", "unknown 8", "unknown 10"],
  ],
  "bad UTF-8": [
    ["\xffa\x80\xd0b", "unknown 1", "a", "unknown 1", "unknown 1", "b"],
    [
      "\xe0\x80\xed\xa0\xf0\x9f",
      "unknown 1",
      "unknown 1",
      "unknown 1",
      "unknown 1",
      "unknown 2",
    ],
  ],
};
