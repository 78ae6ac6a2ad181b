import { FORMATS } from "../../engine/format.js";
import type { Connection } from "../../engine/index.js";
import { quoteText } from "../../quote.js";
import {
  arrayOf,
  builtinType,
  compositeOf,
  decimalOf,
  enumOf,
  isComposite,
  isVector,
  modifiersOf,
  recordOf,
  T,
  type ValueType,
  withTypmod,
} from "../../types/index.js";
import type { DecimalShape, Domain } from "../../types/model.js";
import type { CompositeDefinition } from "../../types/registry.js";
import type { SchemaObject } from "../model.js";
import { describeTypes, type TypeLookup } from "./engine-types.js";

/** How a type is written in a stored definition. Part of the storage format. */
type TypeRecord =
  | { readonly $: "builtin"; readonly name: string; readonly modifiers?: number[]; readonly decimal?: DecimalShape }
  | { readonly $: "array"; readonly element: ValueType; readonly dimensions: number }
  | { readonly $: "record"; readonly fields: NonNullable<ValueType["fields"]> }
  | ({ readonly $: "enum" } & EnumIdentity)
  | { readonly $: "domain"; readonly base: ValueType; readonly domain: Domain }
  | ({ readonly $: "composite" } & CompositeDefinition)
  | { readonly $: "duckdb"; readonly sql: string };

type Tagged = TypeRecord | { readonly $: "bigint"; readonly digits: string };

interface EnumIdentity {
  readonly oid: number;
  readonly arrayOid: number;
  readonly name: string;
  readonly labels: readonly string[];
}

/** The DuckDB type is spelled out, so that no table or view depends on the name of a type. */
export function enumType(identity: EnumIdentity): ValueType {
  const { labels } = identity;
  return enumOf({ ...identity, duckdb: labels.length === 0 ? "VARCHAR" : `ENUM(${labels.map(quoteText).join(", ")})` });
}

/** A definition as JSON: the model as it stands, with types and 64-bit integers tagged by `$`. */
export function encode(object: SchemaObject): string {
  return JSON.stringify(object, (_key, value: unknown) => {
    if (typeof value === "bigint") return { $: "bigint", digits: String(value) };
    return typeof value === "object" && value !== null && "pg" in value ? typeRecord(value as ValueType) : value;
  });
}

/** The lowest storage format that holds the object. */
export function formatOf(object: SchemaObject): number {
  if (encode(object).includes(JSON.stringify(typeRecord(T.money)))) return FORMATS.money;
  return object.kind === "domain" || object.kind === "composite" ? FORMATS.userTypes : FORMATS.first;
}

export function sameDefinition(a: SchemaObject | null | undefined, b: SchemaObject | null | undefined): boolean {
  return a && b ? a === b || encode(a) === encode(b) : !a && !b;
}

function typeRecord(type: ValueType): TypeRecord {
  const { oid, arrayOid, name, labels } = type.pg;
  if (type.domain) return { $: "domain", base: { ...type, domain: undefined }, domain: type.domain };
  if (type.native) return { $: "duckdb", sql: type.duckdb };
  if (type.element && !isVector(type)) return { $: "array", element: type.element, dimensions: type.dimensions ?? 1 };
  const { fields } = type;
  if (fields) return isComposite(type) ? { $: "composite", oid, arrayOid, name, fields } : { $: "record", fields };
  if (labels) return { $: "enum", oid, arrayOid, name, labels };
  if (type.typmod >= 0) return { $: "builtin", name, modifiers: modifiersOf(type) };
  return { $: "builtin", name, decimal: type.decimal };
}

const DUCKDB_TYPE = /\{"\$":"duckdb","sql":("(?:[^"\\]|\\.)*")\}/g;

export async function decodeAll(connection: Connection, texts: readonly string[]): Promise<SchemaObject[]> {
  const spellings = texts.flatMap((text) => [...text.matchAll(DUCKDB_TYPE)].map((match) => JSON.parse(match[1] ?? "")));
  const typeOf = await describeTypes(connection, spellings);
  const revive = (_key: string, value: unknown) =>
    typeof value === "object" && value !== null && "$" in value ? untag(value as Tagged, typeOf) : value;
  return texts.map((text) => JSON.parse(text, revive));
}

function untag(value: Tagged, typeOf: TypeLookup): ValueType | bigint {
  switch (value.$) {
    case "bigint":
      return BigInt(value.digits);
    case "duckdb":
      return typeOf(value.sql);
    case "array":
      return arrayOf(value.element, value.dimensions);
    case "record":
      return recordOf(value.fields);
    case "domain":
      return { ...value.base, domain: value.domain };
    case "composite":
      return compositeOf(value);
    case "enum":
      return enumType(value);
    case "builtin":
      if (value.decimal) return decimalOf(value.decimal);
      return withTypmod(builtinType(value.name) ?? T.text, value.modifiers ?? []);
  }
}
