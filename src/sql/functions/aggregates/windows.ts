/** The functions that exist only with OVER. */
import { SqlState } from "../../../errors.js";
import { type Expr, raise } from "../../expr.js";
import { alike, forEach, numberConstant } from "../entries.js";
import { type Call, type FunctionTable, windowFunction } from "../table.js";

function positive(call: Call, value: Expr, error: string): string {
  const checked = `CASE WHEN $1 <= 0 THEN ${error} ELSE $1 END`;
  return (numberConstant(value) ?? 0) > 0 ? value.sql : call.template(checked, [value]);
}

/** The value of another row, which keeps its type as it is held. */
function otherRow(name: string): (call: Call) => Expr {
  return (call) => ({ sql: call.template(`@${name}($*)`), type: call.arg(0).type });
}

const NTILE = raise(SqlState.invalidArgumentForNtileFunction, "argument of ntile must be greater than zero");
const NTH = raise(SqlState.invalidArgumentForNthValueFunction, "argument of nth_value must be greater than zero");

export const windowFunctions: FunctionTable = {
  ...forEach(["row_number", "rank", "dense_rank"], (name) => ({ [`${name}() int8`]: windowFunction(`@${name}()`) })),
  ...forEach(["percent_rank", "cume_dist"], (name) => ({ [`${name}() float8`]: windowFunction(`@${name}()`) })),
  "ntile(int4) int4": windowFunction(
    (call) => `CAST(${call.aggregate("ntile", positive(call, call.arg(0), NTILE))} AS INTEGER)`,
  ),
  ...forEach(["lag", "lead"], (name) =>
    alike(
      [
        `${name}(anyelement) anyelement`,
        `${name}(anyelement, int4) anyelement`,
        `${name}(anycompatible, int4, anycompatible) anycompatible`,
      ],
      windowFunction(otherRow(name)),
    ),
  ),
  ...forEach(["first_value", "last_value"], (name) => ({
    [`${name}(anyelement) anyelement`]: windowFunction(otherRow(name)),
  })),
  "nth_value(anyelement, int4) anyelement": windowFunction((call) => ({
    sql: call.aggregate("nth_value", call.arg(0).sql, positive(call, call.arg(1), NTH)),
    type: call.arg(0).type,
  })),
};
