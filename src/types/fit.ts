import {
  DuckDBBitValue,
  DuckDBDecimalValue,
  DuckDBIntervalValue,
  DuckDBListValue,
  DuckDBTimestampTZValue,
  DuckDBTimestampValue,
  DuckDBTimeTZValue,
  DuckDBTimeValue,
} from "@duckdb/node-api";
import { PgError, SqlState } from "../errors.js";
import { characterCount } from "./codecs/strings.js";
import { INFINITE_MICROS, MICROS_BETWEEN_EPOCHS } from "./datetime/calendar.js";
import { roundMicros } from "./datetime/interval-range.js";
import type { Datum, DecimalShape, TypedDatum, ValueType } from "./model.js";
import { formatType, modifiersOf } from "./typmod.js";

/** A value as a column of `type` stores it: what an assignment does in SQL, for COPY and the fields of a composite. */
export function fit({ datum, type: read }: TypedDatum, type: ValueType): Datum {
  const { element, dimensions } = type;
  if (!element || !(datum instanceof DuckDBListValue)) return fitScalar(datum, type);
  if (datum.items.length > 0 && read.dimensions !== dimensions) {
    throw new PgError(
      SqlState.featureNotSupported,
      `the column holds only arrays of ${dimensions} dimension(s), as it was declared`,
    );
  }
  const fitItem = (item: Datum): Datum =>
    item instanceof DuckDBListValue ? new DuckDBListValue(item.items.map(fitItem)) : fitScalar(item, element);
  return fitItem(datum);
}

function fitScalar(datum: Datum, type: ValueType): Datum {
  if (datum === null || datum instanceof DuckDBIntervalValue) return datum;
  if (typeof datum === "string" && type.duckdb === "UINTEGER") {
    throw new PgError(SqlState.featureNotSupported, `COPY reads ${type.pg.sqlName} values only as OIDs`, {
      hint: "Load the names as text, and cast them.",
    });
  }
  if (type.decimal) return fitDecimal(datum, type, type.decimal);
  const [limit] = modifiersOf(type);
  if (type.pg.category === "V") return fitBits(datum, type, limit);
  if (limit === undefined) return datum;
  if (typeof datum === "string") return fitCharacters(datum, type, limit);
  if (datum instanceof DuckDBTimeValue) return new DuckDBTimeValue(roundMicros(datum.micros, limit));
  if (datum instanceof DuckDBTimeTZValue)
    return DuckDBTimeTZValue.fromMicrosAndOffset(roundMicros(datum.micros, limit), datum.offset);
  if (datum instanceof DuckDBTimestampValue) return new DuckDBTimestampValue(roundTimestamp(datum.micros, limit));
  return datum instanceof DuckDBTimestampTZValue
    ? new DuckDBTimestampTZValue(roundTimestamp(datum.micros, limit))
    : datum;
}

/** PostgreSQL rounds halves away from its own epoch. */
function roundTimestamp(micros: bigint, digits: number): bigint {
  if (micros === INFINITE_MICROS || micros === -INFINITE_MICROS) return micros;
  return roundMicros(micros - MICROS_BETWEEN_EPOCHS, digits) + MICROS_BETWEEN_EPOCHS;
}

/** Only blanks may be cut off. */
function fitCharacters(text: string, type: ValueType, limit: number): string {
  const excess = characterCount(text) - limit;
  if (excess <= 0) return text;
  if (!/[^ ]/.test(text.slice(-excess))) return text.slice(0, -excess);
  throw new PgError(SqlState.stringDataRightTruncation, `value too long for type ${formatType(type)}`);
}

function fitBits(datum: Datum, type: ValueType, limit: number | undefined): Datum {
  const length = datum instanceof DuckDBBitValue ? datum.length : String(datum).length;
  if (limit !== undefined && type.pg.name === "bit" && length !== limit) {
    throw new PgError(
      SqlState.stringDataLengthMismatch,
      `bit string length ${length} does not match type ${formatType(type)}`,
    );
  }
  if (limit !== undefined && length > limit) {
    throw new PgError(SqlState.stringDataRightTruncation, `bit string too long for type ${formatType(type)}`);
  }
  if (length === 0) throw new PgError(SqlState.featureNotSupported, "an empty bit string cannot be stored");
  return datum instanceof DuckDBBitValue ? datum : DuckDBBitValue.fromString(String(datum));
}

function overflow(detail: string): PgError {
  return new PgError(SqlState.numericValueOutOfRange, "numeric field overflow", { detail });
}

function unitsOf(datum: Datum): { value: bigint; scale: number } {
  if (datum instanceof DuckDBDecimalValue) return datum;
  const [whole = "", fraction = ""] = String(datum).split(".");
  if (!/\d/.test(whole)) throw new PgError(SqlState.featureNotSupported, `a numeric column cannot hold ${whole}`);
  return { value: BigInt(whole + fraction), scale: fraction.length };
}

function fitDecimal(datum: Datum, type: ValueType, { width, scale, floating }: DecimalShape): Datum {
  const [precision = width, places = scale] = modifiersOf(type);
  const field = `A field with precision ${precision}, scale ${places}`;
  if (!floating && typeof datum === "string" && datum.endsWith("Infinity"))
    throw overflow(`${field} cannot hold an infinite value.`);
  const read = unitsOf(datum);
  const unit = 10n ** BigInt(Math.max(read.scale - places, 0));
  if (floating && read.value % unit !== 0n) {
    throw overflow(`A numeric column without a declared scale holds at most ${scale} digits after the point.`);
  }
  const rounded = (read.value + (read.value < 0n ? -unit : unit) / 2n) / unit;
  const value = rounded * 10n ** BigInt(scale - Math.min(read.scale, places));
  const wholeDigits = Math.min(precision - places, width - scale);
  if ((value < 0n ? -value : value) >= 10n ** BigInt(wholeDigits + scale)) {
    throw overflow(
      `${field} must round to an absolute value less than ${wholeDigits === 0 ? 1 : `10^${wholeDigits}`}.`,
    );
  }
  return new DuckDBDecimalValue(value, width, scale);
}
