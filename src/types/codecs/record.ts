import type { DuckDBStructValue } from "@duckdb/node-api";
import { PgError, SqlState } from "../../errors.js";
import type { ValueType } from "../model.js";
import { memberName } from "../registry.js";
import { sendMember } from "./array.js";
import { type Codec, int32Bytes } from "./codec.js";

function refuseInput(): never {
  throw new PgError(SqlState.featureNotSupported, "input of anonymous composite types is not implemented");
}

function quoteField(text: string): string {
  return /^$|[(),"\\ \t-\r]/.test(text) ? `"${text.replace(/["\\]/g, "$&$&")}"` : text;
}

export function recordCodec(fields: readonly { type: ValueType; codec: Codec }[]): Codec<DuckDBStructValue> {
  const members = ({ entries }: DuckDBStructValue) =>
    fields.map((field, index) => ({ ...field, name: memberName(index), datum: entries[memberName(index)] ?? null }));
  return {
    parse: refuseInput,
    format(value, _type, settings) {
      const texts = members(value).map(({ codec, datum, type }) =>
        datum === null ? "" : quoteField(codec.format(datum, type, settings)),
      );
      return `(${texts.join(",")})`;
    },
    receive: refuseInput,
    send(value, _type, settings) {
      const parts = members(value).flatMap(({ codec, datum, type }) => [
        int32Bytes(type.pg.oid),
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
