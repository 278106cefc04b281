/** An operating system with a table in {@linkcode ABIS}. */
export type Platform = "linux" | "darwin" | "freebsd" | "netbsd" | "openbsd";

/** Where a member lies in a C struct. */
export interface FieldLayout {
  /** Bytes from the start of the struct. */
  readonly offset: number;
  /** Length in bytes. */
  readonly size: number;
}

/** One platform's `struct termios`, and the constants that go with it. */
export interface Abi {
  /** The system that this table describes. */
  readonly os: Platform;
  /** The size of the struct, and its members by their C names. */
  readonly termios: {
    readonly size: number;
    readonly fields: Readonly<Record<string, FieldLayout>>;
  };
  /** Constants by group and C name. Speeds are in bits per second. */
  readonly constants: Readonly<
    Record<
      "iflag" | "oflag" | "cflag" | "lflag" | "cc" | "speed" | "actions",
      Readonly<Record<string, number>>
    >
  >;
}

/** `B9600: 9600` for each rate, and the two old aliases. */
export function speedConstants(
  rates: readonly number[],
): Record<string, number> {
  const constants: Record<string, number> = { EXTA: 19200, EXTB: 38400 };
  for (const rate of rates) constants[`B${rate}`] = rate;
  return constants;
}
