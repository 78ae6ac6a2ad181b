// Damaged values of every type, arrays among them, sent to a running server. The readers alone are fuzzed beside their
// other tests, in test/wire, test/types and test/copy, and runs of messages in test/session.
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { DEFAULT_FORMAT_SETTINGS, formatBinary, parseText } from "../../dist/types/index.js";
import { useServer } from "../support/index.js";
import { inputOf, TYPES } from "../types/arbitraries.js";
import { bind, execute, int16, int32, parse, sync } from "../wire/messages.js";

const RUNS = Number(process.env.RUNS ?? 150);
/** COPY has readers of its own for these. */
const COPIED = `bool int2 int4 int8 float4 float8 numeric date time timestamp timestamptz interval uuid bytea text jsonb
  _int4 _text`.split(/\s+/);
const SYNTAX = Buffer.from('{}[]",:\\-+.e 09\t\n\0\xff', "latin1");

const byte = fc.oneof(fc.nat(255), fc.constantFrom(...SYNTAX));
const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.array(byte, { maxLength: 2 })), { minLength: 1, maxLength: 3 });

function damage(whole, changes) {
  const bytes = [...whole];
  for (const [place, removed, added] of changes) bytes.splice(place % (bytes.length + 1), removed, ...added);
  return Buffer.from(bytes);
}

/** A type, and the damaged text or binary form of one of its values. */
function damagedValue(types) {
  return fc.constantFrom(...types).chain((type) =>
    fc.tuple(inputOf(type), fc.boolean(), edits).map(([input, isBinary, changes]) => {
      const value = parseText(input, type, DEFAULT_FORMAT_SETTINGS);
      const whole = isBinary ? formatBinary(value.datum, value.type, DEFAULT_FORMAT_SETTINGS) : Buffer.from(input);
      return { name: type.pg.name, oid: type.pg.oid, isBinary, bytes: damage(whole, changes) };
    }),
  );
}

const binaryCopy = (field) =>
  Buffer.concat([Buffer.from("PGCOPY\n\xff\r\n", "latin1"), Buffer.alloc(8), int16(1), int32(field.length), field]);

function assertTakenOrRefused(error) {
  // PostgreSQL too gives XX000 for this.
  if (!error || /^unsupported json(b|path) version number/.test(error.message)) return;
  assert.match(`${error.severity} ${error.code}`, /^ERROR (?!XX)/, error.message);
}

const { client } = await useServer();

const check = (...property) => fc.assert(fc.asyncProperty(...property), { seed: 9, numRuns: RUNS });

test("a damaged parameter is taken or refused, and the session goes on", () =>
  check(damagedValue(TYPES), async ({ oid, isBinary, bytes }) => {
    client.send(parse("SELECT $1", "", [oid]), bind([bytes], { formats: [Number(isBinary)] }), execute(), sync);
    const answers = await client.until();
    assertTakenOrRefused(answers.find(({ type }) => type === "E"));
    assert.equal(answers.at(-1).status, "I");
  }));

test("damaged COPY data is loaded or refused, and a refusal loads nothing", async () => {
  await client.rows(`CREATE TABLE every (${COPIED.map((name) => `"${name}" ${name}`)})`);
  const types = TYPES.filter(({ pg }) => COPIED.includes(pg.name));
  let loaded = 0;
  await check(damagedValue(types), fc.constantFrom("text", "csv"), async ({ name, isBinary, bytes }, textFormat) => {
    const sql = `COPY every ("${name}") FROM STDIN (FORMAT ${isBinary ? "binary" : textFormat})`;
    const { error, tag } = await client.query(sql, isBinary ? binaryCopy(bytes) : bytes);
    assertTakenOrRefused(error);
    if (!error) loaded += Number(tag.split(" ")[1]);
  });
  assert.ok(loaded > 0);
  assert.equal((await client.rows("TABLE every")).length, loaded);
});
