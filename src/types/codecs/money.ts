import { DuckDBDecimalValue } from "@duckdb/node-api";
import { PgError, SqlState } from "../../errors.js";
import { formatScaled } from "../numeric-text.js";
import { type Codec, castLiteral, int64Bytes, invalidSyntax } from "./codec.js";

/** PostgreSQL counts cents in 64 bits. A DECIMAL holds them all, and shows DuckDB's own readers the amount. */
export const MONEY = { width: 19, scale: 2 } as const;

/** Out of range already, and `BigInt` is slow to read millions. */
const TOO_MANY_DIGITS = 30;
const SPACE = "[ \\t-\\r]*";
/** It matches the start of any text, so it never goes back to try the spaces another way. */
const AMOUNT = new RegExp(
  String.raw`^${SPACE}\$?${SPACE}([-+(]?)${SPACE}\$?${SPACE}([\d,]*)(?:\.([\d,]*))?([-+$) \t-\r]*)`,
);

function fromCents(cents: bigint): DuckDBDecimalValue {
  return new DuckDBDecimalValue(cents, MONEY.width, MONEY.scale);
}

/** As `lc_monetary` C has it: `-$1,234.50`. */
export const money: Codec<DuckDBDecimalValue> = {
  parse(text) {
    const [matched, sign = "", whole = "", fraction = "", trailer = ""] = AMOUNT.exec(text) ?? [];
    if (matched !== text) throw invalidSyntax("money", text);
    const mills = whole + fraction.replaceAll(",", "").padEnd(3, "0").slice(0, 3);
    const digits = mills.replaceAll(",", "").replace(/^0+/, "").slice(0, TOO_MANY_DIGITS);
    const size = (BigInt(digits) + 5n) / 10n;
    const cents = /[-(]/.test(sign + trailer) ? -size : size;
    if (BigInt.asIntN(64, cents) === cents) return fromCents(cents);
    throw new PgError(SqlState.numericValueOutOfRange, `value "${text}" is out of range for type money`);
  },
  format: ({ value }) =>
    formatScaled(value, MONEY.scale)
      .replace(/\B(?=(?:\d{3})+\.)/g, ",")
      .replace(/^-?/, "$&$$"),
  receive: (reader) => fromCents(reader.int64()),
  send: ({ value }) => int64Bytes(value),
  literal: ({ value }, type) => castLiteral(formatScaled(value, MONEY.scale), type),
};
