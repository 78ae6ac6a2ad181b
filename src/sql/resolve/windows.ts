import type { Node, WindowDef } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { T } from "../../types/index.js";
import { type Expr, raise, type SortKey } from "../expr.js";
import { required, unwrapAll } from "../tree/nodes.js";
import { canCoerce, coerce, coerceArgument, settle } from "./coerce.js";
import { equatable, requireComparable } from "./comparisons.js";
import { asKey, direction, printSortKeys, resolveSortKeys } from "./ordering.js";
import type { Scope } from "./scope.js";
import { isTextHeldNumber, isUnknown, unsupported, usual } from "./values.js";

/** The bits of `frameOptions`, from PostgreSQL's parsenodes.h. */
const NON_DEFAULT = 0x1;
const MODES = { RANGE: 0x2, ROWS: 0x4, GROUPS: 0x8 };
const BETWEEN = 0x10;
const STARTS = { "UNBOUNDED PRECEDING": 0x20, "CURRENT ROW": 0x200, PRECEDING: 0x800, FOLLOWING: 0x2000 };
const ENDS = { "UNBOUNDED FOLLOWING": 0x100, "CURRENT ROW": 0x400, PRECEDING: 0x1000, FOLLOWING: 0x4000 };
const EXCLUSIONS = { " EXCLUDE CURRENT ROW": 0x8000, " EXCLUDE GROUP": 0x10000, " EXCLUDE TIES": 0x20000 };

function windowingError(message: string): PgError {
  return new PgError(SqlState.windowingError, message);
}

/** Records the WINDOW clause. Each use of a name is written out in full. */
export function defineWindows(scope: Scope, nodes: readonly Node[] | undefined): void {
  for (const window of unwrapAll(nodes, "WindowDef")) {
    const name = required(window.name);
    if (scope.level.windows.has(name)) throw windowingError(`window "${name}" is already defined`);
    scope.level.windows.set(name, inherit(scope, window));
  }
}

function named(scope: Scope, name: string): WindowDef {
  const window = scope.level.windows.get(name);
  if (!window) throw new PgError(SqlState.undefinedObject, `window "${name}" does not exist`);
  return window;
}

function inherit(scope: Scope, window: WindowDef): WindowDef {
  const { refname } = window;
  if (refname === undefined) return window;
  const base = named(scope, refname);
  if (window.partitionClause) throw windowingError(`cannot override PARTITION BY clause of window "${refname}"`);
  if (window.orderClause && base.orderClause)
    throw windowingError(`cannot override ORDER BY clause of window "${refname}"`);
  if ((base.frameOptions ?? 0) & NON_DEFAULT)
    throw windowingError(`cannot copy window "${refname}" because it has a frame clause`);
  return { ...window, partitionClause: base.partitionClause, orderClause: window.orderClause ?? base.orderClause };
}

/** ` OVER (…)`. */
export function resolveWindow(outer: Scope, over: WindowDef): string {
  const scope = outer.with({ clause: { name: "window definitions", aggregates: true } });
  const window = over.name === undefined ? inherit(scope, over) : named(scope, over.name);
  const partition = scope.expressions(window.partitionClause ?? []).map((value) => {
    requireComparable(value, "=");
    return asKey(equatable(scope, settle(scope, value)));
  });
  const order = resolveSortKeys(scope, window.orderClause);
  const [first] = order;
  // An offset is added to the value itself, so no sort key may stand in for it.
  const byValue = first && (window.frameOptions ?? 0) & MODES.RANGE && (window.startOffset || window.endOffset);
  const keys = byValue ? `${asKey(first.value)} ${direction(first)}` : printSortKeys(scope, order);
  const parts = [
    partition.length > 0 && `PARTITION BY ${partition.join(", ")}`,
    keys && `ORDER BY ${keys}`,
    frame(outer, window, order),
  ];
  return ` OVER (${parts.filter(Boolean).join(" ")})`;
}

/** The keywords of a window's frame. Undefined for the default frame. */
export function frameWords({ frameOptions = 0 }: WindowDef) {
  if (!(frameOptions & NON_DEFAULT)) return undefined;
  const pick = (options: Readonly<Record<string, number>>): string =>
    Object.entries(options).find(([, bit]) => frameOptions & bit)?.[0] ?? "";
  const between = (frameOptions & BETWEEN) !== 0;
  return { mode: pick(MODES), start: pick(STARTS), end: pick(ENDS), exclusion: pick(EXCLUSIONS), between };
}

function frame(outer: Scope, window: WindowDef, order: readonly SortKey[]): string {
  const written = frameWords(window);
  if (!written) return "";
  const { mode, exclusion } = written;
  if (mode === "GROUPS" && order.length === 0) throw windowingError("GROUPS mode requires an ORDER BY clause");
  const scope = outer.with({ clause: { name: `window ${mode}` } });
  const bound = (words: string, offset: Node | undefined, end: string): string =>
    offset ? `${frameOffset(scope, offset, mode, order, end)} ${words}` : words;
  const [start, end] = [
    bound(written.start, window.startOffset, "starting"),
    bound(written.end, window.endOffset, "ending"),
  ];
  return `${mode} BETWEEN ${start} AND ${end}${exclusion}`;
}

function frameOffset(scope: Scope, node: Node, mode: string, order: readonly SortKey[], end: string): string {
  const height = scope.uses.length;
  const given = scope.expression(node);
  if (scope.uses.slice(height).some(({ level }) => level === scope.level)) {
    throw new PgError(SqlState.invalidColumnReference, `argument of ${mode} must not contain variables`);
  }
  const offset = mode === "RANGE" ? rangeOffset(scope, given, order) : coerceArgument(scope, given, T.int8, mode);
  const missing = [SqlState.nullValueNotAllowed, `frame ${end} offset must not be null`] as const;
  const negative = [
    SqlState.invalidPrecedingOrFollowingSize,
    mode === "RANGE"
      ? "invalid preceding or following size in window function"
      : `frame ${end} offset must not be negative`,
  ] as const;
  if (given.constant === null) throw new PgError(...missing);
  if (given.constant?.trim().startsWith("-")) throw new PgError(...negative);
  const { sql } = offset;
  if (given.constant !== undefined) return sql;
  // DuckDB itself refuses only a negative RANGE.
  const below = mode === "RANGE" ? "" : `WHEN ${sql} < 0 THEN ${raise(...negative)} `;
  return `(CASE WHEN ${sql} IS NULL THEN ${raise(...missing)} ${below}ELSE ${sql} END)`;
}

function rangeOffset(scope: Scope, offset: Expr, order: readonly SortKey[]): Expr {
  const [key, ...more] = order;
  if (!key || more.length > 0)
    throw windowingError("RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column");
  const { type } = usual(key.value);
  const { category, name } = type.pg;
  const distance =
    category === "D" || category === "T"
      ? T.interval
      : /^int/.test(name)
        ? T.int8
        : /^float/.test(name)
          ? T.float8
          : T.numeric;
  if ("DTN".includes(category) && canCoerce(offset.type, distance, "implicit")) {
    const typed = usual(coerce(scope, offset, distance, "implicit"));
    if (isTextHeldNumber(typed.type)) throw unsupported("a RANGE offset that is infinite, NaN or over 38 digits long");
    return typed;
  }
  const offsetType = isUnknown(offset) || !"DTN".includes(category) ? "" : ` and offset type ${offset.type.pg.sqlName}`;
  const message = `RANGE with offset PRECEDING/FOLLOWING is not supported for column type ${type.pg.sqlName}${offsetType}`;
  throw new PgError(SqlState.featureNotSupported, message);
}
