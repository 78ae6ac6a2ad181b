/** Picks one of the functions or operators of a name, by the rules of the manual's "Type Conversion" chapter. */

import { T } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";
import type { Entry } from "../functions/registry.js";
import type { Declared, Signature } from "../functions/signature.js";
import { canCoerce } from "./coerce.js";
import { polymorphismFits } from "./polymorphism.js";
import { is } from "./values.js";

export interface Candidate<Of extends Signature = Entry> {
  readonly entry: Of;
  /** For each argument of the call: its declared type, and which of the entry's parameters it fills. */
  readonly declared: readonly Declared[];
  readonly slots: readonly number[];
}

export type Choice<Of extends Signature = Entry> = Candidate<Of> | "none" | "ambiguous";

/** `names` has a name for each argument given as `name => value`. */
export function chooseOverload<Of extends Signature>(
  entries: readonly Of[],
  types: readonly ValueType[],
  names: readonly (string | undefined)[] = [],
): Choice<Of> {
  const all = entries.flatMap((entry) => arrange(entry, types.length, names) ?? []);
  const [exact, ...others] = exactOnes(all, types);
  // Of the same parameters the first on the search path counts, but defaults can leave two that differ.
  if (exact)
    return others.every(({ entry }) => entry.parameters.length === exact.entry.parameters.length) ? exact : "ambiguous";

  let left = all.filter((candidate) => accepts(candidate, types));
  if (left.length === 0) return "none";
  left = best(left, ({ declared }) => count(types, (type, index) => matches(declared[index], type)));
  left = best(left, ({ declared }) => count(types, (type, index) => suits(declared[index], type)));
  left = byUnknownCategories(left, types);
  left = byOnlyKnownType(left, types);
  // A plain function hides a variadic one that takes the same arguments.
  left = best(left, ({ entry }) => (entry.variadic ? 0 : 1));
  return left.length === 1 && left[0] ? left[0] : "ambiguous";
}

/** An untyped operand is first taken to be of the other operand's type. */
export function chooseOperator<Of extends Signature>(entries: readonly Of[], types: readonly ValueType[]): Choice<Of> {
  const known = types.find((type) => !is(type, T.unknown));
  const assumed = types.map((type) => (known && is(type, T.unknown) ? known : type));
  const entry = entries.find(
    ({ parameters }) =>
      parameters.length === types.length && assumed.every((type, index) => matches(parameters[index]?.type, type)),
  );
  return (entry && arrange(entry, types.length, [])) ?? chooseOverload(entries, types);
}

function arrange<Of extends Signature>(
  entry: Of,
  given: number,
  names: readonly (string | undefined)[],
): Candidate<Of> | undefined {
  const { parameters, variadic } = entry;
  const slots: number[] = [];
  const declared: Declared[] = [];
  for (let index = 0; index < given; index++) {
    const name = names[index];
    const slot = name === undefined ? index : parameters.findIndex((parameter) => parameter.name === name);
    const parameter = parameters[slot] ?? (variadic && slot >= 0 ? parameters.at(-1) : undefined);
    if (!parameter || (name !== undefined && slots.includes(slot))) return undefined;
    slots.push(slot);
    declared.push(parameter.type);
  }
  const complete = parameters.every((parameter, slot) => parameter.default !== undefined || slots.includes(slot));
  return complete ? { entry, declared, slots } : undefined;
}

function exactOnes<Of extends Signature>(
  candidates: readonly Candidate<Of>[],
  types: readonly ValueType[],
): Candidate<Of>[] {
  return candidates.filter(
    ({ entry, declared }) => !entry.variadic && types.every((type, index) => matches(declared[index], type)),
  );
}

function matches(declared: Declared | undefined, type: ValueType): boolean {
  return typeof declared === "object" && is(declared, type);
}

function suits(declared: Declared | undefined, type: ValueType): boolean {
  if (typeof declared !== "object" || is(type, T.unknown)) return false;
  return is(declared, type) || (declared.pg.preferred && declared.pg.category === type.pg.category);
}

function accepts({ declared }: Candidate<Signature>, types: readonly ValueType[]): boolean {
  const coercible = types.every((type, index) => {
    const target = declared[index];
    return typeof target !== "object" || canCoerce(type, target, "implicit");
  });
  return coercible && polymorphismFits(declared, types);
}

function count(types: readonly ValueType[], test: (type: ValueType, index: number) => boolean): number {
  return types.filter(test).length;
}

function best<Of extends Signature>(
  candidates: Candidate<Of>[],
  score: (candidate: Candidate<Of>) => number,
): Candidate<Of>[] {
  if (candidates.length < 2) return candidates;
  const scores = candidates.map(score);
  const top = Math.max(...scores);
  return candidates.filter((_, index) => scores[index] === top);
}

/** At each untyped argument: strings if any candidate takes one, else the one category that all take. */
function byUnknownCategories<Of extends Signature>(
  candidates: Candidate<Of>[],
  types: readonly ValueType[],
): Candidate<Of>[] {
  let left = candidates;
  for (const [index, type] of types.entries()) {
    if (!is(type, T.unknown)) continue;
    const at = ({ declared }: Candidate<Signature>): { category: string; preferred: boolean } => {
      const target = declared[index];
      return typeof target === "object" ? target.pg : { category: "P", preferred: false };
    };
    const categories = new Set(candidates.map((candidate) => at(candidate).category));
    if (!categories.has("S") && categories.size > 1) return candidates;
    const fitting = candidates.filter((candidate) => !categories.has("S") || at(candidate).category === "S");
    const kept = best(fitting, (candidate) => Number(at(candidate).preferred));
    left = left.filter((candidate) => kept.includes(candidate));
  }
  return left.length > 0 ? left : candidates;
}

function byOnlyKnownType<Of extends Signature>(
  candidates: Candidate<Of>[],
  types: readonly ValueType[],
): Candidate<Of>[] {
  const known = types.filter((type) => !is(type, T.unknown));
  const [only] = known;
  if (!only || known.length === types.length || known.some((type) => !is(type, only))) return candidates;
  const left = candidates.filter((candidate) =>
    accepts(
      candidate,
      types.map(() => only),
    ),
  );
  return left.length === 1 ? left : candidates;
}
