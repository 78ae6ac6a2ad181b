import { needsConversion } from "../../types/encodings.js";
import { type FormatSettings, modifiersOf, toDuckDb, type ValueType } from "../../types/index.js";
import { FieldKind } from "../../types/rows/kinds.js";
import { sizeOf, WIDE_BYTES } from "../../types/rows/vectors.js";
import { fedType } from "./feed.js";

/** How one column's fields become a vector. The numbers are those of `Field` in wasm/input/field.ts. */
export interface FieldPlan {
  /** Where the values are gathered: in the memory of a vector, or as the client library's values. */
  readonly storage: "fixed" | "strings" | "datums";
  readonly kind: FieldKind;
  readonly size: number;
  readonly limit: number;
  readonly scale: number;
}

const { Other } = FieldKind;

/** By type name, for the text formats and for binary. */
const KINDS: Readonly<Record<string, readonly [FieldKind, FieldKind]>> = {
  bool: [FieldKind.Bool, FieldKind.BinaryBool],
  int2: [FieldKind.Integer, FieldKind.BigEndian],
  int4: [FieldKind.Integer, FieldKind.BigEndian],
  int8: [FieldKind.Integer, FieldKind.BigEndian],
  float4: [FieldKind.Float, FieldKind.BigEndian],
  float8: [FieldKind.Float, FieldKind.BigEndian],
  numeric: [FieldKind.Decimal, FieldKind.BinaryDecimal],
  date: [FieldKind.Date, FieldKind.BinaryDate],
  time: [FieldKind.Time, Other],
  timestamp: [FieldKind.Timestamp, FieldKind.BinaryTimestamp],
  timestamptz: [FieldKind.Timestamptz, FieldKind.BinaryTimestamp],
  uuid: [FieldKind.Uuid, FieldKind.BinaryUuid],
  text: [FieldKind.String, FieldKind.BinaryString],
  varchar: [FieldKind.String, FieldKind.BinaryString],
  bpchar: [FieldKind.PaddedString, Other],
};

const NO_LIMIT = 2 ** 31 - 1;
const SECOND_DIGITS = 6;

export function planField(type: ValueType, binary: boolean, settings: FormatSettings): FieldPlan {
  const listed = type.native || type.pg.labels ? undefined : KINDS[type.pg.name]?.[Number(binary)];
  const [declared, declaredScale] = modifiersOf(type);
  if (fedType(type).duckdb === "VARCHAR") {
    const kind = binary && needsConversion(settings.clientEncoding) ? Other : (listed ?? Other);
    return { storage: "strings", kind, size: WIDE_BYTES, limit: declared ?? NO_LIMIT, scale: 0 };
  }
  const { width, scale } = type.decimal ?? { width: SECOND_DIGITS, scale: 0 };
  if (listed === undefined || listed === Other || (declaredScale ?? scale) !== scale) {
    return { storage: "datums", kind: Other, size: 0, limit: 0, scale };
  }
  return {
    storage: "fixed",
    kind: listed,
    size: sizeOf(toDuckDb(type)),
    limit: Math.min(declared ?? width, width),
    scale,
  };
}
