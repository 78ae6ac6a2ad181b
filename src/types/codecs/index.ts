import { quoteText } from "../../quote.js";
import type { Datum } from "../model.js";
import type { Codec } from "./codec.js";

function plain(parse: (text: string) => Datum = String, format: (datum: Datum) => string = String): Codec {
  return {
    parse: (text) => parse(text),
    format: (datum) => format(datum),
    receive: (reader) => parse(reader.rest().toString()),
    send: (datum) => Buffer.from(format(datum)),
    literal: (datum, type) => `CAST(${quoteText(String(datum))} AS ${type.duckdb})`,
  };
}

export const bit = plain();
export const bool = plain(
  (t) => /^\s*(t|y|on|1)/i.test(t),
  (d) => (d ? "t" : "f"),
);
export const bpchar = plain();
export const bytea = plain();
export const char = plain();
export const cidr = plain();
export const date = plain();
export const float4 = plain(Number);
export const float8 = plain(Number);
export const inet = plain();
export const int2 = plain(Number);
export const int4 = plain(Number);
export const int8 = plain(BigInt);
export const interval = plain();
export const json = plain();
export const jsonb = plain();
export const jsonpath = plain();
export const lsn = plain();
export const macaddr = plain();
export const name = plain();
export const nothing = plain();
export const numeric = plain();
export const oid = plain(Number);
export const reg = plain(Number);
export const text = plain();
export const tid = plain();
export const time = plain();
export const timestamp = plain();
export const timestamptz = plain();
export const timetz = plain();
export const uuid = plain();
export const xid8 = plain(BigInt);
