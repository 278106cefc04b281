// Serves a page on which to try each flag of the line discipline. The discipline
// runs in the browser; this only hands out files, with their types stripped.
//
//   deno task web [PORT]

import { fileResponse, serve } from "../serving.ts";

/** Never called. It has Deno download the package, which is for the browser to run. */
export const browserPackage = (): unknown => import("npm:@xterm/xterm@5.5.0");

const xterm = new URL(import.meta.resolve("npm:@xterm/xterm@5.5.0"));

const FILES = new Map([
  ["/", new URL("index.html", import.meta.url)],
  ["/xterm.js", xterm],
  ["/xterm.css", new URL("../css/xterm.css", xterm)],
]);

const MODULE = /^\/(src|ffi|examples\/web)(\/\w+)+\.[jt]s$/;

const notFound = (): Response => new Response("Not found", { status: 404 });

serve((request) => {
  const { pathname } = new URL(request.url);
  const file = FILES.get(pathname);
  if (file !== undefined) return fileResponse(file);
  if (!MODULE.test(pathname)) return notFound();
  const module = new URL(`../..${pathname}`, import.meta.url);
  return fileResponse(module).catch(notFound);
});
