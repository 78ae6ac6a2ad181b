import assert from "node:assert/strict";
import { after, test } from "node:test";
import { DuckDBInstance } from "@duckdb/node-api";
import fc from "fast-check";
import {
  arrayOf,
  createRowEncoder,
  DEFAULT_FORMAT_SETTINGS,
  formatBinary,
  formatText,
  fromDuckDb,
  literalSql,
  parseText,
  T,
  withTypmod,
} from "../../dist/types/index.js";
import { dataRow } from "../../dist/wire/index.js";
import { arrayLiteral, decimal, inputOf, settings, text } from "./arbitraries.js";

const instance = await DuckDBInstance.create(":memory:", { threads: "1" });
const connection = await instance.connect();
after(() => connection.closeSync());

const seed = 15;

/** The encoder reads vector memory itself. It must write what the codecs write of the client library's values. */
async function check(sql, declared, session = DEFAULT_FORMAT_SETTINGS) {
  const result = await connection.run(sql);
  const actual = result.columnTypes();
  const types = declared ?? actual.map(fromDuckDb);
  for (const chunk of await result.fetchAllChunks()) {
    for (const format of [0, 1]) {
      const cell = (datum, index) => {
        if (datum === null) return null;
        return format === 1
          ? formatBinary(datum, types[index], session)
          : Buffer.from(formatText(datum, types[index], session));
      };
      const encoder = createRowEncoder(
        types,
        actual,
        types.map(() => format),
        session,
      );
      const split = Math.floor(chunk.rowCount / 3);
      const written = Buffer.concat([
        ...encoder.encode(chunk, 0, split),
        ...encoder.encode(chunk, split, chunk.rowCount),
      ]);
      let at = 0;
      for (const row of chunk.getRows()) {
        const expected = dataRow(row.map(cell));
        assert.equal(written.toString("latin1", at, at + expected.length), expected.toString("latin1"));
        at += expected.length;
      }
      assert.equal(at, written.length);
    }
  }
}

const NAMES =
  "bool int2 int4 int8 oid float4 float8 uuid date time timestamp timestamptz interval bytea text jsonb".split(" ");
const COLUMNS = [
  ...NAMES.map((name) => [T[name], inputOf(T[name])]),
  ...[
    [4, 1],
    [9, 4],
    [12, 2],
    [18, 17],
    [30, 7],
    [38, 20],
  ].map(([width, scale]) => [withTypmod(T.numeric, [width, scale]), decimal(width - scale, scale)]),
  [withTypmod(T.numeric, [38, 0]), decimal(37, 1)],
  [T.numeric, decimal(20, 18)],
  [withTypmod(T.bpchar, [20]), text],
];

for (const [scalar, input] of COLUMNS) {
  test(`rows of ${scalar.pg.name} held as ${scalar.duckdb}, and of its array`, async () => {
    for (const [type, inputs, numRuns] of [
      [scalar, input, 150],
      [arrayOf(scalar), arrayLiteral(input), 30],
    ]) {
      const values = fc.sample(fc.option(inputs), { seed, numRuns }).map((each) => {
        const literal = each === null ? "NULL" : literalSql(parseText(each, type, DEFAULT_FORMAT_SETTINGS));
        return `(CAST(${literal} AS ${type.duckdb}))`;
      });
      for (const session of [DEFAULT_FORMAT_SETTINGS, ...fc.sample(settings, { seed, numRuns: 2 })]) {
        await check(`VALUES ${values}`, [type], session);
      }
    }
  });
}

test("floats of every usual size, enums and intervals", async () => {
  await check(`SELECT x, x::REAL, round(x, i % 9), round(x, i % 5)::REAL, (i % 64) / 32 + 2 ** (i % 50), 2 ** (i % 70 - 16)
    FROM (SELECT i::INTEGER AS i, (hash(i) / 1e19 - 1) * 10 ** (i % 22 - 5) AS x FROM range(3000) t(i))`);
  await check(`SELECT ['', 'é', 'a label past twelve bytes', NULL][i % 4 + 1]::ENUM('é', '', 'a label past twelve bytes'),
    to_months(i % 3 * 13 - 13) + to_days(i // 3 % 3 - 1) + to_microseconds((i // 9 % 3 - 1) * (7 ** (i // 27))::BIGINT)
    FROM (SELECT i::INTEGER AS i FROM range(500) t(i))`);
});

test("long strings that lie anywhere in memory", async () => {
  await connection.run(
    "CREATE TABLE strings AS SELECT i, repeat(md5(i::text), (i % 7) * (i % 11)) AS s FROM range(3000) t(i)",
  );
  await check("SELECT s, [s, NULL] FROM strings ORDER BY hash(i)");
  await check(
    "SELECT b.s, a.s[5:30], 'the same constant in every row' FROM strings a JOIN strings b ON a.i = b.i * 3 % 500",
  );
  await check("SELECT list FROM (SELECT i, [s] AS list FROM strings) WHERE hash(i) % 3 = 0");
});

test("long rows come in pieces of bounded size", async () => {
  const result = await connection.run("SELECT repeat('x', 100000) || i FROM range(100) t(i)");
  const chunk = await result.fetchChunk();
  const pieces = [
    ...createRowEncoder([T.text], result.columnTypes(), [0], DEFAULT_FORMAT_SETTINGS).encode(chunk, 0, 100),
  ];
  assert.ok(pieces.every((piece) => piece.length < 1_000_000));
  await check("SELECT i, CASE WHEN i = 5 THEN repeat('é', 3000000) ELSE 'short' END FROM range(10) t(i)");
});

test("a value that DuckDB holds in another type than the client was told fits it or fails", async () => {
  const encode = async (sql) => {
    const result = await connection.run(sql);
    const encoder = createRowEncoder([T.int8], result.columnTypes(), [1], DEFAULT_FORMAT_SETTINGS);
    return Buffer.concat([...encoder.encode(await result.fetchChunk(), 0, 1)]);
  };
  assert.deepEqual(await encode("SELECT 7::HUGEINT"), await encode("SELECT 7::BIGINT"));
  await assert.rejects(encode("SELECT 1e30::HUGEINT"), { code: "22003" });
});
