import config from "../../deno.json" with { type: "json" };
import { repoPath } from "../support/programs.ts";

/** Each public entry point, by the name that users import. */
export const ENTRIES = Object.entries(config.exports).map((
  [name, path],
) => [name, path.slice(2)]);

export function* filesUnder(folder, pattern) {
  for (const { name, isDirectory } of Deno.readDirSync(repoPath(folder))) {
    if (isDirectory) yield* filesUnder(`${folder}/${name}`, pattern);
    else if (pattern.test(name)) yield `${folder}/${name}`;
  }
}

export const SOURCES = [
  "mod.ts",
  ...filesUnder("ffi", /\.ts$/),
  ...filesUnder("src", /\.ts$/),
];

/** The files that one imports, as paths from the top. Anything outside the package stays as it is written. */
export function importsOf(file) {
  const code = Deno.readTextFileSync(repoPath(file));
  return Array.from(
    code.matchAll(
      /(?:^(?:import|export|\})[^"\n]*?from |await import\()"([^"]+)"/gm,
    ),
    ([, specifier]) =>
      specifier.startsWith(".")
        ? new URL(specifier, `file:///${file}`).pathname.slice(1)
        : specifier,
  );
}

export function reachableFrom(file, found = new Set()) {
  if (found.has(file)) return found;
  found.add(file);
  const isPackage = /^(@|\w+:)/.test(file);
  if (isPackage) return found;
  for (const next of importsOf(file)) reachableFrom(next, found);
  return found;
}
