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

/** A key. */
export interface KeyInput extends Modifiers {
  /** The kind of event. */
  readonly type: "key";
  /** As in the web's `KeyboardEvent`: `"a"`, `"ж"`, `"Enter"`, `"ArrowUp"`, `"F5"`. */
  readonly key: string;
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
