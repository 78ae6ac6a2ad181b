// The codec against pg-protocol, which implements the other side of each message.
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { serialize } from "pg-protocol";
import { Parser } from "pg-protocol/dist/parser.js";
import { PgError } from "../../dist/errors.js";
import * as wire from "../../dist/wire/index.js";
import { int32, message } from "./messages.js";

const check = (...property) => fc.assert(fc.property(...property), { seed: 20_240_229, numRuns: 300 });

const text = fc.string({ unit: "binary", maxLength: 20 }).map((each) => each.replaceAll("\0", ""));
const name = fc.string({ maxLength: 20 });
const bytes = fc.uint8Array({ maxLength: 40 }).map((each) => Buffer.from(each));
const oid = fc.nat(2 ** 32 - 1);

/** A message's bytes, and what they must decode to. */
const frontendMessage = fc.oneof(
  text.map((sql) => [serialize.query(sql), { kind: "Query", text: sql }]),
  fc
    .record({ statement: name, text, parameterOids: fc.array(oid) })
    .map((parse) => [
      serialize.parse({ name: parse.statement, text: parse.text, types: parse.parameterOids }),
      { kind: "Parse", ...parse },
    ]),
  fc.record({ portal: name, statement: name, values: fc.array(fc.option(bytes)) }).map(({ values, ...names }) => [
    serialize.bind({ ...names, values, binary: true }),
    {
      kind: "Bind",
      ...names,
      parameters: values,
      parameterFormats: values.map((each) => (each ? 1 : 0)),
      resultFormats: [1],
    },
  ]),
  fc
    .tuple(name, fc.nat())
    .map(([portal, rows]) => [serialize.execute({ portal, rows }), { kind: "Execute", portal, maxRows: rows }]),
  name.map((each) => [
    serialize.describe({ type: "S", name: each }),
    { kind: "Describe", target: "statement", name: each },
  ]),
  name.map((each) => [serialize.close({ type: "P", name: each }), { kind: "Close", target: "portal", name: each }]),
  bytes.map((data) => [serialize.copyData(data), { kind: "CopyData", data }]),
  text.map((reason) => [serialize.copyFail(reason), { kind: "CopyFail", reason }]),
  fc.constant([serialize.sync(), { kind: "Sync" }]),
);

function decodeAll(stream, pieceLength) {
  const framer = new wire.Framer();
  const decoded = [];
  for (let at = 0; at < stream.length; at += pieceLength) {
    framer.push(stream.subarray(at, at + pieceLength));
    for (let frame = framer.next(wire.SESSION_FRAMES); frame; frame = framer.next(wire.SESSION_FRAMES)) {
      decoded.push(wire.decodeFrontend(frame, wire.UTF8));
    }
  }
  return decoded;
}

function parsed(encoded) {
  const messages = [];
  new Parser().parse(encoded, (each) => messages.push(each));
  assert.equal(messages.length, 1);
  return messages[0];
}

function failsCleanly(decode) {
  try {
    decode();
  } catch (error) {
    assert.ok(error instanceof PgError, error);
  }
}

test("messages decode the same however the stream is cut", () => {
  check(fc.array(frontendMessage), fc.integer({ min: 1, max: 60 }), (messages, pieceLength) => {
    const stream = Buffer.concat(messages.map(([encoded]) => encoded));
    assert.deepEqual(
      decodeAll(stream, pieceLength),
      messages.map(([, expected]) => expected),
    );
  });
});

test("a damaged message decodes or gives a client's error", () => {
  check(frontendMessage, fc.nat(), fc.nat(255), bytes, ([encoded], place, byte, noise) => {
    const damaged = Buffer.from(encoded);
    damaged[place % damaged.length] = byte;
    failsCleanly(() => decodeAll(Buffer.concat([damaged, noise]), 7));
    failsCleanly(() => decodeAll(message(encoded.subarray(0, 1), noise), 7));
    failsCleanly(() => wire.decodeStartup(Buffer.concat([int32(3 << 16), noise])));
    failsCleanly(() => wire.decodeSaslInitialResponse(noise));
  });
});

test("a length past the limit is refused before the body arrives", () => {
  const header = (type, bodyLength) => Buffer.concat([Buffer.from(type), int32(bodyLength + 4)]);
  const refused = { code: "08P01", message: "invalid message length" };
  assert.deepEqual(decodeAll(header("Q", wire.LARGE_MESSAGE_LIMIT), 5), []);
  assert.throws(() => decodeAll(header("Q", wire.LARGE_MESSAGE_LIMIT + 1), 5), refused);
  assert.throws(() => decodeAll(header("E", wire.SMALL_MESSAGE_LIMIT + 1), 5), refused);
  assert.throws(() => decodeAll(header("Q", -1), 5), refused);
});

test("rows, descriptions and errors are read back whole", () => {
  check(fc.array(fc.option(text)), (values) => {
    assert.deepEqual(
      parsed(wire.dataRow(values.map((each) => (each === null ? null : Buffer.from(each))))).fields,
      values,
    );
  });
  check(fc.array(fc.record({ name: text, typeOid: oid, typmod: fc.integer() })), (columns) => {
    const fields = columns.map((column) => ({ ...column, tableOid: 0, columnNumber: -1, typeLength: -1, format: 1 }));
    assert.deepEqual(
      parsed(wire.rowDescription(fields)).fields.map((field) => [field.name, field.dataTypeID, field.dataTypeModifier]),
      columns.map((column) => [column.name, column.typeOid, column.typmod]),
    );
  });
  check(text, text, (before, after) => {
    const error = parsed(wire.errorResponse(new PgError("22012", `${before}\0${after}`, { hint: after, position: 3 })));
    assert.deepEqual(
      [error.code, error.message, error.hint, error.position],
      ["22012", `${before}\\0${after}`, after, "3"],
    );
  });
});

test("every byte of a single-byte encoding comes back, or is refused", () => {
  for (const encoding of ["LATIN1", "iso-8859-15", "Windows-1252", "win1251", "KOI8R"]) {
    const charset = wire.findCharset(encoding);
    for (let byte = 1; byte < 256; byte++) {
      failsCleanly(() => assert.deepEqual(charset.encode(charset.decode(Buffer.of(byte))), Buffer.of(byte)));
    }
  }
  assert.equal(wire.findCharset("WIN1252").decode(Buffer.of(0x80, 0x9f, 0xe9)), "€Ÿé");
  assert.equal(wire.findCharset("'utf-8'"), wire.UTF8);
});
