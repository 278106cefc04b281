import { repoPath } from "./programs.ts";

const folder = repoPath("tests/fixtures/abi");

/** Layouts and constants that a compiler computed from each system's headers. */
export const ABI_FIXTURES = [...Deno.readDirSync(folder)]
  .map(({ name }) => JSON.parse(Deno.readTextFileSync(`${folder}/${name}`)))
  .map((fixture) => ({
    ...fixture,
    os: fixture.target.split("-")[0],
    arch: fixture.target.split("-")[1],
  }))
  .sort((a, b) => a.target.localeCompare(b.target));
