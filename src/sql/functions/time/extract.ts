/** `extract` gives a field as an exact numeric, `date_part` as a double. */

import { SqlState } from "../../../errors.js";
import { decimalOf, heldAsText, T } from "../../../types/index.js";
import { type Expr, raise } from "../../expr.js";
import { forEach } from "../entries.js";
import { numericText, SPELLED_NUMERIC } from "../numbers/shape.js";
import type { Call, FunctionTable, Translator } from "../table.js";
import { FIELDS, type Field } from "./fields.js";
import { type ByUnit, byUnit } from "./units.js";

/** More decimals than a microsecond has: those of a quotient, whose trailing zeros mean nothing. */
const MAX_EXACT_SCALE = 6;

const infinityOf = (value: string): string => `CASE WHEN ${value} > 'epoch' THEN 'Infinity' ELSE '-Infinity' END`;

function exact(call: Call, { scaled, digits, scale, unbounded }: Field): Expr {
  const { sql: value, constant } = call.arg(1);
  // No DECIMAL holds an infinity, so only a constant can give one.
  if (unbounded && constant?.toLowerCase().includes("infinity") && call.arg(0).constant !== undefined) {
    return { sql: infinityOf(value), type: heldAsText(T.numeric) };
  }
  const type = decimalOf({ width: digits, scale, floating: scale > MAX_EXACT_SCALE });
  const infinite = raise(SqlState.featureNotSupported, "an infinite numeric is not supported; use date_part");
  const count = unbounded
    ? `coalesce(${scaled(value)}, CASE WHEN isinf(${value}) THEN ${infinite} END)`
    : scaled(value);
  const number = `CAST(${count} AS DECIMAL(${digits},0))`;
  const sql = scale === 0 ? number : `CAST(${number} * .${"1".padStart(scale, "0")} AS ${type.duckdb})`;
  const spelled = (): Expr => ({
    sql: `(CASE WHEN isinf(${value}) THEN ${infinityOf(value)} ELSE ${numericText({ sql, type })} END)`,
    type: SPELLED_NUMERIC,
  });
  return { sql, type, spelled: unbounded ? spelled : undefined };
}

/** The same field as a double, which can be infinite, if the value is a call of `extract`. */
export function extractedAsFloat({ invoke }: Pick<Translator, "invoke">, { call }: Expr): Expr | undefined {
  const [unit, source] = call?.name === "extract" ? call.args : [];
  return unit && source && invoke("date_part", unit, source);
}

function approximate(call: Call, { scaled, scale, float, unbounded }: Field): Expr {
  const value = call.arg(1).sql;
  const number = `CAST(${float?.(value) ?? (scale === 0 ? scaled(value) : `${scaled(value)} / ${10 ** scale}`)} AS DOUBLE)`;
  const infinity = `CASE WHEN isinf(${value}) THEN CAST(${infinityOf(value)} AS DOUBLE) END`;
  return { sql: unbounded ? `coalesce(${number}, ${infinity})` : number, type: T.float8 };
}

function reader(fields: ByUnit<Field>, read: (call: Call, field: Field) => Expr): (call: Call) => Expr {
  return (call) => byUnit(call, fields, (field) => read(call, field));
}

export const extractFunctions: FunctionTable = {
  ...forEach(Object.entries(FIELDS), ([type, fields]) => ({
    [`extract(text, ${type}) numeric`]: reader(fields, exact),
    [`date_part(text, ${type}) float8`]: reader(fields, approximate),
  })),
  "date_part(text, date) float8": (call) => call.invoke("date_part", call.arg(0), call.cast(call.arg(1), T.timestamp)),
};
