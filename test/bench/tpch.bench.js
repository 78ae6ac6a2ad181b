import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { extensionDirectory, plainDuckDb, startServer, temporaryFolder } from "../support/index.js";

const [REWRITTEN, PASSTHROUGH] = ["postgres", "raw"];
const NUMERIC = 1700;
/** PostgreSQL only checks the answers, so it gets no more data than this. Without these indexes it would take far longer. */
const MOST_CHECKED_SCALE = 1;
const INDEXES = ["lineitem (l_partkey)", "lineitem (l_orderkey)", "orders (o_custkey)"];

/** Generates the data, and writes each table to files that fit in one CopyData each. */
async function generate(scale, format) {
  const duckdb = await plainDuckDb(await extensionDirectory("tpch"));
  await duckdb.rows(`LOAD tpch; CALL dbgen(sf = ${scale})`);
  const folder = temporaryFolder();
  const tables = [];
  for (const [name, definition] of await duckdb.rows("SELECT table_name, sql FROM duckdb_tables()")) {
    const own = join(folder, name);
    await duckdb.rows(`COPY ${name} TO '${own}' (FORMAT ${format}, FILE_SIZE_BYTES '100MB')`);
    const files = readdirSync(own).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
    tables.push({ name, definition, files: files.map((file) => join(own, file)) });
  }
  const queries = (await duckdb.rows("SELECT query FROM tpch_queries() ORDER BY query_nr")).flat();
  return { duckdb, tables, queries };
}

async function checkAnswers(bench) {
  const scale = Math.min(bench.scale, MOST_CHECKED_SCALE);
  const { duckdb, tables, queries } = await generate(scale, "csv");
  duckdb.close();
  const clients = await Promise.all([bench.postgres.connect(), bench.server.connect()]);
  for (const client of clients) {
    for (const { name, definition, files } of tables) {
      await client.rows(definition);
      for (const file of files)
        assert.ifError((await client.query(`COPY ${name} FROM STDIN (FORMAT csv, HEADER)`, readFileSync(file))).error);
    }
  }
  await clients[0].rows(`${INDEXES.map((index) => `CREATE INDEX ON ${index};`).join("")} ANALYZE`);
  for (const [index, query] of queries.entries()) {
    const [expected, actual] = await Promise.all(clients.map((client) => client.query(query)));
    assert.ifError(expected.error ?? actual.error);
    // A numeric may differ in its trailing zeros.
    const trimmed = (value, column) =>
      column.dataTypeID === NUMERIC ? value?.replace(/\.0*$|(?<=\.\d*[1-9])0+$/, "") : value;
    const values = ({ rows, columns }) => rows.map((row) => row.map((value, at) => trimmed(value, columns[at])));
    assert.deepEqual(values(actual), values(expected), `TPC-H query ${index + 1}`);
  }
  console.log(`\nTPC-H at scale factor ${scale}: all ${queries.length} answers are PostgreSQL's`);
}

/** The best time of each runner for each query, in milliseconds. They take turns, so that load hits all alike. */
async function measure(runners, queries, runs) {
  const times = [];
  for (const query of queries) {
    const best = runners.map(() => Infinity);
    for (let round = 0; round < runs; round++) {
      for (const [index, runner] of runners.entries()) {
        const start = performance.now();
        await runner.rows(query);
        best[index] = Math.min(best[index], performance.now() - start);
      }
    }
    times.push(best);
  }
  return times;
}

function report(scale, times) {
  const line = (label, cells) => console.log(`  ${label.padEnd(8)}${cells.map((cell) => cell.padStart(16)).join("")}`);
  const row = (label, [rewritten, passthrough, inProcess]) => {
    const milliseconds = [rewritten, passthrough, inProcess].map((time) => `${time.toFixed(0)} ms`);
    line(label, [...milliseconds, `${(100 * (rewritten / passthrough - 1)).toFixed(1)}%`]);
  };
  console.log(`\nTPC-H at scale factor ${scale} (target: the rewrites cost under 5%)`);
  line("", ["rewritten", "passthrough", "in process", "cost"]);
  for (const [index, best] of times.entries()) row(`Q${index + 1}`, best);
  row(
    "all",
    times.reduce((total, best) => total.map((sum, index) => sum + best[index])),
  );
}

/** The 22 queries through the PostgreSQL tier, against the same text in passthrough and in DuckDB alone. */
export default async function tpch(bench) {
  await checkAnswers(bench);
  const { duckdb, tables, queries } = await generate(bench.scale, "parquet");
  const users = [REWRITTEN, PASSTHROUGH];
  const server = await startServer({
    config: {
      users: Object.fromEntries(users.map((user) => [user, { password: user, superuser: true }])),
      passthrough_users: [PASSTHROUGH],
    },
  });
  try {
    const clients = await Promise.all(users.map((user) => server.connect(user)));
    for (const client of clients) {
      for (const { name, definition, files } of tables) {
        await client.rows(
          `${definition} INSERT INTO ${name} SELECT * FROM read_parquet([${files.map((file) => `'${file}'`)}])`,
        );
      }
      await client.rows("CHECKPOINT");
    }
    report(bench.scale, await measure([...clients, duckdb], queries, bench.runs));
  } finally {
    duckdb.close();
    await server.stop();
  }
}
