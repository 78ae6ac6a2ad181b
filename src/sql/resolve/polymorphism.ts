/** The `anyelement` and `anycompatible` families: which arguments fit, and the types they stand for in one call. */

import { PgError, SqlState } from "../../errors.js";
import { arrayOf, isVector, T } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";
import type { Expr } from "../expr.js";
import type { Declared, Polymorphic } from "../functions/signature.js";
import { required } from "../tree/nodes.js";
import { coerce, keepingBounds, withoutModifier } from "./coerce.js";
import type { Scope } from "./scope.js";
import { keepSpelling } from "./spelling.js";
import { commonType, unify } from "./unify.js";
import { conform, is, isRecord, usual } from "./values.js";

type Family = "element" | "compatible";
type Shape = "array" | "plain" | "enum" | "any";

const KINDS: Readonly<Record<Exclude<Polymorphic, "any">, readonly [Family, Shape]>> = {
  anyelement: ["element", "any"],
  anyarray: ["element", "array"],
  anynonarray: ["element", "plain"],
  anyenum: ["element", "enum"],
  anycompatible: ["compatible", "any"],
  anycompatiblearray: ["compatible", "array"],
  anycompatiblenonarray: ["compatible", "plain"],
};

interface Member {
  readonly index: number;
  readonly shape: Shape;
  /** The argument's type; of an array parameter, its element's. */
  readonly base: ValueType | undefined;
}

function kindOf(declared: Declared | undefined): readonly [Family, Shape] | undefined {
  return typeof declared === "string" && declared !== "any" ? KINDS[declared] : undefined;
}

/** The typed arguments of one family. */
function members(family: Family, declared: readonly Declared[], types: readonly ValueType[]): Member[] {
  return types.flatMap((type, index) => {
    const [own, shape] = kindOf(declared[index]) ?? [];
    if (own !== family || !shape || is(type, T.unknown)) return [];
    return { index, shape, base: shape === "array" ? type.element : type };
  });
}

export function polymorphismFits(declared: readonly Declared[], types: readonly ValueType[]): boolean {
  return (["element", "compatible"] as const).every((family) => {
    const found = members(family, declared, types);
    const bases = found.flatMap(({ base }) => base ?? []);
    const [first] = bases;
    const shapes = declared.map(kindOf).flatMap((kind) => (kind?.[0] === family ? kind[1] : []));
    if (bases.length < found.length || (shapes.includes("enum") && !first?.pg.labels)) return false;
    if (!first) return true;
    if ((shapes.includes("array") || shapes.includes("plain")) && bases.some(({ element }) => element)) return false;
    return family === "element" ? bases.every((base) => is(base, first)) : !Array.isArray(commonType(bases));
  });
}

/** Casts the arguments to their declared types, and works out the result's. */
export function bindArguments(
  scope: Scope,
  args: readonly Expr[],
  declared: readonly Declared[],
  returns: Declared,
): { args: Expr[]; returns: ValueType } {
  const types = args.map(({ type }) => type);
  const baseOf = (family: Family): ValueType => {
    const found = members(family, declared, types).map(({ base, index }): Expr => {
      const { constant } = required(args[index]);
      return usual({ sql: "NULL", type: required(base), constant });
    });
    if (found[0] && isRecord(found[0].type)) return found[0].type;
    if (found.length > 0 || family === "compatible") return unify(scope, found, "argument").type;
    throw new PgError(SqlState.datatypeMismatch, "could not determine polymorphic type because input has type unknown");
  };

  const typed = args.map((arg, index) => {
    const target = required(declared[index]);
    if (typeof target === "object") return usual(coerce(scope, arg, target, "implicit"));
    const [family, shape] = kindOf(target) ?? [];
    if (!family) return arg;
    // DuckDB's own nested values pass through `anyelement` as they are.
    if (arg.type.native && family === "element" && shape === "any") return is(arg.type, T.json) ? arg : usual(arg);
    if (shape === "array" && isVector(keepingBounds(arg).type)) return keepingBounds(arg);
    const base = withoutModifier(baseOf(family));
    return usual(coerce(scope, arg, shape === "array" ? arrayOf(base) : base, "implicit"));
  });
  const shaped = alignShapes(scope, typed, declared);
  return { args: shaped, returns: resultType(shaped, declared, returns) };
}

/** Gives the numerics or char(n) of one family one type, so that none is rounded or padded to fit another. */
function alignShapes(scope: Scope, args: readonly Expr[], declared: readonly Declared[]): Expr[] {
  const aligned = [...args];
  const types = args.map(({ type }) => type);
  for (const family of ["element", "compatible"] as const) {
    const found = members(family, declared, types);
    if (found.length < 2 || !found.every(({ base }) => base && (base.decimal || is(base, T.bpchar)))) continue;
    const samples = found.map(
      ({ base, index }): Expr => ({ sql: "NULL", type: required(base), constant: args[index]?.constant }),
    );
    const { type } = unify(scope, samples, "argument");
    for (const { index, shape } of found) {
      const arg = required(args[index]);
      aligned[index] = keepSpelling(
        scope,
        arg,
        conform(arg, shape === "array" ? arrayOf(type, arg.type.dimensions) : type),
      );
    }
  }
  return aligned;
}

export function resultType(args: readonly Expr[], declared: readonly Declared[], returns: Declared): ValueType {
  if (typeof returns === "object") return returns;
  const [family, shape] = required(kindOf(returns));
  const types = args.map(({ type }) => type);
  const found = members(family, declared, types);
  const base = required(found[0]?.base);
  if (shape !== "array") return base;
  const array = types[found.find((member) => member.shape === "array")?.index ?? -1];
  return array && !isVector(array) ? array : arrayOf(base);
}
