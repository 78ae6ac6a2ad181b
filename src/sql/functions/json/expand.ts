/** Looking at a document's top level: its kind, length, keys, members and elements. */

import { mapList } from "../compose.js";
import type { Call, FunctionTable } from "../table.js";
import {
  asJson,
  expectContainer,
  type Flavor,
  forEachFlavor,
  kindOf,
  mapMembers,
  partsOf,
  readDocument,
  unquoted,
} from "./syntax.js";

type Convert = (value: string, flavor: Flavor) => string;

function expecting(
  call: Call,
  open: "[" | "{",
  errors: readonly [string, string],
  read: (text: string) => string,
): string {
  return readDocument(call, call.arg(0), (text) => expectContainer(text, open, errors, read(text)));
}

function elements(name: string, flavor: Flavor, convert: Convert): (call: Call) => string {
  const errors: [string, string] =
    flavor === "json"
      ? [`cannot call json_${name} on a non-array`, `cannot call json_${name} on a scalar`]
      : ["cannot extract elements from an object", "cannot extract elements from a scalar"];
  return (call) =>
    expecting(call, "[", errors, (text) => mapList(call, partsOf(text), (element) => convert(element, flavor)));
}

function members(name: string, flavor: Flavor, convert: Convert): (call: Call) => string {
  const errors: [string, string] =
    flavor === "json"
      ? ["cannot deconstruct an array as an object", "cannot deconstruct a scalar"]
      : [`cannot call jsonb_${name} on a non-object`, `cannot call jsonb_${name} on a non-object`];
  const row = (key: string, value: string): string =>
    `struct_pack(f1 := ${unquoted(key, flavor)}, f2 := ${convert(value, flavor)})`;
  return (call) => expecting(call, "{", errors, (text) => mapMembers(call, text, row));
}

function keys(call: Call, flavor: Flavor): string {
  const refusal = `cannot call ${flavor}_object_keys on`;
  const errors = [`${refusal} an array`, `${refusal} a scalar`] as const;
  return expecting(call, "{", errors, (text) => `json_keys(${text})`);
}

function arrayLength(call: Call): string {
  const errors = ["cannot get array length of a non-array", "cannot get array length of a scalar"] as const;
  return expecting(call, "[", errors, (text) => `CAST(json_array_length(${text}) AS INTEGER)`);
}

export const expansionFunctions: FunctionTable = forEachFlavor((json) => ({
  [`${json}_typeof(${json}) text`]: (call) => readDocument(call, call.arg(0), kindOf),
  [`${json}_array_length(${json}) int4`]: arrayLength,
  [`${json}_object_keys(${json}) setof text`]: (call) => keys(call, json),
  [`${json}_array_elements(${json}) setof (value ${json})`]: elements("array_elements", json, asJson),
  [`${json}_array_elements_text(${json}) setof (value text)`]: elements("array_elements_text", json, unquoted),
  [`${json}_each(${json}) setof (key text, value ${json})`]: members("each", json, asJson),
  [`${json}_each_text(${json}) setof (key text, value text)`]: members("each_text", json, unquoted),
}));
