import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { loadModule, parseSync } from "libpg-query";
import { parseWithLiteralRows } from "../../dist/sql/parse/literal-rows.js";

await loadModule();
const parse = (text) => parseSync(text).stmts[0].stmt;

const space = fc.constantFrom("", "", " ", "\n\t");
const string = fc
  .array(fc.constantFrom("a", "''", "é", "😀", "\\", "), (", "--", "\n"), { maxLength: 4 })
  .map((parts) => `'${parts.join("")}'`);
const number = fc.oneof(
  fc.integer().map(String),
  fc.constantFrom("0", "-0", "007", "2147483647", "2147483648", "-2147483648", "1.50", "-0.0", "1e5", "-2.5E-3"),
);
const cast = fc.tuple(fc.oneof(string, fc.constant("NULL")), fc.constantFrom("date", "INT", "char", "Mood"));
const literal = fc.oneof(
  string,
  number,
  fc.constantFrom("NULL", "null", "TRUE", "false"),
  cast.map((parts) => parts.join("::")),
);
const other = fc.constantFrom(
  "now()",
  "-1::int",
  "'a'\n'b'",
  "E'\\''",
  "1 /* ) */",
  "$1",
  "DEFAULT",
  "1.",
  "'é' || 'x'",
);
const rowOf = (cell) =>
  fc
    .array(fc.tuple(space, cell, space), { minLength: 1, maxLength: 4 })
    .map((cells) => `(${cells.map((each) => each.join(""))})`);

const PLACES = [
  (rows) => `INSERT INTO "é" (a) VALUES ${rows} ON CONFLICT (a) DO UPDATE SET a = 'ü' RETURNING a`,
  (rows) => `SELECT 'values (1), (2)' FROM (values${rows}) v JOIN (VALUES (1), (2)) w ON true`,
  (rows) => `VALUES ${rows} UNION VALUES (1) ORDER BY 1;`,
];

test("rows of literals are read into the tree that PostgreSQL's parser builds", () => {
  const plain = fc.array(rowOf(literal), { minLength: 2, maxLength: 6 });
  const mixed = fc.array(rowOf(fc.oneof(literal, other)), { maxLength: 3 });
  const property = fc.property(fc.constantFrom(...PLACES), plain, mixed, (place, first, rest) => {
    const text = `/* ${"ß".repeat(1000)} */ ${place([...first, ...rest].join(" ,"))}`;
    assert.deepEqual(parseWithLiteralRows(text, parse), parse(text));
  });
  fc.assert(property, { seed: 7, numRuns: 300 });
});

test("a statement that does not parse is left to the parser", () => {
  const rows = Array.from({ length: 200 }, (_, n) => `(${n}, 'a')`);
  for (const text of [
    `VALUES ${rows},`,
    `VALUES ${rows}, (1 2)`,
    `MERGE INTO t USING s ON true WHEN NOT MATCHED THEN INSERT VALUES ${rows}`,
  ]) {
    assert.equal(parseWithLiteralRows(text, parse), undefined);
  }
});
