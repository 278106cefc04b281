import { errnoName, errnoNumber, system } from "../../ffi/libc.ts";
import { copyCString, fromCString } from "../../ffi/memory.ts";
import { traits } from "../../ffi/traits.ts";

/** The name of an errno value. The listed ones are those that terminals commonly give. */
export type ErrorCode =
  | "EACCES"
  | "EAGAIN"
  | "EBADF"
  | "EBUSY"
  | "EINVAL"
  | "EIO"
  | "EMFILE"
  | "ENODEV"
  | "ENOENT"
  | "ENOTDIR"
  | "ENOTSUP"
  | "ENOTTY"
  | "ENXIO"
  | "EPERM"
  | "ESRCH"
  | (string & Record<never, never>);

/**
 * A call that the system turned down.
 *
 * @example
 * ```ts
 * import { tcgetattr, TermiosError } from "@ttykit/termios";
 *
 * try {
 *   console.log(tcgetattr(0));
 * } catch (error) {
 *   if (!(error instanceof TermiosError && error.code === "ENOTTY")) throw error;
 * }
 * ```
 */
export class TermiosError extends Error {
  /** The errno by name, the same on every platform. */
  readonly code: ErrorCode;
  /** The errno as the host numbers it. */
  readonly errno: number;
  /** The C function that failed. */
  readonly syscall: string;

  /** An error with the given message and details. */
  constructor(
    message: string,
    details: { code: ErrorCode; errno: number; syscall: string },
  ) {
    super(message);
    this.name = "TermiosError";
    this.code = details.code;
    this.errno = details.errno;
    this.syscall = details.syscall;
  }
}

/**
 * The terminal did not take all of the settings, and has its old ones back.
 *
 * @example
 * ```ts ignore
 * import { applySettings, SettingsRefusedError, tcgetattr } from "@ttykit/termios";
 *
 * try {
 *   applySettings(0, tcgetattr(0).set({ PARENB: true }));
 * } catch (error) {
 *   if (error instanceof SettingsRefusedError) console.log(error.refused);
 * }
 * ```
 */
export class SettingsRefusedError extends TermiosError {
  /** The names of the settings that did not take. */
  readonly refused: string[];

  /** An error that names these settings. */
  constructor(
    refused: readonly string[],
    message: string = `Cannot apply settings: the terminal refused ${
      refused.join(", ")
    }; nothing was changed`,
  ) {
    super(
      message,
      {
        code: "EINVAL",
        errno: errnoNumber("EINVAL"),
        syscall: "tcsetattr",
      },
    );
    this.name = "SettingsRefusedError";
    this.refused = [...refused];
  }
}

/** libc's words for an errno value. */
export function errnoText(number: number): string {
  return fromCString(copyCString(system().strerror(number)!));
}

/** What to say for some codes, after the subject. */
export type Reasons = Readonly<Record<string, string>>;

const REASONS: Reasons = {
  ENOTTY: "is not a terminal",
  EBADF: "is not open",
  EIO: "has hung up, or belongs to another job",
  EMFILE:
    "cannot be used, as this process has too many open files; close some, or raise `ulimit -n`",
  EPIPE: "leads to a pipe whose reader has ended",
  ENOENT: "does not exist",
  ENOTDIR: "is not a directory, or is not inside one",
};

function redirected(stream: string): Reasons {
  return {
    ENOTTY:
      `is not a terminal, as ${stream} is a pipe or a file; check isatty first, or reach the user's terminal with openTerminal()`,
  };
}

const STREAM_REASONS: Readonly<Record<number | string, Reasons>> = {
  0: redirected("stdin"),
  1: redirected("stdout"),
  2: redirected("stderr"),
};

/** An error for a failure that has no errno of its own. */
export function codedError(
  syscall: string,
  code: ErrorCode,
  message: string,
): TermiosError {
  return new TermiosError(`${message} (${syscall}: ${code})`, {
    code,
    errno: errnoNumber(code),
    syscall,
  });
}

function meansNotATerminal(subject: number | string, number: number): boolean {
  const codes: readonly string[] = traits.otherCodesForNotATerminal;
  return typeof subject === "number" && codes.includes(errnoName(number)) &&
    system().isatty(subject) !== 1;
}

/** The error for a call that failed with errno `number`. `subject` is a descriptor or a path. */
export function callError(
  syscall: string,
  action: string,
  subject: number | string,
  number: number,
  reasons: Reasons = {},
): TermiosError {
  if (meansNotATerminal(subject, number)) number = errnoNumber("ENOTTY");
  const code = errnoName(number);
  const name = typeof subject === "number" ? `descriptor ${subject}` : subject;
  const reason = reasons[code] ?? STREAM_REASONS[subject]?.[code] ??
    REASONS[code];
  const text = reason === undefined
    ? `${name}: ${errnoText(number)}`
    : `${name} ${reason}`;
  return new TermiosError(`Cannot ${action}: ${text} (${syscall}: ${code})`, {
    code,
    errno: number,
    syscall,
  });
}

export function hasCode(
  error: unknown,
  ...codes: ErrorCode[]
): error is TermiosError {
  return error instanceof TermiosError && codes.includes(error.code);
}

/** How a terminal that has hung up, was unplugged or was revoked answers. */
export function isGoneError(error: unknown): boolean {
  return hasCode(error, "EIO", "ENXIO", "ENODEV", "ENOTTY");
}

/** For tidying up, which a terminal that has gone no longer needs. Any other error is thrown. */
export function unlessGone<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!isGoneError(error)) throw error;
  }
}

export function closedError(action: string, syscall: string): TermiosError {
  return codedError(
    syscall,
    "EBADF",
    `Cannot ${action}: the terminal is closed`,
  );
}
