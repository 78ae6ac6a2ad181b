/** The functions and aggregates that make JSON out of SQL values. */

import { PgError, SqlState } from "../../../errors.js";
import { T } from "../../../types/index.js";
import { type Expr, raise } from "../../expr.js";
import { depthOf, flattened } from "../arrays/shape.js";
import { joinTexts } from "../arrays/strings.js";
import { mapList } from "../compose.js";
import { aggregate, type Call, type FunctionTable, scalar, type Translator } from "../table.js";
import { normalized } from "./casts.js";
import {
  encode,
  encodeElements,
  encodeFields,
  encodeMember,
  isNumber,
  objectText,
  PUNCTUATION,
  type Punctuation,
} from "./encode.js";
import { asJson, type Flavor, flavorOf, forEachFlavor } from "./syntax.js";

const BUILT: Readonly<Record<Flavor, Punctuation>> = { json: { comma: ", ", colon: " : " }, jsonb: PUNCTUATION.jsonb };

const invalid = (message: string): string => raise(SqlState.invalidParameterValue, message);

/** `key : value`. `nullKey` is the error for a key that is NULL. */
function pair(translator: Translator, key: Expr, value: Expr, nullKey: string): string {
  if (key.type.element || key.type.fields || flavorOf(key.type)) {
    throw new PgError(SqlState.invalidParameterValue, "key value must be scalar, not array, composite, or json");
  }
  const named = isNumber(key) || key.type.pg.oid === T.bool.pg.oid ? translator.cast(key, T.text) : key;
  return `coalesce(${encode(translator, named, "json")}, ${nullKey}) || ' : ' || ${encodeMember(translator, value, "json")}`;
}

const joinPairs = (pairs: string, source?: string): string => joinTexts(pairs, "', '", source);

/** An object from the joined pairs, whose keys only the rows can tell. */
function objectOf(pairs: string, flavor: Flavor, padding = ""): string {
  const text = `'{${padding}' || ${pairs} || '${padding}}'`;
  return asJson(flavor === "json" ? text : normalized(text));
}

/** An object from an array whose elements are keys and values in turn. */
function alternating(call: Call, array: Expr, flavor: Flavor, errors: { odd: string; nullKey: string }): string {
  const list = flattened(array);
  const element = (index: string): Expr => ({ sql: `${list}[${index}]`, type: array.type.element ?? T.text });
  const pairs = mapList(call, `range(1, len(${list}), 2)`, (index) =>
    pair(call, element(index), element(`${index} + 1`), errors.nullKey),
  );
  return `CASE WHEN len(${list}) % 2 = 1 THEN ${errors.odd} ELSE ${objectOf(joinPairs(pairs, list), flavor)} END`;
}

function buildObject(call: Call, flavor: Flavor): string {
  const odd = "argument list must have even number of elements";
  const nullKey = (position: string): string =>
    invalid(flavor === "json" ? `${position} cannot be null` : `${position}: key must not be null`);
  if (call.variadicArray)
    return alternating(call, call.arg(0), flavor, { odd: invalid(odd), nullKey: nullKey("argument") });
  if (call.args.length % 2 === 1) {
    const hint = `The arguments of ${flavor}_build_object() must consist of alternating keys and values.`;
    throw new PgError(SqlState.invalidParameterValue, odd, { hint });
  }
  const members = call.args.flatMap((key, index) =>
    index % 2 === 0 ? { key, value: call.arg(index + 1), index } : [],
  );
  if (members.every(({ key }) => typeof key.constant === "string" && key.type.pg.oid === T.text.pg.oid)) {
    const known = members.map(({ key, value }): [string, string] => [
      String(key.constant),
      encodeMember(call, value, flavor),
    ]);
    return asJson(objectText(known, flavor, BUILT[flavor]));
  }
  const pairs = members.map(({ key, value, index }) => pair(call, key, value, nullKey(`argument ${index + 1}`)));
  return objectOf(`concat_ws(', ', ${pairs.join(", ")})`, flavor);
}

function buildArray(call: Call, flavor: Flavor): string {
  if (call.variadicArray) {
    const array = call.arg(0);
    return asJson(
      encodeElements(call, { sql: flattened(array), type: { ...array.type, dimensions: 1 } }, flavor, ", "),
    );
  }
  const elements = call.args.map((element) => encodeMember(call, element, flavor));
  return asJson(elements.length === 0 ? "'[]'" : `concat('[', ${elements.join(", ', ', ")}, ']')`);
}

const NULL_KEY = raise(SqlState.nullValueNotAllowed, "null value not allowed for object key");

function checkDepth(array: Expr, limit: number): void {
  if (depthOf(array) > limit) throw new PgError(SqlState.arraySubscriptError, "wrong number of array subscripts");
}

function objectOfArray(call: Call, flavor: Flavor): string {
  const array = call.arg(0);
  checkDepth(array, 2);
  const odd = raise(SqlState.arraySubscriptError, "array must have even number of elements");
  const object = alternating(call, array, flavor, { odd, nullKey: NULL_KEY });
  if (depthOf(array) === 1) return object;
  const notPairs = raise(SqlState.arraySubscriptError, "array must have two columns");
  return `CASE WHEN len(${array.sql}[1]) <> 2 THEN ${notPairs} ELSE ${object} END`;
}

function objectOfArrays(call: Call, flavor: Flavor): string {
  for (const array of call.args) checkDepth(array, 1);
  const [keys, values] = [call.arg(0).sql, call.arg(1).sql];
  const pairs = mapList(call, `generate_series(1, len(${keys}))`, (index) =>
    pair(call, { sql: `${keys}[${index}]`, type: T.text }, { sql: `${values}[${index}]`, type: T.text }, NULL_KEY),
  );
  const mismatched = raise(SqlState.arraySubscriptError, "mismatched array dimensions");
  return `CASE len(${keys}) = len(${values}) WHEN true THEN ${objectOf(joinPairs(pairs, keys), flavor)} WHEN false THEN ${mismatched} END`;
}

/** `json_agg` starts a new line for each array or row but the first. */
function aggregateArray(call: Call, flavor: Flavor): string {
  const { sql, type } = call.arg(0);
  const values = call.aggregate("list", sql);
  if (flavor === "jsonb" || flavorOf(type) || !(type.element || type.fields)) {
    const texts = mapList(call, values, (value) => encodeMember(call, { sql: value, type }, flavor));
    return asJson(`'[' || ${joinTexts(texts, "', '")} || ']'`);
  }
  const lines = mapList(
    call,
    values,
    (value) => `coalesce(', \n ' || ${encode(call, { sql: value, type }, flavor)}, ', null')`,
  );
  return asJson(`'[' || ltrim(${joinTexts(lines, "''")}, ', \n') || ']'`);
}

function aggregateObject(call: Call, flavor: Flavor): string {
  const [key, value] = [call.arg(0), call.arg(1)];
  const rows = call.aggregate("list", `struct_pack(k := ${key.sql}, v := ${value.sql})`);
  const pairs = mapList(call, rows, (row) => {
    const member = (name: string, { type }: Expr): Expr => ({ sql: `struct_extract(${row}, '${name}')`, type });
    return pair(call, member("k", key), member("v", value), invalid("field name must not be null"));
  });
  return objectOf(joinPairs(pairs), flavor, " ");
}

/** The second argument asks for a line break between the outermost members. */
function breakingLines(write: (call: Call, comma: string) => string): (call: Call) => string {
  return (call) =>
    asJson(`CASE ${call.arg(1).sql} WHEN true THEN ${write(call, ",\n ")} WHEN false THEN ${write(call, ",")} END`);
}

const toJson = (call: Call, flavor: Flavor = "json"): string => asJson(encode(call, call.arg(0), flavor));

function flavored(flavor: Flavor): FunctionTable {
  return {
    [`to_${flavor}(anyelement) ${flavor}`]: (call) => toJson(call, flavor),
    [`${flavor}_build_array() ${flavor}`]: (call) => buildArray(call, flavor),
    [`${flavor}_build_array(variadic any) ${flavor}`]: scalar((call) => buildArray(call, flavor), { takesArray: true }),
    [`${flavor}_build_object() ${flavor}`]: (call) => buildObject(call, flavor),
    [`${flavor}_build_object(variadic any) ${flavor}`]: scalar((call) => buildObject(call, flavor), {
      takesArray: true,
    }),
    [`${flavor}_object(text[]) ${flavor}`]: (call) => objectOfArray(call, flavor),
    [`${flavor}_object(text[], text[]) ${flavor}`]: (call) => objectOfArrays(call, flavor),
    [`${flavor}_agg(anyelement) ${flavor}`]: aggregate((call) => aggregateArray(call, flavor)),
    [`${flavor}_object_agg(any, any) ${flavor}`]: aggregate((call) => aggregateObject(call, flavor)),
  };
}

export const builderFunctions: FunctionTable = {
  ...forEachFlavor(flavored),
  "array_to_json(anyarray) json": toJson,
  "row_to_json(record) json": toJson,
  "array_to_json(anyarray, bool) json": breakingLines((call, comma) =>
    encodeElements(call, call.arg(0), "json", comma),
  ),
  "row_to_json(record, bool) json": breakingLines((call, comma) =>
    encodeFields(call, call.arg(0), "json", { ...PUNCTUATION.json, comma }),
  ),
};
