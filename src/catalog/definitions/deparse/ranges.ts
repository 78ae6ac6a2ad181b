/** The items of FROM, and the names that they and their columns are printed under, which must be unambiguous. */

import type { Alias } from "@pgsql/types";
import { names, required } from "../../../sql/tree/nodes.js";
import type { Field } from "../../../types/index.js";
import { identifier } from "../../names/identifiers.js";
import { atom, type Term } from "./term.js";

interface RangeField extends Field {
  /** It was added to its table after the view was made. */
  readonly later?: boolean;
}

/** A table, subquery, function or join. */
export class Range {
  static #count = 0;
  /** Until its query is printed, a name that no other has. */
  printedName = `#${++Range.#count}`;
  printedColumns: string[];

  constructor(
    readonly kind: "table" | "function" | "query" | "join",
    /** Its own name. A join has none. */
    readonly name: string | undefined,
    readonly fields: readonly RangeField[],
    readonly alias: Alias | undefined,
    readonly join?: Join,
  ) {
    this.printedColumns = this.columnNames;
  }

  /** For each column, the alias that the query gives it, if any. */
  get columnAliases(): (string | undefined)[] {
    const given = names(this.alias?.colnames);
    return this.fields.map(({ later }) => (later ? undefined : given.shift()));
  }

  /** As the query that was written calls them. */
  get columnNames(): string[] {
    return this.columnAliases.map((alias, index) => alias ?? required(this.fields[index]).name);
  }

  get unnamed(): boolean {
    return this.kind === "join" && !this.alias;
  }

  /** A system column has no index. */
  column(field: Field, index = -1): Term {
    const { type } = field;
    const name = (): string => this.printedColumns[index] ?? field.name;
    const qualifier = (): string => (this.unnamed ? "" : `${identifier(this.printedName)}.`);
    return atom(type, (page) => page.write(qualifier() + identifier(name())), { kind: "column", name });
  }

  /** ` alias(columns)`, or as much of that as is needed. */
  get aliasText(): string {
    const { kind, alias, printedColumns, printedName, fields } = this;
    if (this.unnamed) return "";
    const renamed = printedColumns.some((name, index) => name !== fields[index]?.name);
    const listed = fields.length > 0 && (renamed || kind === "function" || (kind === "query" && alias?.colnames));
    const list = listed ? `(${printedColumns.map(identifier).join(", ")})` : "";
    return alias || listed || printedName !== this.name ? ` ${identifier(printedName)}${list}` : "";
  }
}

interface Join {
  readonly sides: readonly [Range, Range];
  /** For each of its columns, where that is in each side. Those of USING come first, and are in both. */
  readonly origins: readonly (readonly [number | undefined, number | undefined])[];
  /** A column of USING is not simply one side's, so nothing can qualify it. */
  readonly computes: boolean;
}

/** What the names of a query can mean: a range, as its columns are seen from one place. */
export interface Item {
  readonly name: string | undefined;
  /** Of a table without an alias. */
  readonly schema?: string;
  readonly columns: readonly ItemColumn[];
  /** Its columns need its name before them: it is inside a join. */
  readonly qualifiedOnly?: boolean;
  /** What its name alone stands for. */
  readonly row?: () => Term;
}

export interface ItemColumn {
  readonly name: string;
  readonly term: Term;
  /** `*` leaves it out: a system column, or one added to the table after the view was made. */
  readonly hidden?: boolean;
}

function unique(wanted: string, taken: (name: string) => boolean): string {
  let name = wanted;
  for (let number = 1; taken(name); number++) name = `${wanted}_${number}`;
  return name;
}

/** Gives the ranges of one query their names, and returns those with the names of the queries round it. */
export function nameRanges(ranges: readonly Range[], outer: readonly string[]): string[] {
  const taken = [...outer];
  for (const range of ranges.filter(({ unnamed }) => !unnamed)) {
    range.printedName = unique(range.alias?.aliasname ?? range.name ?? "", (name) => taken.includes(name));
    taken.push(range.printedName);
  }
  // A column that cannot be qualified needs a name that no other column of the query has.
  const reserved = ranges.some(({ unnamed, join }) => unnamed && join?.computes) ? new Set<string>() : undefined;
  const inner = new Set(ranges.flatMap(({ join }) => join?.sides ?? []));
  const plans = new Map<Range, Plan>();
  for (const range of ranges.filter((each) => !inner.has(each)))
    planUsing(range, { fixed: [], using: [] }, plans, reserved);
  for (const range of ranges) nameColumns(range, plans.get(range) ?? { fixed: [], using: [] }, reserved);
  return taken;
}

interface Plan {
  /** The names that the joins above have chosen for its columns. */
  readonly fixed: (string | undefined)[];
  /** All the names of USING in the joins above. */
  readonly using: readonly string[];
}

function freeName(wanted: string, { fixed, using }: Plan, reserved: ReadonlySet<string> | undefined): string {
  return unique(wanted, (name) => fixed.includes(name) || using.includes(name) || reserved?.has(name) === true);
}

/** The two columns of a USING need one name, so those are chosen first, from the top join down. */
function planUsing(range: Range, plan: Plan, plans: Map<Range, Plan>, reserved: Set<string> | undefined): void {
  plans.set(range, plan);
  const { sides = [], origins = [] } = range.join ?? {};
  const shared = origins.filter((origin) => !origin.includes(undefined));
  const using = [...plan.using];
  for (const [index, wanted] of range.columnNames.slice(0, shared.length).entries()) {
    const name = plan.fixed[index] ?? freeName(wanted, plan, reserved);
    plan.fixed[index] = name;
    reserved?.add(name);
    using.push(name);
  }
  for (const [side, child] of sides.entries()) {
    const fixed: Plan["fixed"] = [];
    for (const [index, origin] of (range.unnamed ? origins : shared).entries()) {
      const position = origin[side];
      if (position !== undefined) fixed[position] = plan.fixed[index];
    }
    planUsing(child, { fixed, using }, plans, reserved);
  }
}

function nameColumns(range: Range, plan: Plan, reserved: ReadonlySet<string> | undefined): void {
  const { fields, join, columnAliases } = range;
  const inherited = (index: number) => {
    const [left, right = -1] = join?.origins[index] ?? [];
    return left === undefined ? join?.sides[1].printedColumns[right] : join?.sides[0].printedColumns[left];
  };
  // The columns that the view knows choose first.
  for (const [index, { name }] of [...fields.entries()].toSorted(
    ([, a], [, b]) => Number(a.later ?? 0) - Number(b.later ?? 0),
  )) {
    const wanted = columnAliases[index] ?? inherited(index) ?? name;
    plan.fixed[index] ??= range.unnamed ? wanted : freeName(wanted, plan, reserved);
  }
  range.printedColumns = fields.map((_, index) => required(plan.fixed[index]));
}
