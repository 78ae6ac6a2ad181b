/** The unit that `extract`, `date_part` and `date_trunc` take as their first argument. */

import { PgError, SqlState } from "../../../errors.js";
import { quoteText } from "../../../quote.js";
import { T } from "../../../types/index.js";
import type { Expr } from "../../expr.js";
import { letValue, pureScript } from "../compose.js";
import type { Call } from "../table.js";

/** PostgreSQL compares no more than this much of a unit's name. */
const SIGNIFICANT_LETTERS = 10;

const OTHER_SPELLINGS = {
  microseconds: "us usec usecs usecond useconds microsecon",
  milliseconds: "ms msec msecs msecond mseconds millisecon",
  second: "s sec secs seconds",
  minute: "m min mins minutes mm",
  hour: "h hr hrs hours",
  day: "d days",
  week: "w weeks",
  month: "mon mons months",
  quarter: "qtr",
  year: "y yr yrs years",
  decade: "dec decs decades",
  century: "c cent centuries",
  millennium: "mil mils millennia",
  timezone: "",
  timezone_hour: "",
  timezone_minute: "",
  dow: "",
  doy: "",
  isodow: "",
  isoyear: "",
  julian: "j jd",
  epoch: "",
} as const;

export type Unit = keyof typeof OTHER_SPELLINGS;
export type ByUnit<Value> = Readonly<Partial<Record<Unit, Value>>>;

/** Fields that are no length of time. `date_trunc` does not know them at all. */
const POSITIONS: readonly Unit[] = ["dow", "doy", "isodow", "isoyear", "julian", "epoch"];

const UNITS = new Map(
  (Object.keys(OTHER_SPELLINGS) as Unit[]).flatMap((unit) =>
    [unit, ...(OTHER_SPELLINGS[unit].match(/\w+/g) ?? [])].map((name) => [name.slice(0, SIGNIFICANT_LETTERS), unit]),
  ),
);

function findUnit(spelling: string, type: string, supported: readonly unknown[]): Unit {
  const name = spelling.toLowerCase();
  const unit = UNITS.get(name.slice(0, SIGNIFICANT_LETTERS));
  if (unit && supported.includes(unit)) return unit;
  if (unit && (!POSITIONS.includes(unit) || supported.includes("epoch"))) {
    throw new PgError(SqlState.featureNotSupported, `unit "${name}" not supported for type ${type}`);
  }
  throw new PgError(SqlState.invalidParameterValue, `unit "${name}" not recognized for type ${type}`);
}

export const unitScript = pureScript("duckgres_time_unit", [T.text, T.text, T.text], T.text, ([name, type, units]) =>
  findUnit(String(name), String(type), String(units).split(" ")),
);

/** Builds the entry for the call's unit. A unit that is not a constant chooses among them all, row by row. */
export function byUnit<Entry>(call: Call, table: ByUnit<Entry>, build: (entry: Entry, unit: Unit) => Expr): Expr {
  const { constant, sql } = call.arg(0);
  const { sqlName } = call.arg(1).type.pg;
  const units = Object.keys(table) as Unit[];
  const buildFor = (unit: Unit): Expr => build(table[unit] as Entry, unit);
  if (typeof constant === "string") return buildFor(findUnit(constant, sqlName, units));

  const cases = units.map((unit) => `WHEN '${unit}' THEN CAST(${buildFor(unit).sql} AS ${call.returns.duckdb})`);
  const unit = `${unitScript.name}(${sql}, ${quoteText(sqlName)}, '${units.join(" ")}')`;
  return { sql: letValue(call, unit, (name) => `CASE ${name} ${cases.join(" ")} END`), type: call.returns };
}
