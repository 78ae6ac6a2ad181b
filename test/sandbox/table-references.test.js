// The gate finds tables by tokens. DuckDB's own parser says where they really are.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import fc from "fast-check";
import { tokenize } from "../../dist/engine/tokens.js";
import { tableReferences } from "../../dist/sandbox/table-references.js";
import { plainDuckDb } from "../support/index.js";

const duckdb = await plainDuckDb();
after(() => duckdb.close());

/** Each `@` becomes a file's name of its own. */
const FILE = "@";

const { query } = fc.letrec((tie) => {
  const fill = (template) =>
    fc
      .tuple(...template.split(/<(\w+)>/).map((part, index) => (index % 2 ? tie(part) : fc.constant(part))))
      .map((parts) => parts.join(""));
  const anyOf = (...templates) => fc.oneof({ maxDepth: 4, depthIdentifier: "sql" }, ...templates.map(fill));
  return {
    text: fc.constantFrom(
      `'${FILE}'`,
      `e'${FILE}'`,
      `$$${FILE}$$`,
      `$q$${FILE}$q$`,
      `''\n'${FILE}'`,
      `/* /* ' */ */ '${FILE}'`,
      `-- '\n'${FILE}'`,
    ),
    value: anyOf(
      "<text>",
      "e'\\' FROM ' || <text>",
      "t.where",
      "t.from",
      "(<query>)",
      "f(<value>, <value>)",
      "[<value>, <value>]",
      "{'k': <value>, 'l': <value>}",
      "(<value> IS DISTINCT FROM <value>)",
      "trim(BOTH <text> FROM <value>)",
      "substring(<text> FROM <value>)",
      "mode() WITHIN GROUP (ORDER BY <value> DESC, <value>)",
      "(<text> IN (<value>, <value>))",
    ),
    table: anyOf(
      "<text>",
      `"${FILE}"`,
      `"${FILE}"(<value>, <value>)`,
      `LATERAL system.main."${FILE}"(<value>)`,
      "values",
      "ONLY <text>",
      "a: <text>",
      "<text> AS trim(b, c)",
      "(<query>)",
      "(<table> CROSS JOIN <table>)",
      "VALUES (<value>, <value>), (<value>, <value>) v",
      "<table> JOIN <table> ON <value>",
      "<table> ASOF JOIN <table> USING (a, b)",
      "<text> PIVOT (sum(a) FOR b IN (<text>, <text>))",
    ),
    query: anyOf(
      "FROM <table>",
      "SELECT <value> AS from, <value> FROM <table>, <table>",
      "SELECT DISTINCT <value> FROM <table> WHERE <value> GROUP BY <value>, <value>",
      "FROM <table>, <table> SELECT <value>, <value>",
      "FROM <table> ORDER BY <value> DESC, <value>",
      "WITH a AS (<query>), b(c) AS (<query>) FROM <table>",
      "(FROM <table>) UNION VALUES (<value>), (<value>)",
      "TABLE <text>",
      "FROM (DESCRIBE <text>)",
      "FROM (SUMMARIZE FROM <table>)",
      "FROM (UNPIVOT <table> ON a, b)",
    ),
  };
});

function tablesInTree(node) {
  if (typeof node !== "object" || node === null) return [];
  const own = { BASE_TABLE: node.table_name, TABLE_FUNCTION: node.function?.function_name }[node.type] ?? [];
  return [own, Object.values(node).flatMap(tablesInTree)].flat();
}

const filesAmong = (names) => [...new Set(names.filter((name) => /^f\d+\.csv$/.test(name)))].sort();

test("the names found are exactly those that DuckDB parses as tables and table functions", async () => {
  let parsed = 0;
  const agrees = async (template) => {
    let count = 0;
    const sql = template.replaceAll(FILE, () => `f${count++}.csv`);
    const [[json]] = await duckdb.rows("SELECT json_serialize_sql($1::VARCHAR)", [sql]);
    const tree = JSON.parse(json);
    if (tree.error) return;
    parsed++;
    const found = (await tableReferences(tokenize(sql))).map(
      ({ token, parts, name }) => name ?? (token ?? parts.at(-1)).text,
    );
    assert.deepEqual(filesAmong(found), filesAmong(tablesInTree(tree)), sql);
  };
  await fc.assert(fc.asyncProperty(query, agrees), { seed: 6, numRuns: 600 });
  assert.ok(parsed > 400, `only ${parsed} statements were valid`);
});
