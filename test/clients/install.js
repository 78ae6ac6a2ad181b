// Installs what the clients need. Everything but Debian's packages goes into .cache/clients, and is reused from there.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Program } from "../support/processes.js";

export const CACHE = fileURLToPath(new URL("../../.cache/clients/", import.meta.url));

export function execute(command, args, options) {
  return new Program(command, args, options).succeeded();
}

export const isOnPath = (command) => spawnSync("which", [command], { stdio: "ignore" }).status === 0;
const isInstalled = (name) =>
  /^Status: install ok installed$/m.test(spawnSync("dpkg-query", ["--status", name], { encoding: "utf8" }).stdout);

/** Each line of a packages.txt is a package, and perhaps a command that makes it unnecessary when it is on the PATH. */
export async function installDebianPackages(lines) {
  const missing = [...new Set(lines.filter(Boolean))]
    .map((line) => line.split(" "))
    .filter(([name, command]) => !(command && isOnPath(command)) && !isInstalled(name))
    .map(([name]) => name);
  if (missing.length === 0) return;
  if (process.getuid() !== 0) throw new Error(`install these first: sudo apt-get install ${missing.join(" ")}`);
  console.log(`installing ${missing.join(" ")}`);
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  await execute("apt-get", ["update"], { env });
  await execute("apt-get", ["install", "--yes", "--no-install-recommends", ...missing], { env });
}

/** A folder that `fill` has filled, once for each `contents`. It appears only when complete. */
export async function cachedFolder(name, contents, fill) {
  const folder = join(CACHE, `${name}-${createHash("sha256").update(contents).digest("hex").slice(0, 12)}`);
  if (!existsSync(folder)) {
    mkdirSync(CACHE, { recursive: true });
    const partial = mkdtempSync(`${folder}.partial-`);
    try {
      await fill(partial);
      // Another test file may have filled it meanwhile.
      if (!existsSync(folder)) renameSync(partial, folder);
    } finally {
      rmSync(partial, { recursive: true, force: true });
    }
  }
  return folder;
}

/** The environment in which `python3` imports these packages, and this folder's steps.py. */
export async function pythonEnvironment(name, requirements) {
  const packages = await cachedFolder(name, requirements.join(" "), (target) =>
    execute("python3", ["-m", "pip", "install", "--quiet", "--no-compile", "--target", target, ...requirements]),
  );
  // Where bytecode is turned off, compiling the imports again takes most of each run.
  return { PYTHONPATH: `${packages}:${fileURLToPath(new URL(".", import.meta.url))}`, PYTHONDONTWRITEBYTECODE: "" };
}
