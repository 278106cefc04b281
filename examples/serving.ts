// What the two web examples share.

import { transformSync } from "npm:amaro@1.1.4";

const USUAL_PORT = 8000;

const TYPES: Readonly<Record<string, string>> = {
  html: "text/html",
  css: "text/css",
  js: "text/javascript",
  ts: "text/javascript",
};

/** A file's response. TypeScript loses its types. */
export async function fileResponse(url: URL): Promise<Response> {
  const extension = url.pathname.split(".").at(-1)!;
  const text = await Deno.readTextFile(url);
  const body = extension === "ts"
    ? transformSync(text, { mode: "strip-only" }).code
    : text;
  return new Response(body, {
    headers: {
      "content-type": `${TYPES[extension]}; charset=utf-8`,
      "content-security-policy": "frame-ancestors 'none'",
      "referrer-policy": "no-referrer",
    },
  });
}

/** Listens on loopback: on the port in the arguments, or else on the usual one or any that is free. */
export function serve(
  handle: (request: Request, port: number) => Response | Promise<Response>,
  path = "/",
): void {
  const listen = (port: number): void => {
    const server: Deno.HttpServer<Deno.NetAddr> = Deno.serve({
      hostname: "127.0.0.1",
      port,
      onListen: ({ port }) =>
        console.log(`Open http://127.0.0.1:${port}${path}`),
    }, (request) => handle(request, server.addr.port));
  };
  const [given] = Deno.args;
  try {
    listen(Number(given ?? USUAL_PORT));
  } catch (error) {
    if (given === undefined && error instanceof Deno.errors.AddrInUse) {
      return listen(0);
    }
    console.error(
      `Cannot listen on port ${given ?? USUAL_PORT}: ${
        (error as Error).message
      }`,
    );
    Deno.exit(1);
  }
}
