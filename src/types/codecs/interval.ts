import { DuckDBIntervalValue } from "@duckdb/node-api";
import { formatInterval } from "../datetime/format-interval.js";
import { type Interval, intervalModifiers, restrictInterval } from "../datetime/interval-range.js";
import { parseInterval } from "../datetime/parse-interval.js";
import { type Codec, castLiteral, int32Bytes, int64Bytes } from "./codec.js";

function restricted(value: Interval, typmod: number): DuckDBIntervalValue {
  const [range, digits] = intervalModifiers(typmod);
  const { months, days, micros } = restrictInterval(value, range, digits);
  return new DuckDBIntervalValue(months, days, micros);
}

/** The one type whose modifier changes how text is read, so it is applied here. */
export const interval: Codec<DuckDBIntervalValue> = {
  parse(text, { typmod }, settings) {
    return restricted(parseInterval(text, settings.intervalStyle, intervalModifiers(typmod)[0]), typmod);
  },
  format: (value, _type, settings) => formatInterval(value, settings.intervalStyle),
  receive: (reader, { typmod }) =>
    restricted({ micros: reader.int64(), days: reader.int32(), months: reader.int32() }, typmod),
  send: ({ months, days, micros }) => Buffer.concat([int64Bytes(micros), int32Bytes(days, months)]),
  literal({ months, days, micros }, type) {
    // DuckDB's text form cannot spell the least value of a field.
    if (months === -(2 ** 31) || days === -(2 ** 31) || micros === -(2n ** 63n)) {
      return `(to_months(CAST(${months} AS INTEGER)) + to_days(CAST(${days} AS INTEGER)) + to_microseconds(${micros}))`;
    }
    const parts = [months && `${months} months`, days && `${days} days`, micros && `${micros} microseconds`];
    return castLiteral(parts.filter(Boolean).join(" ") || "0 days", type);
  },
};
