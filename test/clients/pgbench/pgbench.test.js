import { compareSuites, psql } from "../compare.js";
import { execute } from "../install.js";

const COUNTS = "select (select count(*) from pgbench_accounts), (select count(*) from pgbench_tellers)";
const BALANCED = "select (select sum(abalance) from pgbench_accounts) = sum(delta), count(*) from pgbench_history";

/** The lines of the report that hold no timing. */
async function pgbench(env, ...args) {
  const report = await execute("pgbench", args, { env });
  return report.split("\n").filter((line) => /^(query mode|number of (failed )?transactions)/.test(line));
}

compareSuites({
  async features(env) {
    await execute("pgbench", ["--initialize", "--quiet", "--foreign-keys"], { env });
    const lines = [await psql(COUNTS, env), await psql("\\d pgbench_accounts", env)];
    for (const protocol of ["simple", "extended", "prepared"]) {
      lines.push(...(await pgbench(env, "--select-only", `--protocol=${protocol}`, "--client=4", "--transactions=50")));
    }
    lines.push(...(await pgbench(env, "--transactions=20")), await psql(BALANCED, env));
    return lines.join("\n");
  },
});
