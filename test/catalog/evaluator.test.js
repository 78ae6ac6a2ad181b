// The evaluator must give DuckDB's answer or decline. EVALUATOR_RUNS=20000 tries more random queries.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import fc from "fast-check";
import { readsOnlyCatalog } from "../../dist/catalog/index.js";
import { arrayOf, parseText, T } from "../../dist/types/index.js";
import { openSession } from "./both-ways.js";
import { randomQuery } from "./random-queries.js";

const session = await openSession();
after(() => session.close());
await session.run(`
  CREATE TABLE customers (id serial PRIMARY KEY, email varchar(80) NOT NULL UNIQUE, "näme 😀" text COLLATE "C");
  CREATE TABLE orders (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, customer int REFERENCES customers,
    total numeric(12,2) DEFAULT 0 CHECK (total >= 0), waited interval day to second, tags text[]);
  CREATE VIEW big_orders AS SELECT * FROM orders WHERE total > 100;
  COMMENT ON COLUMN orders.total IS 'it''s gross'`);

/** The statements of one part of evaluator.sql. */
function listed(part) {
  const [, text] = readFileSync(new URL("evaluator.sql", import.meta.url), "utf8").split(`-- ${part}\n`);
  return text.split("\n\n")[0].trim().replace(/;$/, "").split(";\n");
}

/** Gives false if the evaluator declined. Each query with ORDER BY has no ties. */
async function agrees(query) {
  const { rows, declined } = await session.evaluate(query);
  if (declined) return false;
  const arranged = (all) => (/ORDER BY[^)]*$/.test(query.sql) ? all : all.map((row) => JSON.stringify(row)).sort());
  assert.deepEqual(arranged(rows), arranged(await session.inDuckDb(query)), query.sql);
  return true;
}

test("each construct that the evaluator knows gives DuckDB's answer", async () => {
  for (const sql of listed("Evaluated, in DuckDB's SQL")) assert.ok(await agrees({ sql }), `declined: ${sql}`);
});

test("the queries of tools are evaluated, and give DuckDB's answer", async () => {
  for (const text of listed("Evaluated, in PostgreSQL's SQL")) {
    const plan = await session.compile(text);
    assert.ok(readsOnlyCatalog(plan) && (await agrees(plan)), `declined: ${text}`);
  }
});

test("what the evaluator cannot be sure of, or would take long over, is declined", async () => {
  const manyTables = `SELECT 1 FROM ${Array.from({ length: 400 }, (_, index) => `range(1) t${index}`).join()}`;
  for (const sql of [...listed("Declined"), manyTables]) assert.ok((await session.evaluate({ sql })).declined, sql);
});

test("parameters are told from the literals of a query", async () => {
  const sql = `SELECT relname, 'a', 12345 FROM duckgres_catalog('pg_class')
    WHERE relname = $1::VARCHAR OR list_contains($2::UINTEGER[], oid) OR oid = $3::BIGINT`;
  const values = [parseText("orders", T.text), parseText("{1259,NULL}", arrayOf(T.oid)), parseText("1247", T.int8)];
  const columns = [T.text, T.text, T.int4].map((type) => ({ type }));
  assert.ok(await agrees({ sql, values, columns }));
});

test("a query of parameters alone gives DuckDB's answer, and DuckDB words its errors", async () => {
  const plan = await session.compile("SELECT $1::int + 1, $2::text || $1, $3::bigint * 2, NOT $4");
  const query = (...texts) => {
    const values = plan.parameters.map((type, at) =>
      texts[at] === null ? { datum: null, type } : parseText(texts[at], type),
    );
    return { ...plan, values };
  };
  assert.ok(await agrees(query("-7", "é'", "3000000000", "t")));
  assert.ok(await agrees(query(null, null, null, null)));
  assert.ok((await session.evaluate(query("2147483647", "", "0", "f"))).declined);
});

test("the evaluator sees each change of the schema", async () => {
  const text = `SELECT n.nspname, c.relname, c.relhastriggers, a.attname, t.typname, u.typname, k.conname
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace JOIN pg_attribute a ON a.attrelid = c.oid
    JOIN pg_type t ON t.oid = c.reltype JOIN pg_type u ON u.oid = t.typarray
    LEFT JOIN pg_constraint k ON k.conrelid = c.oid WHERE c.relname = 'parts' AND a.attnum = 1`;
  const steps = [
    ["CREATE SCHEMA a; CREATE TABLE a.parts (id int PRIMARY KEY)", "a,parts,false,id,parts,_parts,parts_pkey"],
    ["CREATE TABLE a._parts (part int REFERENCES a.parts)", "a,parts,true,id,parts,__parts,parts_pkey"],
    ["ALTER TABLE a.parts RENAME id TO code", "a,parts,true,code,parts,__parts,parts_pkey"],
    ["DROP TABLE a._parts", "a,parts,false,code,parts,_parts,parts_pkey"],
    ["DROP SCHEMA a CASCADE", ""],
  ];
  for (const [change, expected] of steps) {
    await session.run(change);
    assert.equal(String((await session.evaluate(await session.compile(text))).rows), expected, change);
  }
});

test("random queries give DuckDB's answer", async () => {
  const numRuns = Number(process.env.EVALUATOR_RUNS ?? 80);
  let evaluated = 0;
  const property = fc.asyncProperty(randomQuery, async (sql) => {
    evaluated += Number(await agrees({ sql }));
  });
  await fc.assert(property, { seed: 1, numRuns, endOnFailure: true });
  assert.ok(evaluated > numRuns / 2, `only ${evaluated} were evaluated`);
});
