import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { temporaryFolder } from "../../support/processes.js";
import { beside } from "../compare.js";
import { execute, pythonEnvironment } from "../install.js";

// From 1.12 on, installing dbt-core downloads a parser from outside PyPI.
const REQUIREMENTS = ["dbt-core==1.11.16", "dbt-postgres==1.11.0"];

/** A copy of the project, for the database that `env` names. It reads the shop's tables. */
export async function dbtProject(env) {
  const folder = temporaryFolder();
  cpSync(beside(import.meta, "project"), folder, { recursive: true });
  const python = await pythonEnvironment("dbt", REQUIREMENTS);
  const options = { cwd: folder, env: { ...env, ...python, DO_NOT_TRACK: "1" } };
  const artifact = (name) => JSON.parse(readFileSync(join(folder, "target", name), "utf8"));
  return {
    artifact,
    /** Gives the outcome of each node. */
    async run(...args) {
      await execute("python3", ["-c", "from dbt.cli.main import cli; cli()", ...args], options);
      return artifact("run_results.json")
        .results.map(({ unique_id, status, message }) => `${unique_id}: ${status} ${message}`)
        .sort();
    },
  };
}
