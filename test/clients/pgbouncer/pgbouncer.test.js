import { chmodSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { freePort, Program, temporaryFolder } from "../../support/processes.js";
import { compareSuites, psql, sharedQueries } from "../compare.js";

/** Runs each script in a session of its own, through a pool of one connection to the server. */
function throughPool(mode, scripts) {
  return async (env) => {
    const [folder, port] = [temporaryFolder(), await freePort()];
    chmodSync(folder, 0o755);
    writeFileSync(join(folder, "users.txt"), `"${env.PGUSER}" "${env.PGPASSWORD}"\n`);
    writeFileSync(
      join(folder, "pgbouncer.ini"),
      `[databases]
* = host=${env.PGHOST} port=${env.PGPORT}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = users.txt
server_tls_sslmode = require
default_pool_size = 1
pool_mode = ${mode}
${process.getuid() === 0 ? "user = nobody" : ""}
`,
    );
    const pool = new Program("/usr/sbin/pgbouncer", ["pgbouncer.ini"], { cwd: folder });
    try {
      await pool.until(() => pool.output.includes("process up"), "PgBouncer started");
      const outputs = [];
      for (const script of scripts) outputs.push(await psql(script, { ...env, PGPORT: port, PGSSLMODE: "disable" }));
      return outputs.join("");
    } finally {
      await pool.stop("SIGKILL");
    }
  };
}

const LEAVE_STATE = `set search_path = sales; set timezone = 'Asia/Tokyo';
create temporary table scratch (n int); prepare one as select 1; select pg_advisory_lock(1);`;
const FIND_STATE = `show search_path; show timezone; select to_regclass('scratch');
select count(*) from pg_prepared_statements; select count(*) from pg_locks where locktype = 'advisory';`;

compareSuites({
  queries: throughPool("transaction", [`${sharedQueries().join(";\n")};`]),
  features: throughPool("session", [LEAVE_STATE, FIND_STATE]),
  "transaction pooling": throughPool("transaction", [
    "set timezone = 'Asia/Tokyo'; begin; update customers set name = 'Al' where id = 1; commit; show timezone;",
    "show timezone; select name from customers where id = 1;",
  ]),
});
