// An open DuckDB transaction rules out the attempt in 64 bits, so the two sessions run different SQL.
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { useServer } from "../support/index.js";

const { server, client } = await useServer({
  setup: `CREATE TABLE amounts (id int, a numeric(15,2), b numeric(18,9), c numeric(4,1), n bigint, f float8);
    INSERT INTO amounts VALUES (1, 19.99, 0.5, -2.5, 3, 0.25), (2, -0.05, 1.000000001, 0, -70, 8), (3, NULL, 2, 9.9, NULL, 1),
      (4, 9999999999.99, 99999.5, 999.9, 999999999999999999, -3), (5, -9999999999999.99, -0.000000001, 1, -9223372036854775807, 0)`,
});

const FORMS = [
  ...["$ * $", "$ * $", "$ + $", "$ - $", "$ / nullif($, 0)", "$ % nullif($, 0)", "- $", "round($, 1)", "round($, -2)"],
  ...[
    "ceil($)",
    "trunc($, 3)",
    "coalesce($, $)",
    "greatest($, $)",
    "CASE WHEN $ > $ THEN $ ELSE $ END",
    "(ARRAY[$, $])[2]",
  ],
];
const QUERIES = [
  ...["SELECT $, ($)::text, ($)::float8 + f FROM t ORDER BY id", "SELECT sum($), avg($), min($) FROM t"],
  ...["SELECT id FROM t WHERE $ IN ($, $) OR $ < 5 ORDER BY $, id", "SELECT $ FROM t UNION SELECT $ FROM t ORDER BY 1"],
];

const filled = (forms, part) =>
  fc
    .constantFrom(...forms)
    .chain((form) =>
      fc
        .tuple(...form.match(/\$/g).map(() => part))
        .map((parts) => parts.reduce((text, each) => text.replace("$", `(${each})`), form)),
    );
const leaf = fc.constantFrom("a", "b", "c", "n::numeric", "1.5", "100.000");
const expression = (depth) => (depth === 0 ? leaf : fc.oneof(leaf, filled(FORMS, expression(depth - 1))));

test("decimal arithmetic gives the same answer whether or not it is first tried in 64 bits", async () => {
  const wide = await server.connect();
  const property = fc.asyncProperty(
    filled(QUERIES, expression(2)),
    fc.integer({ min: 3, max: 5 }),
    async (query, rows) => {
      const sql = `WITH t AS (SELECT * FROM amounts WHERE id <= ${rows}) ${query}`;
      await wide.rows("ROLLBACK; BEGIN ISOLATION LEVEL REPEATABLE READ");
      const [expected, actual] = await Promise.all([wide.query(sql), client.query(sql)]);
      fc.pre(!expected.error);
      assert.ifError(actual.error);
      assert.deepEqual(actual.rows, expected.rows);
    },
  );
  await fc.assert(property, {
    seed: Number(process.env.SEED ?? 1),
    numRuns: Number(process.env.RUNS ?? 40),
    includeErrorInReport: true,
  });
});
