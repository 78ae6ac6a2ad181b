import assert from "node:assert/strict";
import { after, test } from "node:test";
import { DuckDBInstance } from "@duckdb/node-api";
import fc from "fast-check";
import { PgError } from "../../dist/errors.js";
import {
  bindDatum,
  formatBinary,
  formatText,
  literalSql,
  parseBinary,
  parseText,
  toDuckDb,
} from "../../dist/types/index.js";
import { inputOf, settings, TYPES } from "./arbitraries.js";

const instance = await DuckDBInstance.create(":memory:", { threads: "1" });
const connection = await instance.connect();
after(() => connection.closeSync());

const seed = 15;
const print = ({ datum, type }, session) => formatText(datum, type, session);

function forEachType(check) {
  return async () => {
    for (const type of TYPES) await check(type);
  };
}

test(
  "a value survives its text and its binary form",
  forEachType((type) => {
    const property = fc.property(inputOf(type), settings, (input, session) => {
      const value = parseText(input, type, session);
      const bytes = formatBinary(value.datum, value.type, session);
      assert.deepEqual(parseText(print(value, session), type, session), value, type.pg.name);
      assert.deepEqual(parseBinary(bytes, type, session), value, type.pg.name);
    });
    fc.assert(property, { seed, numRuns: 60 });
  }),
);

test(
  "a value reaches DuckDB unchanged as a literal and as a parameter",
  forEachType(async (type) => {
    const [session] = fc.sample(settings, { seed, numRuns: 1 });
    const values = fc.sample(inputOf(type), { seed, numRuns: 12 }).map((input) => parseText(input, type, session));
    const columns = values.flatMap((value, index) => [
      literalSql(value),
      `CAST($${index + 1} AS ${value.type.duckdb})`,
    ]);
    const prepared = await connection.prepare(`SELECT ${columns.join(", ")}`);
    for (const [index, value] of values.entries()) bindDatum(prepared, index + 1, value);
    const result = await prepared.runAndReadAll();
    const twice = values.flatMap((value) => [value, value]);
    assert.deepEqual(
      result.columnTypes().map(String),
      twice.map((value) => String(toDuckDb(value.type))),
    );
    assert.deepEqual(
      result.getRows()[0].map((datum, index) => formatText(datum, twice[index].type, session)),
      twice.map((value) => print(value, session)),
    );
  }),
);

function refusesClearly(read) {
  try {
    read();
  } catch (error) {
    if (!(error instanceof PgError)) throw error;
  }
}

const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.nat(255)), { minLength: 1, maxLength: 4 });
const MARKS = [...'{}[]",:\\-+./ eTP9xé', "99999999999999999999", "e999999", " jan ", " bc", " ago"];

test(
  "damaged input is read or refused, and never crashes",
  forEachType((type) => {
    const property = fc.property(inputOf(type), settings, edits, (input, session, changes) => {
      const value = parseText(input, type, session);
      const characters = [...input];
      const bytes = [...formatBinary(value.datum, value.type, session)];
      for (const [place, removed, byte] of changes) {
        characters.splice(place % (characters.length + 1), removed, MARKS[byte % MARKS.length]);
        bytes.splice(place % (bytes.length + 1), removed, byte);
      }
      refusesClearly(() => print(parseText(characters.join(""), type, session), session));
      refusesClearly(() => print(parseBinary(Uint8Array.from(bytes), type, session), session));
    });
    fc.assert(property, { seed, numRuns: 60 });
  }),
);
