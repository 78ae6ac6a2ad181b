/** `generate_series` of numbers. */
import { SqlState } from "../../../errors.js";
import { decimalOf, T } from "../../../types/index.js";
import { type Expr, raise } from "../../expr.js";
import { forEach, integerLiteral, numberConstant, pipeline } from "../entries.js";
import { type Call, type Definition, type FunctionTable, scalar } from "../table.js";
import { castDecimal, commonNumeric, integerDigits, MAX_WIDTH, shapeOf, UNCONSTRAINED } from "./shape.js";

const ZERO_STEP = raise(SqlState.invalidParameterValue, "step size cannot equal zero");

function checkedStep(call: Call): Expr {
  const step = call.args[2] ?? integerLiteral(1);
  if (numberConstant(step)) return step;
  return { sql: `(${call.template(`CASE WHEN $1 = 0 THEN ${ZERO_STEP} ELSE $1 END`, [step])})`, type: step.type };
}

function integerSeries(call: Call): string {
  return `generate_series(${call.arg(0).sql}, ${call.arg(1).sql}, ${checkedStep(call).sql})`;
}

const integers: Definition = scalar((call) => `CAST(${integerSeries(call)} AS ${call.returns.duckdb}[])`, {
  from: integerSeries,
});

/** Counts in units of the last place, which is the finer of the start's and the step's. */
function numericSeries(call: Call): Expr {
  const [start, step] = [call.arg(0), call.cast(checkedStep(call), T.numeric)];
  const type = commonNumeric([start.type, call.arg(1).type, step.type]);
  const shape = type.decimal ?? UNCONSTRAINED;
  const { scale } = commonNumeric([start.type, step.type]).decimal ?? UNCONSTRAINED;
  const floating = [start, step].some((value) => value.type.decimal?.floating !== false);
  const held = (value: Expr) => castDecimal(value.sql, shape);
  const units = (sql: string) => `CAST(replace(CAST(${sql} AS VARCHAR), '.', '') AS HUGEINT)`;
  const distance = `(${units("v.stop")} - ${units("v.start")})`;
  const last = `CASE WHEN sign(${distance}) = -sign(v.step) THEN -1 ELSE CAST(${distance} // ${units("v.step")} AS BIGINT) END`;
  const result = shapeOf(integerDigits(shape), scale, floating);
  const item = castDecimal(`v.start + ${castDecimal("v.step", shapeOf(MAX_WIDTH, shape.scale))} * i`, result);
  const values = { start: held(start), stop: held(call.arg(1)), step: held(step) };
  const sql = pipeline([values], `list_transform(generate_series(0, ${last}), lambda i: ${item})`);
  return { sql, type: decimalOf(result) };
}

export const seriesFunctions: FunctionTable = forEach(["int4", "int8", "numeric"], (type) => {
  const entry = type === "numeric" ? numericSeries : integers;
  return {
    [`generate_series(${type}, ${type}) setof ${type}`]: entry,
    [`generate_series(${type}, ${type}, ${type}) setof ${type}`]: entry,
  };
});
