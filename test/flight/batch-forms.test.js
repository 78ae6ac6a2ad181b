import assert from "node:assert/strict";
import { test } from "node:test";
import { DuckDBDataChunk, INTEGER, VARCHAR } from "@duckdb/node-api";
import { decode } from "../../dist/flight/messages.js";
import { flightData } from "../../dist/flight/tables.js";
import { ArrowEncoder } from "../../dist/types/arrow/index.js";
import { isEncapsulated } from "../../dist/types/arrow/ipc.js";
import { T } from "../../dist/types/index.js";
import { MESSAGE_HEADER } from "../../dist/wire/index.js";

function batchIn(form) {
  const types = [INTEGER, VARCHAR];
  const chunk = DuckDBDataChunk.create(types);
  chunk.setRows([
    [1, "one"],
    [null, "a string of some length"],
    [3, null],
  ]);
  const encoder = new ArrowEncoder([{ type: T.int4 }, { type: T.text }], form);
  const [message] = [...encoder.encode(chunk, types, 0, 3), ...encoder.flush()];
  return message.subarray(MESSAGE_HEADER);
}

test("the form that the first release's processes use holds the same batch", () => {
  const [older, newer] = [batchIn("encapsulated"), batchIn("flight-data")];
  assert.deepEqual([older, newer].map(isEncapsulated), [true, false]);
  const [converted, direct] = [...flightData(older), newer].map((message) => decode("FlightData", message));
  assert.deepEqual(converted.body, direct.body);
  assert.deepEqual(converted.header.subarray(0, direct.header.length), direct.header);
});
