/**
 * Keys, pastes and mouse reports as events. {@linkcode KeyDecoder} is pure;
 * {@linkcode readKeys} reads a terminal with it.
 *
 * @example
 * ```ts ignore
 * import { readKeys } from "@ttykit/termios/keys";
 *
 * for await (const event of readKeys()) {
 *   if (event.type === "key" && event.key === "Enter") break;
 * }
 * ```
 *
 * @module
 */

export { KeyDecoder } from "../decode/decoder.ts";
export type * from "../decode/events.ts";
export { type PasswordOptions, readPassword } from "./password.ts";
export { cursorPosition, type QueryOptions, queryTerminal } from "./queries.ts";
export {
  readKey,
  type ReadKeyOptions,
  readKeys,
  type ReadKeysOptions,
} from "./reader.ts";
export { textOf } from "../decode/typed.ts";
