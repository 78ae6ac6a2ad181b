import assert from "node:assert/strict";
import { test } from "node:test";
import { serialize } from "pg-protocol";
import { builtinTypeByOid, DEFAULT_FORMAT_SETTINGS, formatText, parseBinary } from "../../dist/types/index.js";
import { useServer } from "../support/index.js";

const { client } = await useServer();

/** FROM first puts a statement in DuckDB's own dialect. */
const inDuckDb = (expression) => `FROM (VALUES (1)) SELECT ${expression}`;

async function binaryAnswer(text) {
  const { parse, bind, execute, sync } = serialize;
  client.send(parse({ text }), bind({ binary: true }), execute(), sync());
  return client.until();
}

const MAPPINGS = [
  ["(-128)::TINYINT", "int2", "-128"],
  ["255::UTINYINT", "int2", "255"],
  ["65535::USMALLINT", "int4", "65535"],
  ["4294967295::UINTEGER", "int8", "4294967295"],
  ["18446744073709551615::UBIGINT", "numeric", "18446744073709551615"],
  [`'${-(2n ** 127n)}'::HUGEINT`, "numeric", `${-(2n ** 127n)}`],
  [`'${2n ** 128n - 1n}'::UHUGEINT`, "numeric", `${2n ** 128n - 1n}`],
  [`'${7n ** 80n}'::BIGNUM`, "numeric", `${7n ** 80n}`],
  ["'2024-02-29 01:02:03'::TIMESTAMP_S", "timestamp", "2024-02-29 01:02:03"],
  ["'2024-02-29 01:02:03.004'::TIMESTAMP_MS", "timestamp", "2024-02-29 01:02:03.004"],
  ["'1960-02-29 01:02:03.000004'::TIMESTAMP_NS", "timestamp", "1960-02-29 01:02:03.000004"],
  ["'infinity'::TIMESTAMP_NS", "timestamp", "infinity"],
  ["'01:02:03.5'::TIME_NS", "time", "01:02:03.5"],
  ["'b'::ENUM('a', 'b')", "text", "b"],
  ["[1, NULL]::UTINYINT[2]", "_int2", "{1,NULL}"],
  ["[[1], [2, 3], NULL]", "json", "[[1],[2,3],null]"],
  [
    `{a: 1.50, "b c": ['x'], d: DATE '2024-02-29', e: '[1]'::JSON}`,
    "json",
    '{"a":1.50,"b c":["x"],"d":"2024-02-29","e":[1]}',
  ],
  ["[{n: 9007199254740993, f: 'nan'::DOUBLE}]", "json", '[{"n":9007199254740993,"f":"NaN"}]'],
  ["row(1, 'a')", "json", '{"f1":1,"f2":"a"}'],
  ["MAP {1: 'a', 2: NULL}", "json", '{"1":"a","2":null}'],
  ["union_value(n := 2)::UNION(n INT, s TEXT)", "json", '{"n":2}'],
  ["{a: [1, 2], b: 'x'}::VARIANT", "json", '{"a":[1,2],"b":"x"}'],
  ["'POINT(0 0)'::GEOMETRY", "bytea", `\\x0101000000${"0".repeat(32)}`],
];

for (const [expression, typeName, expected] of MAPPINGS) {
  test(`${expression} is sent whole as ${typeName}`, async () => {
    const { columns, rows, error } = await client.query(inDuckDb(expression));
    assert.ifError(error);
    const type = builtinTypeByOid(columns[0].dataTypeID);
    assert.deepEqual([type.pg.name, rows[0][0]], [typeName, expected]);
    const { body } = (await binaryAnswer(inDuckDb(expression))).find((message) => message.type === "D");
    const value = parseBinary(body.subarray(6), type, DEFAULT_FORMAT_SETTINGS);
    assert.equal(formatText(value.datum, value.type, DEFAULT_FORMAT_SETTINGS), expected);
  });
}

test("nanoseconds are sent as text, and refused in binary", async () => {
  const sql = inDuckDb("'2024-02-29 01:02:03.123456789'::TIMESTAMP_NS");
  assert.equal(await client.value(sql), "2024-02-29 01:02:03.123456789");
  assert.equal((await binaryAnswer(sql)).find((message) => message.type === "E").code, "22008");
});

test("every type that DuckDB has can be sent", async () => {
  const { columns, rows, error } = await client.query("FROM test_all_types()");
  assert.ifError(error);
  assert.equal(rows.length, 3);
  assert.deepEqual(
    columns.filter(({ dataTypeID }) => builtinTypeByOid(dataTypeID).pg.name === "unknown"),
    [],
  );
});
