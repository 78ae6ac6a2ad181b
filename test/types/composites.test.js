// The binary input of composite types. The expected values and errors are PostgreSQL's.
import assert from "node:assert/strict";
import { test } from "node:test";
import { int32Bytes } from "../../dist/types/codecs/codec.js";
import {
  compositeOf,
  DEFAULT_FORMAT_SETTINGS,
  formatBinary,
  formatText,
  parseBinary,
  T,
  withTypmod,
} from "../../dist/types/index.js";

const composite = (oid, fields) =>
  compositeOf({
    oid,
    arrayOid: oid + 1,
    name: `type${oid}`,
    fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
  });
const inner = composite(20_000, { x: T.int4, s: withTypmod(T.varchar, [3]) });
const outer = composite(20_002, { n: T.int4, p: inner });

/** Each field is its type and its bytes, or null. */
function record(...fields) {
  const parts = fields.flatMap(([{ pg }, bytes]) => [int32Bytes(pg.oid, bytes?.length ?? -1), bytes ?? Buffer.of()]);
  return Buffer.concat([int32Bytes(fields.length), ...parts]);
}

const five = [T.int4, int32Bytes(5)];
const word = (text) => [T.varchar, Buffer.from(text)];
const read = (bytes, type) => parseBinary(bytes, type, DEFAULT_FORMAT_SETTINGS).datum;

test("a nested composite is read, and sent back byte for byte", () => {
  const bytes = record([T.int4, null], [inner, record(five, word("é b"))]);
  assert.equal(formatText(read(bytes, outer), outer, DEFAULT_FORMAT_SETTINGS), '(,"(5,""é b"")")');
  assert.deepEqual(formatBinary(read(bytes, outer), outer, DEFAULT_FORMAT_SETTINGS), bytes);
});

const REFUSED = {
  "a field that is too long": [record(five, word("abcd")), "22001"],
  "a field of another type": [record(five, [T.text, Buffer.from("a")]), "42804"],
  "too few fields": [record(five), "42804"],
  "bytes left over in a field": [record([T.int4, Buffer.alloc(5)], word("a")), "22P03"],
  "a field that is cut short": [record([T.int4, Buffer.alloc(2)], word("a")), "08P01"],
  "bytes after the last field": [Buffer.concat([record(five, word("a")), Buffer.of(0)]), "22P03"],
};

for (const [fault, [bytes, code]] of Object.entries(REFUSED)) {
  test(`a composite with ${fault} is ${code}`, () => assert.throws(() => read(bytes, inner), { code }));
}
