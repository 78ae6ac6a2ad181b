// Makes a checkout runnable: installs the locked packages and compiles, unless that is done already.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const readJson = (...path) => JSON.parse(readFileSync(join(root, ...path), "utf8"));
/** Says when the sources of the last good build were changed. */
const STAMP = join(root, "dist/.sources-changed");

function npm(...args) {
  // Output goes to stderr because scripts read the archive's name from the stdout of `npm pack`.
  const { status } = spawnSync("npm", args, { cwd: root, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

function isInstalled(name) {
  const folder = `node_modules/${name}`;
  if (!existsSync(join(root, folder, "package.json"))) return false;
  return readJson(folder, "package.json").version === readJson("package-lock.json").packages[folder].version;
}

const { dependencies, devDependencies } = readJson("package.json");
if (!Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  // The flags undo what an outer `npm install --global` or `npm pack --dry-run` passes down in the environment.
  npm(
    "install",
    "--no-save",
    "--include=dev",
    "--ignore-scripts",
    "--global=false",
    "--dry-run=false",
    "--prefix",
    root,
  );
}

const sources = readdirSync(join(root, "src"), { recursive: true }).map((file) => join("src", file));
const times = ["src", "tsconfig.json", "package.json", ...sources].map((file) => statSync(join(root, file)).ctimeMs);
const changed = String(Math.max(...times));
if (!existsSync(STAMP) || readFileSync(STAMP, "utf8") !== changed) {
  npm("run", "--silent", "build");
  writeFileSync(STAMP, changed);
}
