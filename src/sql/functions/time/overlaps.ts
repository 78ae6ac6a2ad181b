import type { Expr } from "../../expr.js";
import { alike } from "../entries.js";
import type { Call, FunctionTable } from "../table.js";

/** The ends may come in either order. With one of them NULL the other is the start. */
function period(call: Call, first: Expr, second: Expr): { start: string; end: string } {
  const other = second.type.pg.oid === first.type.pg.oid ? second.sql : call.invoke("+", first, second).sql;
  return {
    start: `least(${first.sql}, ${other})`,
    end: `(CASE WHEN ${first.sql} > ${other} THEN ${first.sql} WHEN ${first.sql} IS NOT NULL THEN ${other} END)`,
  };
}

function overlaps(call: Call): string {
  const one = period(call, call.arg(0), call.arg(1));
  const two = period(call, call.arg(2), call.arg(3));
  return `CASE WHEN ${one.start} > ${two.start} THEN ${one.start} < ${two.end} OR ${one.end} < ${two.end}
    WHEN ${one.start} < ${two.start} THEN ${two.start} < ${one.end} OR ${two.end} < ${one.end}
    WHEN ${one.end} IS NOT NULL AND ${two.end} IS NOT NULL THEN true END`;
}

function overlapSignatures(type: string): string[] {
  const periods = type === "timetz" ? [`${type}, ${type}`] : [`${type}, ${type}`, `${type}, interval`];
  return periods.flatMap((one) => periods.map((two) => `overlaps(${one}, ${two}) bool`));
}

export const overlapFunctions: FunctionTable = alike(
  ["time", "timetz", "timestamp", "timestamptz"].flatMap(overlapSignatures),
  overlaps,
);
