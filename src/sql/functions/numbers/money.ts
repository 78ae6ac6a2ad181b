/** money. Its arithmetic is that of a bigint of cents, overflow included. */
import { MONEY } from "../../../types/codecs/money.js";
import { T, withTypmod } from "../../../types/index.js";
import type { Expr } from "../../expr.js";
import { forEach } from "../entries.js";
import {
  aggregate,
  type Call,
  type Cast,
  type CastTable,
  cast,
  type FunctionTable,
  type Translator,
} from "../table.js";
import { integerTypes } from "./integers.js";
import { castDecimal, decimalExpr, fromUnits } from "./shape.js";

const AMOUNT = withTypmod(T.numeric, [MONEY.width, MONEY.scale]);

function centsOf(amount: string): Expr {
  return { sql: `CAST(${castDecimal(amount, MONEY)} * 100 AS BIGINT)`, type: T.int8 };
}

/** A float is rounded to the even cent. */
function fromCents(translator: Translator, cents: Expr): string {
  return castDecimal(fromUnits(translator.cast(cents, T.int8).sql, MONEY.scale), MONEY);
}

function onCents(operator: string): (call: Call) => string {
  return (call) => {
    const operands = call.args.map((arg) => (arg.type.pg === T.money.pg ? centsOf(arg.sql) : arg));
    return fromCents(call, call.invoke(operator, ...operands));
  };
}

function fromNumber(conversion: Cast): string {
  return fromCents(conversion, centsOf(conversion.cast(conversion.value, AMOUNT).sql));
}

export const moneyFunctions: FunctionTable = {
  "+(money, money) money": onCents("+"),
  "-(money, money) money": onCents("-"),
  ...forEach([...integerTypes.map(({ name }) => name), "float4", "float8"], (type) => ({
    [`*(money, ${type}) money`]: onCents("*"),
    [`*(${type}, money) money`]: onCents("*"),
    [`/(money, ${type}) money`]: onCents("/"),
  })),
  "/(money, money) float8": (call) =>
    call.invoke("/", ...call.args.map(({ sql }) => call.cast(centsOf(sql), T.float8))),
  "sum(money) money": aggregate((call) => fromCents(call, centsOf(call.template("@sum($1)")))),
};

export const moneyCasts: CastTable = {
  ...forEach(["int4", "int8", "numeric"], (type) => ({ [`${type} as money`]: cast("assignment", fromNumber) })),
  "money as numeric": cast("assignment", ({ value }) => decimalExpr(value.sql, { ...MONEY, floating: false })),
};
