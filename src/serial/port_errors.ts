import { TermiosError } from "../calls/errors.ts";

/** How the calls below a port speak of it. */
const ANONYMOUS = /descriptor \d+|the terminal/;

/** Makes an error of ours name the port, as a program may have many. It stays the same object. */
export function namePort(error: unknown, path: string): unknown {
  if (!(error instanceof Error)) return error;
  const { message: before, stack } = error;
  if (!before.startsWith("Cannot ") || before.includes(path)) return error;
  const message = error instanceof TermiosError && ANONYMOUS.test(before)
    ? before.replace(ANONYMOUS, () => path)
    : `${path}: ${before}`;
  // A DOMException's message has no setter.
  const own = { configurable: true, writable: true };
  return Object.defineProperties(error, {
    message: { ...own, value: message },
    stack: { ...own, value: stack?.replace(before, () => message) },
  });
}
