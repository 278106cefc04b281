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

await replacePackages([
  {
    name: "node-pty",
    packages: /^(@[^/]+\/|profoundjs-)?node-pty(-prebuilt(-multiarch)?)?$/,
    exports: nodePty,
  },
  {
    name: "@serialport/bindings-cpp",
    packages: /^@serialport\/bindings-cpp$/,
    exports: serialport,
  },
]);
