// Putting a module of ours in the place of an npm package.
//
// A `resolve` hook sees each `import` and `require`. Our own URLs cannot serve: `require` takes
// no remote one, and a bundle has none. So `require` gets a path that no file has, whose exports
// are in its cache already, and `import` gets a `data:` module that passes those on. A `load`
// hook would do too, but breaks JSON imports on Deno 2.8. If Deno stops looking in that cache,
// `require` fails and names the path.

import Module from "node:module";

/** A module that is loaded, and the packages that it stands in for. */
export interface StandIn {
  /** One of those packages. */
  readonly name: string;
  readonly packages: RegExp;
  readonly exports: object;
}

/** The cache is filled each time, as a hot reloader empties it. */
function urlForRequire({ name, exports }: StandIn): string {
  const path = `/@ttykit/termios/${name}.cjs`;
  const { cache } = Module.createRequire(path);
  cache[path] ??= Object.assign(new Module(path), {
    filename: path,
    loaded: true,
    // A copy, as a package may add to what it has required.
    exports: { ...exports },
  });
  return `file://${path}`;
}

function urlForImport({ name, exports }: StandIn): string {
  const names = Object.keys(exports).filter((key) => key !== "default");
  const code = `import { createRequire } from "node:module";
    const all = createRequire("/")("${name}");
    export const { ${names.join(", ")} } = all;
    export default all.default;`;
  return `data:text/javascript,${encodeURIComponent(code)}`;
}

/** `npm:name@1.0.0` names a package too. */
function packageName(specifier: string): string {
  return specifier.replace(/^npm:\/?(@?[^@]+)(@[^/]*)?$/, "$1");
}

/** `require` is served at once, and `import` once this has resolved. */
export async function replacePackages(
  standIns: readonly StandIn[],
): Promise<void> {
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
      const url = isRequire ? urlForRequire(standIn) : urlForImport(standIn);
      return { url, shortCircuit: true };
    },
  });
  // On Deno 2.8, a package can import only a module that is loaded already.
  for (const standIn of standIns) await import(urlForImport(standIn));
}
