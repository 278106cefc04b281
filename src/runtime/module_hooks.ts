// Putting a module of ours in the place of an npm package.
//
// From Deno 2.8, a `resolve` hook sees each `import` and `require`. An `import` takes our
// module's URL, but `require` takes no remote one. So it gets a path that no file has, whose
// exports are in its cache already. A `load` hook would do too, but breaks JSON imports on
// Deno 2.8. If Deno stops looking in that cache, `require` fails and names the path.

import * as nodeModule from "node:module";

/** A module that is loaded, and the packages that it stands in for. */
export interface StandIn {
  readonly packages: RegExp;
  readonly url: string;
  readonly exports: object;
}

interface Context {
  conditions: string[];
}

type Resolve = (specifier: string, context: Context) => object;

/** Declared here, as an older Deno's types lack it. */
interface Hooks {
  registerHooks?(hooks: {
    resolve(specifier: string, context: Context, next: Resolve): object;
  }): void;
}

function cachePath({ url }: StandIn): string {
  return `/@ttykit/termios/${url.split("/").pop()}.cjs`;
}

/** `npm:name@1.0.0` names a package too. */
function packageName(specifier: string): string {
  return specifier.replace(/^npm:\/?(@?[^@]+)(@[^/]*)?$/, "$1");
}

/** Gives false, and changes nothing, on a Deno that has no hooks. */
export function replacePackages(standIns: readonly StandIn[]): boolean {
  const { registerHooks } = nodeModule as unknown as Hooks;
  if (registerHooks === undefined) return false;
  for (const standIn of standIns) {
    const id = cachePath(standIn);
    // A copy, as a package may add to what it has required.
    const exports = { ...standIn.exports };
    const entry = { id, filename: id, loaded: true, exports };
    Reflect.set(nodeModule.createRequire(id).cache, id, entry);
  }
  registerHooks({
    resolve(specifier, context, next): object {
      const name = packageName(specifier);
      const standIn = standIns.find(({ packages }) => packages.test(name));
      if (standIn === undefined) return next(specifier, context);
      const isRequire = context.conditions.includes("require");
      const url = isRequire ? `file://${cachePath(standIn)}` : standIn.url;
      return { url, shortCircuit: true };
    },
  });
  return true;
}
