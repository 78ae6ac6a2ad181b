import { cpSync, mkdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { temporaryFolder } from "../../support/index.js";
import { execute } from "../install.js";

export const ROOT = fileURLToPath(new URL("../../../", import.meta.url));

/** The image's own folders. Here they stand under a temporary root. */
const IMAGE_PATH = /(?<=^|[\s="])\/(?:app|var\/lib\/duckgres)\b/g;

/**
 * Follows docker/Dockerfile with no Docker: each stage is a clean folder, and its commands run on this machine's
 * Node.js. Gives the last stage's `{ cwd, env, entrypoint, healthcheck, user }`.
 */
export async function buildImage(buildArguments) {
  const text = readFileSync(join(ROOT, "docker/Dockerfile"), "utf8");
  const lines = text
    .replaceAll("\\\n", "")
    .split("\n")
    .filter((line) => /^[A-Z]/.test(line));
  const context = readFileSync(join(ROOT, "docker/Dockerfile.dockerignore"), "utf8").match(/(?<=^!).*/gm);
  const stages = {};
  let stage;
  const rooted = (words) => words.replace(IMAGE_PATH, (path) => stage.root + path);
  const assignments = (words) => Object.fromEntries(words.split(/\s+/).map((pair) => pair.split("=")));

  const instructions = {
    FROM(words) {
      stage = stages[words.split(" AS ")[1]] = { root: temporaryFolder(), env: {}, args: {} };
    },
    WORKDIR(path) {
      stage.cwd = stage.root + path;
      mkdirSync(stage.cwd, { recursive: true });
    },
    COPY(words) {
      const from = stages[/--from=(\w+)/.exec(words)?.[1]];
      const sources = words.split(" ").filter((word) => !word.startsWith("--"));
      const target = sources.pop();
      for (const source of sources) {
        if (from && rooted(source) === source) continue; // A file of the base image.
        if (!from && !context.includes(source)) throw new Error(`${source} is not in the build's context`);
        const destination = resolve(stage.cwd ?? "", rooted(target), target.endsWith("/") ? source : "");
        cpSync(join(from?.root ?? ROOT, source), destination, { recursive: true, verbatimSymlinks: true });
      }
    },
    RUN: (command) =>
      execute("sh", ["-c", rooted(command)], { cwd: stage.cwd, env: { ...process.env, ...stage.args, ...stage.env } }),
    ARG: (words) => Object.assign(stage.args, assignments(words), buildArguments),
    ENV: (words) => Object.assign(stage.env, assignments(rooted(words))),
    USER: (user) => Object.assign(stage, { user }),
    ENTRYPOINT: (json) => Object.assign(stage, { entrypoint: JSON.parse(rooted(json)) }),
    HEALTHCHECK: (words) => Object.assign(stage, { healthcheck: JSON.parse(words.split(" CMD ")[1]) }),
    VOLUME() {},
    EXPOSE() {},
  };
  for (const line of lines) {
    const [, name, words] = /^(\w+) +(.*)$/.exec(line);
    await instructions[name](words);
  }
  return stage;
}
