/** JSON objects as rows: `json_to_record`, `json_populate_record` and their set-returning kin. */

import { PgError, SqlState } from "../../../errors.js";
import { quoteText } from "../../../quote.js";
import { isComposite, memberName, T } from "../../../types/index.js";
import type { ValueType } from "../../../types/model.js";
import { type Expr, raise } from "../../expr.js";
import { depthOf, isRagged } from "../arrays/shape.js";
import { letValue, mapList, once } from "../compose.js";
import type { Call, FunctionTable, Translator } from "../table.js";
import { memberText } from "./navigate.js";
import { documentText, expectContainer, type Flavor, flavorOf, forEachFlavor, partsOf, unquoted } from "./syntax.js";

const NOT_AN_OBJECT = [
  "cannot call populate_composite on an array",
  "cannot call populate_composite on a scalar",
] as const;

/** A string is read by the type's input function, so a value that is too long is an error. */
function fromText(translator: Translator, text: string, type: ValueType): string {
  const convert = type.pg.category === "S" ? translator.assign : translator.cast;
  return `CAST(${convert({ sql: `(${text})`, type: T.text }, type).sql} AS ${type.duckdb})`;
}

const OTHER_DEPTH = raise(SqlState.featureNotSupported, "a JSON array must nest as deep as its column is declared to");

function populateElements(
  translator: Translator,
  json: string,
  flavor: Flavor,
  element: ValueType,
  depth: number,
): string {
  if (depth === 0)
    return `CASE WHEN starts_with(${json}, '[') THEN ${OTHER_DEPTH} ELSE ${populate(translator, json, flavor, element)} END`;
  const items = mapList(translator, partsOf(json), (item) =>
    populateElements(translator, item, flavor, element, depth - 1),
  );
  return `CASE WHEN starts_with(${json}, '[') THEN ${items} ELSE ${OTHER_DEPTH} END`;
}

function rectangular(translator: Translator, array: Expr): string {
  if (depthOf(array) === 1) return array.sql;
  return once(translator, array, (named) => {
    const malformed = raise(SqlState.invalidTextRepresentation, "malformed JSON array");
    return `CASE WHEN ${isRagged(translator, named)} THEN ${malformed} ELSE ${named.sql} END`;
  });
}

/** A string holds an array's literal, which can be read only if it has one dimension. */
function populateArray(
  translator: Translator,
  json: string,
  flavor: Flavor,
  type: ValueType,
  element: ValueType,
): string {
  const depth = type.dimensions ?? 1;
  const elements = rectangular(translator, { sql: populateElements(translator, json, flavor, element, depth), type });
  const literal = depth === 1 ? fromText(translator, unquoted(json, flavor), type) : OTHER_DEPTH;
  return `CASE WHEN starts_with(${json}, '[') THEN ${elements} WHEN starts_with(${json}, '"') THEN ${literal}
    WHEN ${json} <> 'null' THEN ${raise(SqlState.invalidTextRepresentation, "expected JSON array")} END`;
}

/** A field that the object lacks keeps the value that `base` has for it. */
function populateRecord(translator: Translator, json: string, flavor: Flavor, type: ValueType, base?: Expr): string {
  const fields = (type.fields ?? []).map((field, index) => {
    const kept = base ? `struct_extract(${base.sql}, ${quoteText(memberName(index))})` : "NULL";
    const value = letValue(
      translator,
      memberText(translator, { sql: json, type: T[flavor] }, field.name),
      (member) =>
        `CASE WHEN ${member} IS NULL THEN ${kept} ELSE ${populate(translator, member, flavor, field.type, base && { sql: kept, type: field.type })} END`,
    );
    return `${memberName(index)} := ${translator.checked({ sql: `(${value})`, type: field.type }).sql}`;
  });
  return `struct_pack(${fields.join(", ")})`;
}

function populate(translator: Translator, json: string, flavor: Flavor, type: ValueType, base?: Expr): string {
  if (flavorOf(type)) return fromText(translator, `nullif(${json}, 'null')`, type);
  if (type.element) return populateArray(translator, json, flavor, type, type.element);
  if (!type.fields) return fromText(translator, unquoted(json, flavor), type);
  const record = populateRecord(translator, json, flavor, type, base);
  const object = expectContainer(`nullif(${json}, 'null')`, "{", NOT_AN_OBJECT, record);
  if (!isComposite(type)) return object;
  return `CASE WHEN starts_with(${json}, '"') THEN ${fromText(translator, unquoted(json, flavor), type)} ELSE ${object} END`;
}

function rowType(call: Call, name: string): ValueType {
  const { returns } = call;
  if (returns.fields) return returns;
  if (returns.pg.oid !== T.record.pg.oid) {
    throw new PgError(SqlState.datatypeMismatch, `first argument of ${name} must be a row type`);
  }
  throw new PgError(SqlState.featureNotSupported, `could not determine row type for result of ${name}`, {
    hint: "Provide a non-null record argument, or call the function in the FROM clause using a column definition list.",
  });
}

/** The `populate` functions take a row before the document. */
function argumentsOf(call: Call): { base?: Expr; text: string } {
  if (call.args.length === 1) return { text: documentText(call.arg(0)) };
  return { base: call.arg(0).type.fields && call.arg(0), text: documentText(call.arg(1)) };
}

function toRecord(call: Call, flavor: Flavor, name: string): string {
  const { base, text } = argumentsOf(call);
  const record = expectContainer(
    text,
    "{",
    NOT_AN_OBJECT,
    populateRecord(call, text, flavor, rowType(call, name), base),
  );
  return base ? `coalesce(${record}, ${base.sql})` : record;
}

function toRecords(call: Call, flavor: Flavor, name: string): string {
  const { base, text } = argumentsOf(call);
  const notObjects = `argument of ${name} must be an array of objects`;
  const records = mapList(call, partsOf(text), (item) =>
    expectContainer(item, "{", [notObjects, notObjects], populateRecord(call, item, flavor, rowType(call, name), base)),
  );
  const [other, scalar] = flavor === "json" ? ["an object", "a scalar"] : ["a non-array", "a non-array"];
  return expectContainer(text, "[", [`cannot call ${name} on ${other}`, `cannot call ${name} on ${scalar}`], records);
}

export const recordFunctions: FunctionTable = forEachFlavor((json) => ({
  [`${json}_to_record(${json}) record`]: (call) => toRecord(call, json, `${json}_to_record`),
  [`${json}_to_recordset(${json}) setof record`]: (call) => toRecords(call, json, `${json}_to_recordset`),
  [`${json}_populate_record(anyelement, ${json}) anyelement`]: (call) =>
    toRecord(call, json, `${json}_populate_record`),
  [`${json}_populate_recordset(anyelement, ${json}) setof anyelement`]: (call) =>
    toRecords(call, json, `${json}_populate_recordset`),
}));
