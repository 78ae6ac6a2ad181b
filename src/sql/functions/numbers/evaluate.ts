/** Runs an exact operation: now if its arguments are constants, otherwise as a script. */
import { PgError } from "../../../errors.js";
import { quoteText } from "../../../quote.js";
import { T } from "../../../types/index.js";
import type { Expr } from "../../expr.js";
import { failure } from "../entries.js";
import type { Numeric } from "./exact.js";
import { type Operation, operations } from "./operations.js";
import {
  asDecimal,
  isRounded,
  numericConstant,
  numericLiteral,
  numericText,
  SPELLED_NUMERIC,
  TEXT_NUMERIC,
} from "./shape.js";

const ROUNDING: ReadonlySet<Operation> = new Set(["divide", "sqrt", "exp", "ln", "log", "power"]);
const SETS_SCALE: ReadonlySet<Operation> = new Set(["round", "trunc", "declared"]);

/** Undefined unless every argument is a constant. An error is raised only if the expression is reached. */
export function fold(operation: Operation, args: readonly Expr[]): Expr | undefined {
  const values = args.map(numericConstant);
  if (!values.every((value) => value !== undefined)) return undefined;
  const run: (...args: Numeric[]) => Numeric = operations[operation];
  const inherited = !SETS_SCALE.has(operation) && args.some(({ type }) => type.decimal && isRounded(type.decimal));
  try {
    return numericLiteral(run(...values), inherited || ROUNDING.has(operation));
  } catch (error) {
    if (!(error instanceof PgError)) throw error;
    // The script raises the same error with its detail, which SQL cannot.
    return error.fields.detail === undefined ? failure(error, T.numeric) : undefined;
  }
}

function scriptCall(script: string, operation: Operation, args: readonly Expr[]): string {
  return `${script}(${quoteText(operation)}, [${args.map(numericText).join(", ")}])`;
}

/** The exact result, held as text. */
export function inText(operation: Operation, args: readonly Expr[]): Expr {
  return fold(operation, args) ?? { sql: scriptCall("duckgres_numeric", operation, args), type: TEXT_NUMERIC };
}

/** The result in a DECIMAL, unless an argument is held as text. */
export function inScript(operation: Operation, args: readonly Expr[], inDecimal = args.every(asDecimal)): Expr {
  if (!inDecimal) return inText(operation, args);
  const spelled = (): Expr => ({ sql: scriptCall("duckgres_numeric", operation, args), type: SPELLED_NUMERIC });
  return (
    fold(operation, args) ?? { sql: scriptCall("duckgres_numeric_decimal", operation, args), type: T.numeric, spelled }
  );
}
