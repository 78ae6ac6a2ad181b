import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import {
  builtinType,
  DEFAULT_FORMAT_SETTINGS,
  formatBinary,
  formatText,
  parseBinary,
  parseText,
} from "../../dist/types/index.js";
import { SPELLINGS, VARIANTS } from "./spellings.js";

const recorded = JSON.parse(readFileSync(new URL("spellings.recorded.json", import.meta.url), "utf8"));

function outcomeOf(changes, name, input) {
  const settings = { ...DEFAULT_FORMAT_SETTINGS, ...changes };
  try {
    const read = parseText(input, builtinType(name), settings);
    const bytes = Buffer.from(formatBinary(read.datum, read.type, settings));
    const { datum, type } = parseBinary(bytes, builtinType(name), settings);
    return [formatText(datum, type, settings), bytes.toString("hex")];
  } catch ({ code, message, fields }) {
    return { code, message, ...(fields?.detail && { detail: fields.detail }) };
  }
}

test("every spelling is recorded", () => {
  const wanted = VARIANTS.flatMap(([changes, names]) =>
    names.flatMap((name) => SPELLINGS[name].map((input) => [changes, name, input])),
  );
  assert.deepEqual(
    recorded.map((line) => line.slice(0, 3)),
    wanted,
  );
});

for (const typeName of Object.keys(SPELLINGS)) {
  test(`${typeName} is read and written as by PostgreSQL`, () => {
    const expected = recorded.filter(([, name]) => name === typeName);
    assert.deepEqual(
      expected.map(([changes, name, input]) => [changes, name, input, outcomeOf(changes, name, input)]),
      expected,
    );
  });
}
