import { type DuckDBStructValue, structValue } from "@duckdb/node-api";
import { PgError, SqlState } from "../../errors.js";
import { fit } from "../fit.js";
import type { Datum, ValueType } from "../model.js";
import { narrow } from "../narrow.js";
import { builtinTypeByOid, declaredOid, memberName } from "../registry.js";
import { receiveMember, sendMember } from "./array.js";
import { type Codec, int32Bytes } from "./codec.js";

function requireFields({ fields }: ValueType): void {
  if (fields) return;
  throw new PgError(SqlState.featureNotSupported, "input of anonymous composite types is not implemented");
}

const FIELD = /(?:[^,)"\\]|\\.|"(?:[^"\\]|\\.)*")*/sy;

/** The text of each field of a record's literal. An empty one is NULL. */
export function splitRecord(literal: string, count: number): (string | null)[] {
  const malformed = (detail: string) =>
    new PgError(SqlState.invalidTextRepresentation, `malformed record literal: "${literal}"`, { detail });
  const text = literal.trimStart();
  if (!text.startsWith("(")) throw malformed("Missing left parenthesis.");
  let at = 0;
  const fields = Array.from({ length: count }, (_, index) => {
    if (index > 0 && text[at] !== ",") throw malformed("Too few columns.");
    FIELD.lastIndex = ++at;
    const [written = ""] = FIELD.exec(text) ?? [];
    at += written.length;
    if (text[at] !== "," && text[at] !== ")") throw malformed("Unexpected end of input.");
    return written === "" ? null : unquoteField(written);
  });
  if (text[at] !== ")") throw malformed("Too many columns.");
  if (text.slice(at + 1).trim() !== "") throw malformed("Junk after right parenthesis.");
  return fields;
}

function unquoteField(written: string): string {
  let quoted = false;
  return written.replace(/\\(.)|"+/gs, (match, escaped?: string) => {
    if (escaped !== undefined) return escaped;
    // The first quote of a run may open a string. Inside one, a pair is a quote.
    const inside = match.length - Number(!quoted);
    quoted = inside % 2 === 0;
    return '"'.repeat(Math.floor(inside / 2));
  });
}

function quoteField(text: string): string {
  return /^$|[(),"\\ \t-\r]/.test(text) ? `"${text.replace(/["\\]/g, "$&$&")}"` : text;
}

export function recordCodec(fields: readonly { type: ValueType; codec: Codec }[]): Codec<DuckDBStructValue> {
  const members = ({ entries }: DuckDBStructValue) =>
    fields.map((field, index) => ({ ...field, name: memberName(index), datum: entries[memberName(index)] ?? null }));
  const assemble = (read: (codec: Codec, type: ValueType, index: number) => Datum) => {
    const entries = fields.map(({ codec, type }, index) => {
      const datum = read(codec, type, index);
      return [memberName(index), datum === null ? null : fit(narrow(datum, type), type)];
    });
    return structValue(Object.fromEntries(entries));
  };
  return {
    parse(text, record, settings) {
      requireFields(record);
      const texts = splitRecord(text, fields.length);
      return assemble((codec, type, index) => {
        const field = texts[index] ?? null;
        return field === null ? null : codec.parse(field, type, settings);
      });
    },
    format(value, _type, settings) {
      const texts = members(value).map(({ codec, datum, type }) =>
        datum === null ? "" : quoteField(codec.format(datum, type, settings)),
      );
      return `(${texts.join(",")})`;
    },
    receive(reader, record, settings) {
      requireFields(record);
      const count = reader.int32();
      if (count !== fields.length) {
        throw new PgError(SqlState.datatypeMismatch, `wrong number of columns: ${count}, expected ${fields.length}`);
      }
      return assemble((codec, type, index) => {
        const sent = builtinTypeByOid(reader.uint32());
        if (sent && sent.pg.oid !== type.pg.oid) {
          const [given, expected] = [sent, type].map(({ pg }) => `${pg.oid} (${pg.sqlName})`);
          const message = `binary data has type ${given} instead of expected ${expected} in record column ${index + 1}`;
          throw new PgError(SqlState.datatypeMismatch, message);
        }
        return receiveMember(reader, codec, type, settings, `record column ${index + 1}`);
      });
    },
    send(value, _type, settings) {
      const parts = members(value).flatMap(({ codec, datum, type }) => [
        int32Bytes(declaredOid(type)),
        ...sendMember(codec, datum, type, settings),
      ]);
      return Buffer.concat([int32Bytes(fields.length), ...parts]);
    },
    literal(value, record) {
      const entries = members(value).map(
        ({ name, codec, datum, type }) => `${name}: ${datum === null ? "NULL" : codec.literal(datum, type)}`,
      );
      return `CAST({${entries.join(", ")}} AS ${record.duckdb})`;
    },
  };
}
