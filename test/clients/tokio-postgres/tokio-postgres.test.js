import { join } from "node:path";
import { beside, compareSuites, programSuites } from "../compare.js";
import { CACHE, execute } from "../install.js";

async function build() {
  const target = join(CACHE, "tokio-postgres");
  await execute("cargo", ["build", "--quiet", "--locked", "--target-dir", target], { cwd: beside(import.meta, ".") });
  return { command: [join(target, "debug/suites")] };
}

compareSuites(programSuites(["queries", "features"], build));
