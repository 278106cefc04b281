// Sends the package's calls through a shim of your own, which plug fetches and caches.
// The shim must be linked against libc, and need only define what it changes.
// libc itself is not opened by plug, which loads a copy, and a copy has its own errno.
//
//   deno run -A examples/plug.ts URL_OF_THE_SHIM

import { download } from "@denosaurs/plug";
import { useLibrary } from "../ffi/mod.ts";
import { tcgetattr } from "../mod.ts";

if (Deno.args.length !== 1) {
  console.error("Usage: plug.ts URL_OF_THE_SHIM");
  Deno.exit(2);
}
useLibrary(await download({ url: new URL(Deno.args[0]) }));
console.log(tcgetattr(Deno.stdin));
