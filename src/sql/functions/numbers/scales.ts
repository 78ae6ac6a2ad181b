/** How the scale of each numeric, which a DECIMAL forgets, passes through functions. See `Expr.spelled`. */

import { T } from "../../../types/index.js";
import type { Expr } from "../../expr.js";
import { alike, pipeline } from "../entries.js";
import { numericText, SPELLED_NUMERIC } from "./shape.js";

interface Spelling {
  readonly args: readonly Expr[];
  /** The arguments, with their numerics as text. */
  readonly spelled: readonly Expr[];
  readonly result: Expr;
  /** The same function of other arguments. */
  again(args: readonly Expr[]): Expr;
  aggregate(name: string, ...args: string[]): string;
}

type Rule = (spelling: Spelling) => Expr;

/** The digits after the point. NaN and the infinities have no scale. */
export function scaleOf(text: string): string {
  return `CAST(length(split_part(nullif(nullif(ltrim(${text}, '-'), 'NaN'), 'Infinity'), '.', 2)) AS INTEGER)`;
}

/** The result has the scale that `choose` gives, and loses no digit by it. */
function scaled(choose: (scales: readonly string[], spelling: Spelling) => string): Rule {
  return (spelling) => {
    const scale = choose(
      spelling.spelled.map(({ sql }) => scaleOf(`CAST(${sql} AS VARCHAR)`)),
      spelling,
    );
    const parts = {
      whole: "split_part(v.text, '.', 1)",
      fraction: "rtrim(split_part(v.text, '.', 2), '0')",
      scale: "v.scale",
    };
    const padded = "rpad(v.fraction, CAST(greatest(v.scale, length(v.fraction)) AS INTEGER), '0')";
    const sql = pipeline(
      [{ text: numericText(spelling.result), scale }, parts],
      `rtrim(v.whole || '.' || ${padded}, '.')`,
    );
    return { sql, type: SPELLED_NUMERIC };
  };
}

function extreme(name: string): Rule {
  return ({ args, spelled, aggregate }) => ({
    sql: aggregate(name, ...[...spelled, ...args].map(({ sql }) => sql)),
    type: spelled[0]?.type ?? T.text,
  });
}

const HANDED_ON = [
  "array_agg",
  "array_append",
  "array_prepend",
  "array_cat",
  "||",
  "lag",
  "lead",
  "first_value",
  "last_value",
  "nth_value",
];

export const SCALE_RULES: Readonly<Record<string, Rule>> = {
  ...alike<Rule>(
    ["+", "-", "%", "mod", "abs", "@"],
    scaled((scales) => `greatest(${scales.join(", ")})`),
  ),
  "*": scaled((scales) => scales.join(" + ")),
  sum: scaled((scales, { aggregate }) => aggregate("max", ...scales)),
  min: extreme("arg_min"),
  max: extreme("arg_max"),
  ...alike<Rule>(HANDED_ON, ({ spelled, again }) => again(spelled)),
};
