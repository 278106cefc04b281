// Debian packages for the emulated machines, through the host's own apt settings.

import { output, run } from "./programs.ts";

/** Downloads are kept here between runs. */
export const CACHE = `${
  Deno.env.get("XDG_CACHE_HOME") ?? `${Deno.env.get("HOME")}/.cache`
}/ttykit-termios`;

/** Installs those that are missing, which needs root. */
export async function install(...packages) {
  const { stdout } = await run("dpkg-query", [
    "-W",
    "-f=${db:Status-Status}\n",
    ...packages,
  ]);
  if (stdout === "installed\n".repeat(packages.length)) return;
  console.log(`Installing ${packages.join(", ")}`);
  const env = { DEBIAN_FRONTEND: "noninteractive" };
  await output("apt-get", ["update", "-qq"], { env });
  await output("apt-get", [
    "install",
    "-y",
    "-qq",
    "--no-install-recommends",
    ...packages,
  ], { env });
}

/** A folder in the cache. `fill` runs only if it is not there yet. */
export async function cached(name, fill) {
  const folder = `${CACHE}/${name}`;
  if (await Deno.stat(folder).catch(() => undefined)) return folder;
  await Deno.mkdir(CACHE, { recursive: true });
  const draft = await Deno.makeTempDir({ dir: CACHE });
  await fill(draft);
  await Deno.rename(draft, folder);
  return folder;
}

/** Unpacks packages into `folder` without installing them. */
export async function unpack(folder, packages, aptOptions = []) {
  await output("apt-get", [...aptOptions, "download", ...packages], {
    cwd: folder,
  });
  for (
    const { name } of [...Deno.readDirSync(folder)].filter(({ name }) =>
      name.endsWith(".deb")
    )
  ) {
    await output("dpkg-deb", ["-x", name, "."], { cwd: folder });
    await Deno.remove(`${folder}/${name}`);
  }
}

/** apt options that read another Debian suite from the host's mirror, and leave the host's lists alone. */
export async function otherSuite(suite, folder) {
  const [mirror] = /^\S+/.exec(
    await output("apt-get", [
      "indextargets",
      "--format",
      "$(REPO_URI)",
      "Label: Debian",
      "Identifier: Packages",
    ]),
  );
  await Deno.mkdir(`${folder}/lists/partial`, { recursive: true });
  await Deno.writeTextFile(
    `${folder}/sources.list`,
    `deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] ${mirror} ${suite} main\n`,
  );
  const options = [
    `Dir::Etc::SourceList=${folder}/sources.list`,
    "Dir::Etc::SourceParts=/dev/null",
    `Dir::State::Lists=${folder}/lists`,
    "Dir::State::Status=/dev/null",
    `Dir::Cache=${folder}`,
  ].flatMap((option) => ["-o", option]);
  await output("apt-get", [...options, "update", "-qq", "--error-on=any"]);
  return options;
}
