import { DuckDBArrayValue, DuckDBListValue } from "@duckdb/node-api";
import { PgError, SqlState } from "../../errors.js";
import { mapParts, watchHeap } from "../../heap.js";
import type { Datum, FormatSettings, ValueType } from "../model.js";
import { builtinTypeByOid, isVector } from "../registry.js";
import {
  checkLowerBound,
  type FlatArray,
  MAX_DIMENSIONS,
  parseArrayLiteral,
  tooManyDimensions,
} from "./array-literal.js";
import { BinaryReader, type Codec, int32Bytes, invalidBinary } from "./codec.js";

export type List = DuckDBListValue | DuckDBArrayValue;

/** A power of two, so that blocks end where `watchHeap` looks. */
const BLOCK_ELEMENTS = 4096;

export function isList(datum: Datum | undefined): datum is List {
  return datum instanceof DuckDBListValue || datum instanceof DuckDBArrayValue;
}

/** DuckDB's lists can be ragged, and no array of PostgreSQL's is. */
export function flatten(list: List, dimensions: number): FlatArray<Datum> {
  const lengths = [list.items.length];
  let elements = list.items;
  for (let depth = 1; depth < dimensions; depth++) {
    const length = isList(elements[0]) ? elements[0].items.length : 0;
    elements = elements.flatMap((row) => {
      if ((isList(row) ? row.items.length : 0) === length) return isList(row) ? row.items : [];
      throw new PgError(
        SqlState.arraySubscriptError,
        "multidimensional arrays must have array expressions with matching dimensions",
      );
    });
    lengths.push(length);
  }
  return { elements, lengths: elements.length === 0 ? [] : lengths };
}

/** Groups the elements by the last dimension, then those groups by the one before, and so on. */
function fold<Item>({ elements, lengths }: FlatArray<Item>, group: (items: readonly Item[]) => Item): readonly Item[] {
  let level = elements;
  for (const length of lengths.slice(1).reverse()) {
    const items = level;
    level = Array.from({ length: items.length / length }, (_, index) =>
      group(items.slice(index * length, (index + 1) * length)),
    );
  }
  return level;
}

export function nest(array: FlatArray<Datum>): DuckDBListValue {
  return new DuckDBListValue(fold(array, (items) => new DuckDBListValue(items)));
}

/** A string or buffer takes many times the memory of a short element, so they are joined early. */
function inBlocks<Joined>(elements: readonly Datum[], join: (block: readonly Datum[]) => Joined): Joined[] {
  const blocks: Joined[] = [];
  for (let start = 0; start < elements.length; start += BLOCK_ELEMENTS) {
    const block = elements.slice(start, start + BLOCK_ELEMENTS);
    blocks.push(join(block));
    watchHeap(start + block.length - 1);
  }
  return blocks;
}

function quoteElement(text: string): string {
  return /^$|^null$|[{},"\\ \t-\r]/i.test(text) ? `"${text.replace(/["\\]/g, "\\$&")}"` : text;
}

/** A length and that many bytes, or -1 for NULL: how arrays and records hold their members. */
export function sendMember(codec: Codec, datum: Datum, type: ValueType, settings: FormatSettings): Uint8Array[] {
  if (datum === null) return [int32Bytes(-1)];
  const bytes = codec.send(datum, type, settings);
  return [int32Bytes(bytes.length), bytes];
}

/** `place` names the member in errors. */
export function receiveMember(
  reader: BinaryReader,
  codec: Codec,
  type: ValueType,
  settings: FormatSettings,
  place: string,
): Datum {
  const length = reader.int32();
  if (length < -1 || length > reader.remaining) throw invalidBinary("insufficient data left in message");
  const member = new BinaryReader(reader.bytes(Math.max(length, 0)));
  const datum = length < 0 ? null : codec.receive(member, type, settings);
  if (member.remaining > 0) throw invalidBinary(`improper binary format in ${place}`);
  return datum;
}

function receiveLengths(reader: BinaryReader, element: ValueType, vector: boolean): number[] {
  const dimensions = reader.int32();
  if (dimensions < 0) throw invalidBinary(`invalid number of dimensions: ${dimensions}`);
  if (dimensions > MAX_DIMENSIONS) throw tooManyDimensions(dimensions);
  if (reader.uint32() > 1) throw invalidBinary("invalid array flags");
  const oid = reader.uint32();
  const sent = builtinTypeByOid(oid);
  // As in PostgreSQL, only built-in OIDs are compared: the others differ from one database to the next.
  if (oid !== element.pg.oid && sent && !element.pg.labels) {
    const expected = `${element.pg.oid} (${element.pg.sqlName})`;
    throw new PgError(
      SqlState.datatypeMismatch,
      `binary data has array element type ${oid} (${sent.pg.sqlName}) instead of expected ${expected}`,
    );
  }
  const bounds = Array.from({ length: dimensions }, () => ({ length: reader.int32(), lower: reader.int32() }));
  if (bounds.some(({ length }) => length < 0)) {
    throw new PgError(SqlState.programLimitExceeded, "array size exceeds the maximum allowed (134217727)");
  }
  if (bounds.some(({ length }) => length === 0)) return [];
  if (!vector) for (const { lower } of bounds) checkLowerBound(lower);
  return bounds.map(({ length }) => length);
}

/** The codec of arrays of `element`, and of int2vector and oidvector. */
export function arrayCodec(element: ValueType, codec: Codec): Codec<List> {
  const literal = (datum: Datum, depth: number): string => {
    if (depth > 0 && isList(datum)) return `[${datum.items.map((item) => literal(item, depth - 1)).join(", ")}]`;
    return datum === null ? "NULL" : codec.literal(datum, element);
  };
  return {
    parse(text, type, settings) {
      const words = isVector(type) ? text.split(/[ \t-\r]+/).filter(Boolean) : undefined;
      const { elements, lengths } = words ? { elements: words, lengths: [] } : parseArrayLiteral(text);
      return nest({
        elements: mapParts(elements, (item) => (item === null ? null : codec.parse(item, element, settings))),
        lengths,
      });
    },
    format(list, type, settings) {
      const { elements, lengths } = flatten(list, type.dimensions ?? 1);
      const textOf = (item: Datum) => (item === null ? "NULL" : quoteElement(codec.format(item, element, settings)));
      const braces = (items: readonly string[]) => `{${items.join(",")}}`;
      if (isVector(type)) return elements.map(textOf).join(" ");
      if (lengths.length > 1) return braces(fold({ elements: mapParts(elements, textOf), lengths }, braces));
      return braces(inBlocks(elements, (block) => block.map(textOf).join(",")));
    },
    receive(reader, type, settings) {
      const lengths = receiveLengths(reader, element, isVector(type));
      const count = lengths.length === 0 ? 0 : lengths.reduce((product, length) => product * length);
      const elements: Datum[] = [];
      while (elements.length < count) {
        watchHeap(elements.length);
        elements.push(receiveMember(reader, codec, element, settings, `array element ${elements.length + 1}`));
      }
      return nest({ elements, lengths });
    },
    send(list, type, settings) {
      const { elements, lengths } = flatten(list, type.dimensions ?? 1);
      const bounds = isVector(type) ? [elements.length, 0] : lengths.flatMap((length) => [length, 1]);
      const header = int32Bytes(bounds.length / 2, elements.includes(null) ? 1 : 0, element.pg.oid, ...bounds);
      const member = (item: Datum) => sendMember(codec, item, element, settings);
      return Buffer.concat([header, ...inBlocks(elements, (block) => Buffer.concat(block.flatMap(member)))]);
    },
    literal: (list, type) => `CAST(${literal(list, type.dimensions ?? 1)} AS ${type.duckdb})`,
  };
}
