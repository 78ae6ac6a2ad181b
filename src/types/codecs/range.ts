import { DuckDBDateValue, DuckDBDecimalValue, DuckDBStructValue, type DuckDBTimestampValue } from "@duckdb/node-api";
import { PgError, SqlState } from "../../errors.js";
import { INFINITE_DAYS } from "../datetime/calendar.js";
import type { Datum, ValueType } from "../model.js";
import { BOUNDS_OUT_OF_ORDER, DISCRETE_RANGES } from "../range-layout.js";
import { BinaryReader, type Codec, int32Bytes, trimSpace } from "./codec.js";

/** `value` is null where there is no bound. */
interface Bound {
  readonly value: Datum;
  readonly inclusive: boolean;
}

/** Undefined for the empty range. */
type Bounds = readonly [lower: Bound, upper: Bound] | undefined;

/** The flags of the binary format. */
const EMPTY = 1;
const INCLUSIVE = [2, 4] as const;
const UNBOUNDED = [8, 16] as const;

const BOUND = String.raw`((?:[^"\\,)\]]|\\.|"(?:[^"\\]|\\.)*")*)`;
const LITERAL = new RegExp(String.raw`^([[(])${BOUND},${BOUND}([\])])$`, "s");

/** What PostgreSQL says of a literal that starts in this way and is not whole. */
const FAULTS: readonly (readonly [RegExp, string])[] = [
  [/^empty/i, 'Junk after "empty" key word.'],
  [/^(?![[(])/, "Missing left parenthesis or bracket."],
  [new RegExp(String.raw`^.${BOUND}[\])]`, "s"), "Missing comma after lower bound."],
  [new RegExp(`^.${BOUND},${BOUND},`, "s"), "Too many commas."],
  [new RegExp(String.raw`^.${BOUND},${BOUND}[\])]`, "s"), "Junk after right parenthesis or bracket."],
];

function faultOf(literal: string): string {
  return FAULTS.find(([start]) => start.test(literal))?.[1] ?? "Unexpected end of input.";
}

function ordinal(value: Datum): bigint {
  if (value instanceof DuckDBDecimalValue) return value.value;
  if (value instanceof DuckDBDateValue) return BigInt(value.days);
  return typeof value === "object" ? (value as DuckDBTimestampValue).micros : BigInt(value);
}

function unquote(text: string): string {
  const inner = (part: string): string => part.replace(/\\(.)|"(")/gs, "$1$2");
  return text.replace(/\\(.)|"((?:[^"\\]|\\.|"")*)"/gs, (_, escaped, quoted) => escaped ?? inner(quoted));
}

function quote(text: string): string {
  return /^$|[()[\],"\\ ]/.test(text) ? `"${text.replace(/["\\]/g, "$&$&")}"` : text;
}

export function rangeCodec(subtype: ValueType, codec: Codec): Codec<DuckDBStructValue> {
  const { decimal } = subtype;

  /** A numeric in the one DECIMAL that all ranges have, and any other value as it is. */
  const held = (value: Datum): Datum => {
    if (!decimal || value === null) return value;
    const fits =
      value instanceof DuckDBDecimalValue &&
      value.scale <= decimal.scale &&
      value.width - value.scale <= decimal.width - decimal.scale;
    if (!fits) throw new PgError(SqlState.numericValueOutOfRange, "numeric field overflow");
    return new DuckDBDecimalValue(
      value.value * 10n ** BigInt(decimal.scale - value.scale),
      decimal.width,
      decimal.scale,
    );
  };

  const successor = (bound: Bound): Bound => {
    const { value, inclusive } = bound;
    if (value instanceof DuckDBDateValue)
      return Math.abs(value.days) === INFINITE_DAYS
        ? bound
        : { value: new DuckDBDateValue(value.days + 1), inclusive: !inclusive };
    const next = ordinal(value) + 1n;
    if (BigInt.asIntN(subtype.pg.length * 8, next) !== next)
      throw new PgError(SqlState.numericValueOutOfRange, `${subtype.pg.sqlName} out of range`);
    return { value: typeof value === "number" ? Number(next) : next, inclusive: !inclusive };
  };

  const isEmpty = (lower: Bound, upper: Bound): boolean => {
    if (lower.value === null || upper.value === null) return false;
    const [from, to] = [ordinal(held(lower.value)), ordinal(held(upper.value))];
    if (from > to) throw new PgError(SqlState.dataException, BOUNDS_OUT_OF_ORDER);
    return from === to && !(lower.inclusive && upper.inclusive);
  };

  const canonical = (bounds: Bounds, { pg }: ValueType): Bounds => {
    if (!bounds || isEmpty(...bounds)) return undefined;
    if (!DISCRETE_RANGES.has(pg.name)) return bounds;
    const [lower, upper] = bounds;
    const moved = [
      lower.value === null || lower.inclusive ? lower : successor(lower),
      upper.value === null || !upper.inclusive ? upper : successor(upper),
    ] as const;
    return isEmpty(...moved) ? undefined : moved;
  };

  const pack = (bounds: Bounds): DuckDBStructValue => {
    const side = (bound: Bound | undefined, outward: number): DuckDBStructValue => {
      const { value = null, inclusive = true } = bound ?? {};
      return new DuckDBStructValue({
        rank: bound && value === null ? outward : 0,
        value: held(value),
        nudge: inclusive || value === null ? 0 : -outward,
        scale: value instanceof DuckDBDecimalValue ? value.scale : 0,
      });
    };
    return new DuckDBStructValue({
      filled: bounds !== undefined,
      lower: side(bounds?.[0], -1),
      upper: side(bounds?.[1], 1),
    });
  };

  const unpack = ({ entries }: DuckDBStructValue): Bounds => {
    const side = (struct: Datum | undefined): Bound => {
      const { value = null, nudge, scale } = (struct as DuckDBStructValue).entries;
      const written =
        value instanceof DuckDBDecimalValue
          ? new DuckDBDecimalValue(value.value / 10n ** BigInt(value.scale - Number(scale)), value.width, Number(scale))
          : value;
      return { value: written, inclusive: value !== null && nudge === 0 };
    };
    return entries.filled ? [side(entries.lower), side(entries.upper)] : undefined;
  };

  /** Without `decimal`, a numeric is written with its own scale. */
  const written: ValueType = { ...subtype, decimal: undefined };

  return {
    parse(text, type, settings) {
      const trimmed = trimSpace(text);
      if (trimmed.toLowerCase() === "empty") return pack(undefined);
      const [, open, lower = "", upper = "", close] = LITERAL.exec(trimmed) ?? [];
      if (!open)
        throw new PgError(SqlState.invalidTextRepresentation, `malformed range literal: "${text}"`, {
          detail: faultOf(trimmed),
        });
      const read = (part: string): Datum => (part === "" ? null : codec.parse(unquote(part), subtype, settings));
      const bounds = [
        { value: read(lower), inclusive: open === "[" },
        { value: read(upper), inclusive: close === "]" },
      ] as const;
      return pack(canonical(bounds, type));
    },
    format(range, _type, settings) {
      const bounds = unpack(range);
      if (!bounds) return "empty";
      const texts = bounds.map(({ value }) => (value === null ? "" : quote(codec.format(value, written, settings))));
      return `${bounds[0].inclusive ? "[" : "("}${texts.join(",")}${bounds[1].inclusive ? "]" : ")"}`;
    },
    receive(reader, type, settings) {
      const flags = reader.uint8();
      const read = (side: 0 | 1): Bound => ({
        value:
          flags & UNBOUNDED[side]
            ? null
            : codec.receive(new BinaryReader(reader.bytes(reader.int32())), subtype, settings),
        inclusive: (flags & INCLUSIVE[side]) !== 0,
      });
      return pack(flags & EMPTY ? undefined : canonical([read(0), read(1)], type));
    },
    send(range, _type, settings) {
      const bounds = unpack(range);
      if (!bounds) return Uint8Array.of(EMPTY);
      const flag = (side: 0 | 1): number =>
        bounds[side].value === null ? UNBOUNDED[side] : bounds[side].inclusive ? INCLUSIVE[side] : 0;
      const values = bounds.flatMap(({ value }) => (value === null ? [] : codec.send(value, written, settings)));
      return Buffer.concat([
        Uint8Array.of(flag(0) | flag(1)),
        ...values.flatMap((bytes) => [int32Bytes(bytes.length), bytes]),
      ]);
    },
    literal({ entries }, type) {
      const side = (struct: Datum | undefined): string => {
        const { rank, value = null, nudge, scale } = (struct as DuckDBStructValue).entries;
        return `row(${rank}, ${value === null ? "NULL" : codec.literal(value, subtype)}, ${nudge}, ${scale})`;
      };
      return `CAST(row(${entries.filled}, ${side(entries.lower)}, ${side(entries.upper)}) AS ${type.duckdb})`;
    },
  };
}
