// DuckDB's own postgres extension as the client: it reads through binary COPY, and changes rows by ctid.
import { extensionDirectory, plainDuckDb } from "../../support/extensions.js";
import { compareSuites, sharedQueries } from "../compare.js";

function attached(statements) {
  return async (env, server) => {
    const duckdb = await plainDuckDb(await extensionDirectory("postgres_scanner"));
    try {
      await duckdb.rows(`LOAD postgres_scanner; ATTACH '${server.url(env.PGUSER)}' AS remote (TYPE postgres)`);
      const lines = [];
      for (const sql of statements) {
        const answer = duckdb.rows(sql).then((rows) => `${sql}: ${JSON.stringify(rows)}`);
        lines.push(await answer.catch((error) => `FAILED ${sql}: ${error.message}`));
      }
      return lines.join("\n");
    } finally {
      duckdb.close();
    }
  };
}

// The extension takes every array of a query to have one dimension, and fails on PostgreSQL too if it has more.
const flatQueries = sharedQueries().filter((sql) => !sql.includes("array[["));

compareSuites({
  queries: attached(flatQueries.map((sql) => `FROM postgres_query('remote', $sql$${sql}$sql$)`)),
  catalog: attached([
    "FROM (SHOW ALL TABLES) WHERE schema IN ('public', 'sales', 'stock') ORDER BY ALL",
    "DESCRIBE remote.stock.items",
    "FROM remote.stock.items ORDER BY id",
  ]),
  features: attached([
    "FROM remote.customers WHERE id > 1 AND email >= 'b' ORDER BY id",
    "CREATE TABLE remote.copied AS SELECT range AS id, 'row ' || range AS note, [range] AS list FROM range(5000)",
    "UPDATE remote.copied SET note = NULL WHERE id % 1000 = 0",
    "DELETE FROM remote.copied WHERE id >= 4000",
    "SELECT count(*), count(note), sum(list[1]) FROM remote.copied",
    "DROP TABLE remote.copied",
  ]),
});
