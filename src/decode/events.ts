/** The modifier keys that were held, named as on the web. */
export interface Modifiers {
  /** Control. */
  readonly ctrlKey: boolean;
  /** Alt, or Option. */
  readonly altKey: boolean;
  /** Shift. A capital letter counts; a symbol such as `!` does not. */
  readonly shiftKey: boolean;
  /** Meta, Super or Command. */
  readonly metaKey: boolean;
}

/** The keys that have a name, and type no text. */
export type KeyName =
  | "Enter"
  | "Tab"
  | "Backspace"
  | "Escape"
  | "ArrowUp"
  | "ArrowDown"
  | "ArrowLeft"
  | "ArrowRight"
  | "Home"
  | "End"
  | "PageUp"
  | "PageDown"
  | "Insert"
  | "Delete"
  | "Clear"
  | "F1"
  | "F2"
  | "F3"
  | "F4"
  | "F5"
  | "F6"
  | "F7"
  | "F8"
  | "F9"
  | "F10"
  | "F11"
  | "F12"
  | "F13"
  | "F14"
  | "F15"
  | "F16"
  | "F17"
  | "F18"
  | "F19"
  | "F20"
  | "F21"
  | "F22"
  | "F23"
  | "F24"
  | "F25"
  | "F26"
  | "F27"
  | "F28"
  | "F29"
  | "F30"
  | "F31"
  | "F32"
  | "F33"
  | "F34"
  | "F35"
  | "ContextMenu"
  | "PrintScreen"
  | "Pause"
  | "CapsLock"
  | "ScrollLock"
  | "NumLock"
  | "Shift"
  | "Control"
  | "Alt"
  | "AltGraph"
  | "Meta"
  | "Hyper"
  | "MediaPlay"
  | "MediaPause"
  | "MediaPlayPause"
  | "MediaStop"
  | "MediaFastForward"
  | "MediaRewind"
  | "MediaTrackNext"
  | "MediaTrackPrevious"
  | "MediaRecord"
  | "AudioVolumeDown"
  | "AudioVolumeUp"
  | "AudioVolumeMute"
  | "Unidentified";

/** A key. */
export interface KeyInput extends Modifiers {
  /** The kind of event. */
  readonly type: "key";
  /** As in the web's `KeyboardEvent`: `"a"`, `"ж"`, `"Enter"`, `"ArrowUp"`, `"F5"`. {@linkcode KeyName} lists the names. */
  readonly key: string;
  /** The key without Shift, which is the same for a press and its release: `"w"` for `"W"`, and with the kitty protocol `"1"` for `"!"`. */
  readonly baseKey: string;
  /** The key is being held down. Only the kitty protocol tells. */
  readonly repeat: boolean;
  /** The key was let go. Only the kitty protocol tells. */
  readonly release: boolean;
  /** What the terminal sent. */
  readonly sequence: string;
}

/** Text that was pasted. */
export interface PasteInput {
  /** The kind of event. */
  readonly type: "paste";
  /** The text as the terminal sent it. Most send line ends as `\r`. */
  readonly text: string;
  /** False if the paste was cut short, or if more of a very long one follows. */
  readonly complete: boolean;
}

/** Something that the mouse did. */
export interface MouseInput extends Modifiers {
  /** The kind of event. */
  readonly type: "mouse";
  /** What happened. */
  readonly action: "press" | "release" | "move" | "wheel";
  /** The button, or the way that the wheel turned. */
  readonly button:
    | "left"
    | "middle"
    | "right"
    | "back"
    | "forward"
    | "none"
    | "wheelUp"
    | "wheelDown"
    | "wheelLeft"
    | "wheelRight";
  /** The cell's column, from 1. */
  readonly column: number;
  /** The cell's row, from 1. */
  readonly row: number;
}

/** The terminal's window gained or lost the focus. */
export interface FocusInput {
  /** The kind of event. */
  readonly type: "focus";
  /** Whether it has the focus now. */
  readonly focused: boolean;
}

/** The terminal changed size. */
export interface ResizeInput {
  /** The kind of event. */
  readonly type: "resize";
  /** The new height. */
  readonly rows: number;
  /** The new width. */
  readonly columns: number;
}

/** A sequence that is none of the others, or bytes that are not UTF-8. */
export interface UnknownInput {
  /** The kind of event. */
  readonly type: "unknown";
  /** What the terminal sent, up to 4096 bytes of it. */
  readonly bytes: Uint8Array;
}

/** Anything that a terminal reports. Equal events may be one frozen object. */
export type InputEvent =
  | KeyInput
  | PasteInput
  | MouseInput
  | FocusInput
  | ResizeInput
  | UnknownInput;
