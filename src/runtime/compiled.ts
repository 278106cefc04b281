// A program from `deno compile` has no `deno eval` to start, and Deno says that it
// is one. If it stopped saying so, `spawnPty` on the BSDs would start the program
// itself as its helper.

export function isCompiled(): boolean {
  return Deno.build.standalone;
}
