/** The types' own input and output functions, for the casts to and from text that have no entry in a cast table. */

import { listValue } from "@duckdb/node-api";
import { PgError, SqlState } from "../../errors.js";
import { splitRecord } from "../../types/codecs/record.js";
import { arrayOf, formatText, parseText, T } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";
import type { HelperScript, Library } from "./table.js";

const CONVERTED: readonly ValueType[] = [
  ...[T.bool, T.int2, T.int4, T.int8, T.float4, T.float8, T.numeric, T.oid, T.xid, T.bytea, T.uuid, T.bit, T.varbit],
  ...[T.date, T.time, T.timetz, T.timestamp, T.timestamptz, T.interval, T.json, T.jsonb, T.tid, T.money],
  ...[T.inet, T.cidr, T.macaddr, T.pg_lsn, T.int4range, T.int8range, T.numrange, T.daterange, T.tsrange, T.tstzrange],
];

export function inputScript(type: ValueType): string | undefined {
  return CONVERTED.some(({ pg }) => pg.oid === type.pg.oid) ? `duckgres_input_${type.pg.name}` : undefined;
}

export function outputScript(type: ValueType): string | undefined {
  return CONVERTED.some(({ pg }) => pg.oid === type.pg.oid) ? `duckgres_output_${type.pg.name}` : undefined;
}

/** Splits the text of an array of one dimension into the texts of its elements. */
export const ELEMENTS_SCRIPT = "duckgres_input_array";

/** Splits the text of a record of that many fields into theirs. */
export const FIELDS_SCRIPT = "duckgres_input_record";

const fields: HelperScript = {
  name: FIELDS_SCRIPT,
  parameters: [T.text, T.int4],
  returns: arrayOf(T.text),
  volatile: false,
  acceptsNull: false,
  run: ([text, count]) => listValue(splitRecord(String(text), Number(count))),
};

function input(name: string, type: ValueType): HelperScript {
  return {
    name,
    parameters: [T.text],
    returns: type,
    volatile: false,
    acceptsNull: false,
    run([text], { settings }) {
      const parsed = parseText(String(text), type, settings);
      if ((parsed.type.dimensions ?? 1) === 1) return parsed.datum;
      throw new PgError(SqlState.featureNotSupported, "cannot cast computed text to a multidimensional array");
    },
  };
}

function output(name: string, type: ValueType): HelperScript {
  return {
    name,
    parameters: [type],
    returns: T.text,
    volatile: false,
    acceptsNull: false,
    run: ([value], { settings }) => formatText(value ?? null, type, settings),
  };
}

export const conversions: Library = {
  scripts: [
    ...CONVERTED.flatMap((type) => [
      input(`duckgres_input_${type.pg.name}`, type),
      output(`duckgres_output_${type.pg.name}`, type),
    ]),
    input(ELEMENTS_SCRIPT, arrayOf(T.text)),
    fields,
  ],
};
