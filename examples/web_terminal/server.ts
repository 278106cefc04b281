// A terminal in the browser, with a shell for each tab.
//
//   deno task terminal [PORT]
//
// Whoever connects gets a shell. So it listens on loopback only, and asks for a token,
// which keeps other users of this machine out. Host and Origin keep other sites out.
import { timingSafeEqual } from "node:crypto";
import { fileResponse, serve } from "../serving.ts";
import { hostShell } from "./shell.ts";

/** Never called. It has Deno download these packages, which are for the browser to run. */
export const browserPackages = (): unknown[] => [
  import("npm:@xterm/addon-fit@0.10.0"),
  import("npm:@xterm/xterm@5.5.0"),
];

const locate = (specifier: string): URL =>
  new URL(import.meta.resolve(specifier));
const xterm = locate("npm:@xterm/xterm@5.5.0");

const FILES = new Map([
  ["/", locate("./index.html")],
  ["/page.js", locate("./page.js")],
  ["/xterm.js", xterm],
  ["/xterm.css", new URL("../css/xterm.css", xterm)],
  ["/fit.js", locate("npm:@xterm/addon-fit@0.10.0")],
  ["/widths.js", locate("../../src/screen/widths.ts")],
]);

const token = Array.from(
  crypto.getRandomValues(new Uint8Array(16)),
  (byte) => byte.toString(16).padStart(2, "0"),
).join("");

function hasToken(url: URL): boolean {
  const encoder = new TextEncoder();
  const given = encoder.encode(url.searchParams.get("token") ?? "");
  return given.length === token.length &&
    timingSafeEqual(given, encoder.encode(token));
}

/** Why the request is refused, if it is. */
function refusal(request: Request, port: number): string | undefined {
  const host = request.headers.get("host");
  // A site can point its own name at 127.0.0.1.
  if (host !== `127.0.0.1:${port}` && host !== `localhost:${port}`) {
    return "Wrong Host";
  }
  const url = new URL(request.url);
  const origin = request.headers.get("origin");
  const needsOrigin = url.pathname === "/shell" || origin !== null;
  if (needsOrigin && origin !== `http://${host}`) return "Wrong Origin";
  const needsToken = url.pathname === "/shell" || url.pathname === "/";
  if (needsToken && !hasToken(url)) {
    return "Wrong token: use the address that the server printed";
  }
}

function handle(request: Request, port: number): Response | Promise<Response> {
  const reason = refusal(request, port);
  if (reason !== undefined) return new Response(reason, { status: 403 });
  const { pathname, searchParams } = new URL(request.url);
  if (pathname === "/shell" && request.headers.has("upgrade")) {
    const { socket, response } = Deno.upgradeWebSocket(request);
    const rows = Number(searchParams.get("rows") ?? 24);
    const columns = Number(searchParams.get("columns") ?? 80);
    socket.onopen = (): Promise<void> => hostShell(socket, { rows, columns });
    return response;
  }
  const file = FILES.get(pathname);
  if (file === undefined) return new Response("Not found", { status: 404 });
  return fileResponse(file);
}

serve(handle, `/?token=${token}`);
