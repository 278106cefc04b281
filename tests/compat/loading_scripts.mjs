// How the addons load, as scripts with their answers. Each is given a project's `require`.

/** As a hot reloader does. Some walk each module's children first. */
function purge(require, id) {
  const { children } = require.cache[id];
  delete require.cache[id];
  for (const child of children) {
    if (child.id in require.cache) purge(require, child.id);
  }
}

export const SCRIPTS = [
  ["both load again once require.cache is purged", (require) => {
    const names = {
      "node-pty": "spawn",
      "@serialport/bindings-cpp": "autoDetect",
    };
    return Object.entries(names).map(([name, member]) => {
      const first = require(name);
      const isCached = require(name) === first;
      purge(require, require.resolve(name));
      const second = require(name);
      for (const id of Object.keys(require.cache)) delete require.cache[id];
      return [isCached, typeof second[member], typeof require(name)[member]];
    });
  }, Array(2).fill([true, "function", "function"])],
];
