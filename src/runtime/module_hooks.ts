// Putting a module of ours in the place of an npm package.
//
// A `resolve` hook sees each `import` and `require`. An `import` takes our module's URL, but
// `require` takes no remote one. So it gets a path that no file has, whose exports are in its
// cache already. A `load` hook would do too, but breaks JSON imports on Deno 2.8. If Deno
// stops looking in that cache, `require` fails and names the path.

import Module from "node:module";

/** A module that is loaded, and the packages that it stands in for. */
export interface StandIn {
  readonly packages: RegExp;
  readonly url: string;
  readonly exports: object;
}

/** The URL for `require`. The cache is filled each time, as a hot reloader empties it. */
function cachedUrl({ url, exports }: StandIn): string {
  const path = `/@ttykit/termios/${url.split("/").pop()}.cjs`;
  const { cache } = Module.createRequire(path);
  cache[path] ??= Object.assign(new Module(path), {
    filename: path,
    loaded: true,
    // A copy, as a package may add to what it has required.
    exports: { ...exports },
  });
  return `file://${path}`;
}

/** `npm:name@1.0.0` names a package too. */
function packageName(specifier: string): string {
  return specifier.replace(/^npm:\/?(@?[^@]+)(@[^/]*)?$/, "$1");
}

export function replacePackages(standIns: readonly StandIn[]): void {
  if (Module.registerHooks === undefined) {
    throw new Error(
      `@ttykit/termios needs Deno 2.8 or later, and this is ${Deno.version.deno}; run \`deno upgrade\``,
    );
  }
  Module.registerHooks({
    resolve(specifier, context, next): ReturnType<typeof next> {
      const name = packageName(specifier);
      const standIn = standIns.find(({ packages }) => packages.test(name));
      if (standIn === undefined) return next(specifier, context);
      const isRequire = context.conditions.includes("require");
      const url = isRequire ? cachedUrl(standIn) : standIn.url;
      return { url, shortCircuit: true };
    },
  });
}
