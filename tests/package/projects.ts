// New projects outside the checkout, and the ways in which they get the package.

import { DENO, output, repoPath, tempPath } from "../support/programs.ts";

// An older Deno does not use the system's certificates by itself.
Deno.env.set("DENO_TLS_CA_STORE", "mozilla,system");

/** Each file is text, or a value to write as JSON. */
export function writeFiles(cwd, files) {
  for (const [name, value] of Object.entries(files)) {
    const text = typeof value === "string" ? value : JSON.stringify(value);
    Deno.writeTextFileSync(`${cwd}/${name}`, text);
  }
}

export function newProject(name, files = {}) {
  const cwd = tempPath(name);
  Deno.mkdirSync(cwd);
  writeFiles(cwd, files);
  return cwd;
}

/** The code blocks of one language on a page of the manual. */
export function blocksIn(page, language) {
  const blocks = Deno.readTextFileSync(repoPath(page))
    .matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, "gm"));
  return Array.from(blocks, ([, lines]) => lines);
}

/** The README's deno.json, for a clone at that path. */
export function linkedConfig(path) {
  const [json] = blocksIn("README.md", "json");
  return JSON.parse(json.replace("/path/to/termios", path));
}

export const npmInstall = (cwd, names, env = {}) =>
  output("npm", ["install", "--no-audit", "--save-exact", ...names], {
    cwd,
    env,
  });

const made = new Map();

/** The path of something that is made only once. */
async function makeOnce(name, make) {
  if (!made.has(name)) made.set(name, make(tempPath(name)));
  await made.get(name);
  return tempPath(name);
}

export const clone = () =>
  makeOnce(
    "clone",
    (path) => output("git", ["clone", "--quiet", repoPath(""), path]),
  );

export const pack = () =>
  makeOnce(
    "termios.tgz",
    (path) =>
      output(DENO, ["pack", "--allow-dirty", "-o", path], {
        cwd: repoPath(""),
      }),
  );

/** The path of that version's executable, for Linux. */
export async function olderDeno(version) {
  const arch = Deno.build.arch === "x86_64" ? "x64" : "arm64";
  const name = `@deno/linux-${arch}-glibc`;
  const folder = await makeOnce(
    `deno-${version}`,
    (path) =>
      output("npm", [
        "install",
        "--no-audit",
        "--prefix",
        path,
        `${name}@${version}`,
      ]),
  );
  return `${folder}/node_modules/${name}/deno`;
}

export const serveSource = () =>
  Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    ({ url }) =>
      new Response(
        Deno.readFileSync(repoPath(new URL(url).pathname.slice(1))),
        { headers: { "content-type": "application/typescript" } },
      ),
  );
