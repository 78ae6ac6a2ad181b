// Random queries get the same answer as on PostgreSQL. SEED and RUNS explore further than the default.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import fc from "fast-check";
import { toSql } from "pgsql-ast-parser";
import { startPostgres, startServer } from "../support/index.js";
import { QUERIES, SETUP } from "./grammar.js";

const seed = Number(process.env.SEED ?? 1);
const numRuns = Number(process.env.RUNS ?? 150);

const [FLOAT8, NUMERIC] = [701, 1700];
const OUT_OF_RANGE = "22003";

let servers = [];
let clients;
before(async () => {
  servers = await Promise.all([startPostgres(), startServer()]);
  clients = await Promise.all(servers.map((server) => server.connect()));
  await Promise.all(clients.map((client) => client.rows(SETUP)));
});
after(() => Promise.all(servers.map((server) => server.stop())));

/** Trailing zeros and the last digits of a rounded number are known differences. */
function isSameNumber(expected, actual) {
  return expected !== null && actual !== null && Math.abs(expected - actual) <= Math.abs(expected) * 1e-13;
}

function assertSame(expected, actual) {
  const describe = ({ columns }) => columns.map(({ name, dataTypeID }) => ({ name, dataTypeID }));
  assert.equal(actual.error?.message, undefined);
  assert.deepEqual(describe(actual), describe(expected));
  const rows = actual.rows.map((row, index) =>
    row.map((value, column) => {
      const wanted = expected.rows[index]?.[column];
      return [FLOAT8, NUMERIC].includes(expected.columns[column].dataTypeID) && isSameNumber(wanted, value)
        ? wanted
        : value;
    }),
  );
  assert.deepEqual(rows, expected.rows);
}

for (const [name, queries] of Object.entries(QUERIES)) {
  test(name, () =>
    fc.assert(
      fc.asyncProperty(
        queries.map((query) => toSql.statement(query)),
        async (sql) => {
          const [expected, actual] = await Promise.all(clients.map((client) => client.query(sql)));
          // Whether an overflow is reached depends on each planner's order of evaluation.
          fc.pre(expected.error?.code !== OUT_OF_RANGE);
          assert.equal(expected.error?.message, undefined, "the grammar made a query that PostgreSQL refuses");
          assertSame(expected, actual);
        },
      ),
      { seed, numRuns, maxSkipsPerRun: 1, includeErrorInReport: true },
    ),
  );
}
