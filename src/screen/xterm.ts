// xterm.js, with the private members that we use. Its version is exact, so they hold.

import headless from "npm:@xterm/headless@6.0.0";

export type XtermCell = headless.IBufferCell;

export interface XtermLine {
  readonly isWrapped: boolean;
  clone(): XtermLine;
  loadCell(column: number, into: XtermCell): XtermCell;
  getWidth(column: number): number;
  addCodepointToCell(column: number, code: number, width: number): void;
  translateToString(trimsEnd: boolean, start: number, end: number): string;
}

/** Its rows and columns count from 0. */
interface XtermBuffer {
  readonly lines: { get(index: number): XtermLine };
  /** The index of the first visible line. */
  readonly ybase: number;
  /** One past the last column while a wrap is pending. */
  readonly x: number;
  readonly y: number;
  readonly savedX: number;
  readonly savedY: number;
  readonly scrollTop: number;
  readonly _memoryCleanupQueue: { clear(): void };
}

export interface Xterm extends headless.Terminal {
  /** Only in a browser. */
  refresh?(firstRow: number, lastRow: number): void;
  readonly _core: {
    readonly buffer: XtermBuffer;
    readonly buffers: { normal: XtermBuffer; alt: XtermBuffer };
    readonly coreService: { isCursorHidden: boolean };
    readonly coreMouseService: { activeEncoding: string };
    readonly _inputHandler: {
      /** The attributes of the next character. */
      readonly _curAttrData: XtermCell;
      parse(bytes: Uint8Array): void;
      print(codes: Uint32Array, start: number, end: number): void;
    };
    /** Unlike the public one, this lets a handler change the parameters. */
    registerCsiHandler(
      id: headless.IFunctionIdentifier,
      handler: (sequence: { params: Int32Array }) => boolean,
    ): void;
  };
}

const SCROLLBACK_LINES = 1000;

export function newXterm(): Xterm {
  return new headless.Terminal({
    allowProposedApi: true,
    scrollback: SCROLLBACK_LINES,
    // It would log each malformed sequence to our console.
    logLevel: "off",
    windowOptions: { getWinSizeChars: true, pushTitle: true, popTitle: true },
  }) as Xterm;
}
