/**
 * Gives npm packages our node-pty and our serialport binding, in place of the addons.
 *
 * Import it first. A package that is an ES module, and imports an addon itself, needs
 * `--preload @ttykit/termios/register` or a dynamic import.
 *
 * @example
 * ```ts ignore
 * import "@ttykit/termios/register";
 * ```
 *
 * @module
 */

import * as nodePty from "./compat/node_pty.ts";
import * as serialport from "./compat/serialport.ts";
import { replacePackages } from "./runtime/module_hooks.ts";

/** `deno pack` turns each file into JavaScript, and renames only what is imported. */
function urlOf(name: string): string {
  const extension = import.meta.url.endsWith(".js") ? "js" : "ts";
  return new URL(`./compat/${name}.${extension}`, import.meta.url).href;
}

replacePackages([
  {
    packages: /^(@[^/]+\/|profoundjs-)?node-pty(-prebuilt(-multiarch)?)?$/,
    url: urlOf("node_pty"),
    exports: nodePty,
  },
  {
    packages: /^@serialport\/bindings-cpp$/,
    url: urlOf("serialport"),
    exports: serialport,
  },
]);
