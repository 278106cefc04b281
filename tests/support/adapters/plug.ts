// The part of @denosaurs/plug that the example uses, for a local file.

import { fileURLToPath } from "node:url";

export async function download({ url }) {
  const copy = await Deno.makeTempFile({ suffix: ".so" });
  await Deno.copyFile(fileURLToPath(url), copy);
  addEventListener("unload", () => Deno.removeSync(copy));
  return copy;
}
