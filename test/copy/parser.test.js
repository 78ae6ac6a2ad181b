import assert from "node:assert/strict";
import { test } from "node:test";
import { DuckDBDataChunk } from "@duckdb/node-api";
import fc from "fast-check";
import { RowParser } from "../../dist/copy/input/parser.js";
import { readOptions } from "../../dist/copy/options.js";
import { PgError } from "../../dist/errors.js";
import { fit } from "../../dist/types/fit.js";
import {
  DEFAULT_FORMAT_SETTINGS,
  decodeText,
  formatBinary,
  parseBinary,
  parseText,
  T,
  toDuckDb,
  withTypmod,
} from "../../dist/types/index.js";
import { Arena } from "../../dist/types/rows/arena.js";
import { decimal, inputOf, text } from "../types/arbitraries.js";

const BINARY_HEADER = `PGCOPY\n\xff\r\n${"\0".repeat(9)}`;
const arena = new Arena();

/** The rows, or the error, when the data arrives in pieces that end at `cuts`. */
function outcome(settings, data, cuts, types = [T.text, T.text]) {
  const columns = types.map((type) => ({ name: "a", type }));
  const nodes = Object.entries(settings).map(([defname, sval]) => ({
    DefElem: { defname, arg: { String: { sval } } },
  }));
  const parser = new RowParser({ table: "t", columns, options: readOptions(nodes, "in", DEFAULT_FORMAT_SETTINGS) });
  const batch = { arena, chunks: [], full: false };
  arena.clear();
  try {
    let used = 0;
    for (const cut of cuts) used += parser.parse(data.subarray(used, cut), false, batch);
    parser.parse(data.subarray(used), true, batch);
    return batch.chunks.flatMap((parsed) => {
      const chunk = DuckDBDataChunk.create(types.map(toDuckDb), parsed.lines.length);
      for (const [index, fill] of parsed.columns.entries()) fill(chunk, index);
      return chunk.getRows();
    });
  } catch (error) {
    if (!(error instanceof PgError)) throw error;
    return [error.code, error.message, error.fields.where];
  }
}

function checkSplits(settings, inputs) {
  const property = fc.property(inputs, (text) => {
    const data = Buffer.from(text, "latin1");
    assert.deepEqual(outcome(settings, data, [...data.keys()]), outcome(settings, data, []));
  });
  fc.assert(property, { seed: 15, numRuns: 1000 });
}

for (const settings of [{}, { null: "a" }, { format: "csv" }, { format: "csv", escape: "\\", header: "on" }]) {
  test(`any bytes give rows or an error, however they are split: ${JSON.stringify(settings)}`, () => {
    const delimiter = settings.format ? "," : "\t";
    const usual = fc.constantFrom(
      "a",
      "a string past twelve bytes",
      "\\N",
      "\\n\\\\",
      '"a"',
      '"\\"a"""',
      '""',
      "\xc3\xa9",
    );
    const odd = fc.constantFrom(...'"\\.\r\n\0\xff', "\\.", "\\x4", "\\1", delimiter);
    const field = fc.string({ unit: fc.oneof({ arbitrary: usual, weight: 6 }, odd), maxLength: 2 });
    const lines = fc.array(
      fc.tuple(field, field).map((fields) => fields.join(delimiter)),
      { maxLength: 5 },
    );
    checkSplits(
      settings,
      fc.tuple(lines, fc.constantFrom("\n", "\r\n", "\r")).map(([each, ending]) => each.join(ending)),
    );
  });
}

test("any bytes give rows or an error, however they are split: binary", () => {
  const row = fc.constantFrom("\0\x02\0\0\0\x01a\xff\xff\xff\xff", "\0\x02\0\0\0\0\0\0\0\x02\xc3\xa9");
  const piece = fc.oneof({ arbitrary: row, weight: 6 }, fc.constantFrom("\0\x02", "\xff\xff", "\x7f\0\0\0", "\0"));
  checkSplits(
    { format: "binary" },
    fc.string({ unit: piece, maxLength: 5 }).map((rows) => BINARY_HEADER + rows),
  );
});

const usualDouble = fc.tuple(fc.integer({ min: 1 }), fc.integer({ min: 1 })).map(([a, b]) => String(a / b));
const FIELDS = [
  ...["bool", "int2", "int8", "uuid", "date", "time", "timestamp"].map((name) => [T[name], inputOf(T[name])]),
  ...[T.float4, T.float8].map((type) => [type, fc.oneof(usualDouble, decimal(9, 9), decimal(17, 1), decimal(1, 17))]),
  [withTypmod(T.timestamptz, [3]), fc.oneof(inputOf(T.timestamptz), inputOf(T.date))],
  [withTypmod(T.numeric, [9, 2]), decimal(8, 3)],
  [T.numeric, decimal(12, 8)],
  [T.text, text],
];

test("the kernel reads a field, whole or with a wrong byte, as the type's own function does", () => {
  const settings = DEFAULT_FORMAT_SETTINGS;
  const damage = fc.option(
    fc.tuple(fc.nat(), fc.constantFrom(...Buffer.from("09:-./ \0\x7f\x80\xc0\xed\xf4", "latin1"))),
    { freq: 2 },
  );
  for (const [type, inputs] of FIELDS) {
    const property = fc.property(inputs, fc.boolean(), damage, (input, binary, wrong) => {
      const value = parseText(input, type, settings);
      const field = Buffer.from(binary ? formatBinary(value.datum, value.type, settings) : input);
      if (wrong && field.length > 0) field[wrong[0] % field.length] = wrong[1];
      const length = Buffer.alloc(4);
      length.writeInt32BE(field.length);
      // The kernel takes over from the second line.
      const row = binary
        ? `\0\x01${length.toString("latin1")}${field.toString("latin1")}`
        : `"${field.toString("latin1").replaceAll('"', '""')}"\n`;
      const data = Buffer.from((binary ? BINARY_HEADER : "\n") + row, "latin1");
      const found = outcome({ format: binary ? "binary" : "csv" }, data, [], [type]);
      let expected;
      try {
        expected = fit(
          binary ? parseBinary(field, type, settings) : parseText(decodeText(field, "UTF8"), type, settings),
          type,
        );
      } catch (error) {
        return assert.equal(found[0], error.code);
      }
      assert.deepEqual(found.at(-1), [expected]);
    });
    fc.assert(property, { seed: 15, numRuns: 100 });
  }
});
