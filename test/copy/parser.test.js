import assert from "node:assert/strict";
import { test } from "node:test";
import { DuckDBDataChunk, VARCHAR } from "@duckdb/node-api";
import fc from "fast-check";
import { RowParser } from "../../dist/copy/input/parser.js";
import { readOptions } from "../../dist/copy/options.js";
import { PgError } from "../../dist/errors.js";
import { DEFAULT_FORMAT_SETTINGS, T } from "../../dist/types/index.js";
import { Arena } from "../../dist/types/rows/arena.js";

const arena = new Arena();
const columns = ["a", "b"].map((name) => ({ name, type: T.text }));

/** The rows, or the error, when the data arrives in pieces that end at `cuts`. */
function outcome(settings, data, cuts) {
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
      const chunk = DuckDBDataChunk.create([VARCHAR, VARCHAR], parsed.lines.length);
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
    const usual = fc.constantFrom("a", "a string past twelve bytes", "\\N", '"a"', '""', "\xc3\xa9");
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
    fc.string({ unit: piece, maxLength: 5 }).map((rows) => `PGCOPY\n\xff\r\n${"\0".repeat(9)}${rows}`),
  );
});
