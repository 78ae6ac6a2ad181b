import { join } from "node:path";
import { beside, compareSuites, programSuites } from "../compare.js";
import { CACHE, execute } from "../install.js";

async function build() {
  const program = join(CACHE, "pgx");
  await execute("go", ["build", "-buildvcs=false", "-o", program, "."], { cwd: beside(import.meta, ".") });
  return { command: [program] };
}

compareSuites(programSuites(["queries", "features"], build));
