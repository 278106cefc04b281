// `deno task test`. Its arguments go to `deno test`.

import { importMapArguments, ROOT } from "./packages.ts";

const { code } = await new Deno.Command(Deno.execPath(), {
  args: [
    "test",
    "-A",
    "--no-check",
    ...await importMapArguments(),
    ...Deno.args,
  ],
  cwd: ROOT,
}).spawn().status;
Deno.exit(code);
