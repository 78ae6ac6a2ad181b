/** The text of arrays and records, and the types that have no cast to or from text in a table. */

import { SqlState } from "../../errors.js";
import { arrayOf, isVector, memberName, T } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";
import { type Expr, raise } from "../expr.js";
import { ELEMENTS_SCRIPT, FIELDS_SCRIPT, inputScript, outputScript } from "../functions/conversions.js";
import type { Translator } from "../functions/table.js";
import { fieldsOf, innerType, unsupported } from "./values.js";

/** What `array_out` and `record_out` put in quotes. */
const QUOTED_ELEMENT = String.raw`'(?i)^$|^null$|[{},"\\ \t\n\r\v\f]'`;
const QUOTED_FIELD = String.raw`'^$|[(),"\\ \t\n\r\v\f]'`;

/** SQL for the value's text. */
export function writeText(translator: Translator, value: Expr): string {
  const { sql, type } = value;
  if (type.element) return writeArray(translator, value);
  if (type.fields) return writeRecord(translator, value);
  if (type.duckdb === "VARCHAR") return sql;
  const script = outputScript(type);
  return script ? `${script}(${sql})` : `CAST(${sql} AS VARCHAR)`;
}

function writeArray(translator: Translator, { sql, type }: Expr): string {
  const item: Expr = { sql: translator.variable(), type: innerType(type) };
  const texts = `list_transform(${sql}, lambda ${item.sql}: ${translator.output(item).sql})`;
  if (isVector(type)) return `array_to_string(${texts}, ' ')`;
  const text = translator.variable();
  const quoted = String.raw`CASE WHEN ${text} IS NULL THEN 'NULL' WHEN regexp_matches(${text}, ${QUOTED_ELEMENT}) THEN '"' || regexp_replace(${text}, '["\\]', '\\\0', 'g') || '"' ELSE ${text} END`;
  const members = item.type.element ? texts : `list_transform(${texts}, lambda ${text}: ${quoted})`;
  return `('{' || array_to_string(${members}, ',') || '}')`;
}

function writeRecord(translator: Translator, record: Expr): string {
  const texts = fieldsOf(record).map((field) => translator.output(field).sql);
  const text = translator.variable();
  const quoted = String.raw`CASE WHEN regexp_matches(${text}, ${QUOTED_FIELD}) THEN '"' || regexp_replace(${text}, '["\\]', '\0\0', 'g') || '"' ELSE coalesce(${text}, '') END`;
  const joined = `array_to_string(list_transform([${texts.join(", ")}], lambda ${text}: ${quoted}), ',')`;
  return `(CASE WHEN ${record.sql} IS NOT NULL THEN '(' || ${joined} || ')' END)`;
}

/** The value that a computed text spells. */
export function readText(translator: Translator, { sql }: Expr, type: ValueType): Expr {
  if (type.element) {
    const texts = isVector(type) ? `regexp_extract_all(${sql}, '\\S+')` : `${ELEMENTS_SCRIPT}(${sql})`;
    const elements = translator.cast({ sql: texts, type: arrayOf(T.text) }, arrayOf(type.element));
    return isVector(type) ? { sql: elements.sql, type } : elements;
  }
  if (type.fields) return readRecord(translator, sql, type);
  if (type.pg.labels) {
    const label = `TRY_CAST(${sql} AS ${type.duckdb})`;
    const message = `invalid input value for enum ${type.pg.sqlName}: "`;
    const invalid = raise(SqlState.invalidTextRepresentation, message, `${sql} || '"'`);
    return { sql: `(CASE WHEN ${label} IS NULL AND ${sql} IS NOT NULL THEN ${invalid} ELSE ${label} END)`, type };
  }
  const script = inputScript(type);
  if (script) return { sql: `${script}(${sql})`, type };
  if (type.duckdb === "VARCHAR") return { sql, type };
  throw unsupported(`a cast from text to ${type.pg.sqlName}`);
}

function readRecord(translator: Translator, text: string, type: ValueType): Expr {
  const { fields = [] } = type;
  const texts = { sql: `${FIELDS_SCRIPT}(${text}, ${fields.length})`, type: arrayOf(T.text), volatile: true };
  const sql = translator.share([texts], (list) => {
    const members = fields.map((field, index) => {
      const read = translator.cast({ sql: `${list.sql}[${index + 1}]`, type: T.text }, { ...field.type, typmod: -1 });
      return `${memberName(index)} := CAST(${translator.assign(read, field.type).sql} AS ${field.type.duckdb})`;
    });
    return `(CASE WHEN ${list.sql} IS NOT NULL THEN struct_pack(${members.join(", ")}) END)`;
  });
  return { sql, type };
}
