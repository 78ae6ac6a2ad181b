/** WITH RECURSIVE. */

import type { CommonTableExpr, Node, SelectStmt } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { arrayOf, decimalOf, formatType, MAX_DECIMAL_WIDTH, T } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";
import { required } from "../tree/nodes.js";
import { findAll } from "../tree/walk.js";
import { coerce } from "./coerce.js";
import { define, mentions } from "./common-table.js";
import { outputs, project, type Query, type QueryColumn } from "./query.js";
import type { Scope } from "./scope.js";
import { checkWidths, operationWords } from "./set-operations.js";
import { tracking } from "./tracking.js";
import { commonType, reshape } from "./unify.js";
import { is, unsupported, usual } from "./values.js";

function invalid({ ctename, location }: CommonTableExpr, place: string): PgError {
  return new PgError(SqlState.invalidRecursion, `recursive reference to query "${ctename}" must not appear ${place}`, {
    location,
  });
}

/** A scope in which the query may not name itself. */
export function forbidRecursion(scope: Scope, table: CommonTableExpr, error: PgError): Scope {
  const onUse = (): never => {
    throw error;
  };
  return define(scope, table, { sql: "", columns: null, onUse });
}

/**
 * `select` is a UNION, and `name` what the SQL calls it. Undefined if it turns out not to name itself, because an
 * inner WITH has the same name.
 */
export function resolveRecursion(
  scope: Scope,
  table: CommonTableExpr,
  select: SelectStmt,
  name: string,
): Query | undefined {
  const start = forbidRecursion(scope, table, invalid(table, "within its non-recursive term")).query(
    required(select.larg),
  );
  const tracker = tracking(scope, table, start);
  let uses = 0;
  const step = (columns: readonly QueryColumn[]): Query => {
    uses = 0;
    const onUse = ({ recursing }: Scope): void => {
      if (++uses > 1) throw invalid(table, "more than once");
      // DuckDB runs the inner recursion to its end before it gives a row, and it may have none.
      if (recursing !== table) throw unsupported("a recursive reference inside another recursive query");
    };
    const all = [...columns, ...tracker.columns(columns).map((column) => ({ ...column, hidden: true }))];
    const inner = define(scope, table, { sql: name, columns: all, onUse }).with({ recursing: table });
    return inner.query(tracker.carry(required(select.rarg)), { keepUnknown: true });
  };

  const first = start.columns.map((column) => ({
    name: column.name,
    type: roomy(usual({ sql: "", type: column.type }).type),
  }));
  const trial = step(first);
  if (uses === 0) return undefined;
  checkTerm(table, select, trial);
  checkWidths(select, [start, { ...trial, columns: trial.columns.slice(0, trial.columns.length - tracker.count) }]);
  const columns = first.map((column, index) => ({
    ...column,
    type: overallType(table, index, column.type, required(trial.columns[index]).type),
  }));
  const rest = columns.every(({ type }, index) => type === first[index]?.type) ? trial : step(columns);

  const typed = (query: Query): Query => {
    const values = outputs(query).map((value, index) => {
      const type = columns[index]?.type;
      return type ? reshape(scope, coerce(scope, value, type, "assignment"), type) : value;
    });
    return project(query, values);
  };
  const sql = `(${tracker.begin(typed(start))}) ${operationWords(select)} (${tracker.advance(typed(rest))})`;
  return { sql, columns: [...columns, ...tracker.columns(columns)] };
}

/** Where PostgreSQL refuses a recursive reference, the rows so far would not decide the next. */
function checkTerm(table: CommonTableExpr, select: SelectStmt, term: Query): void {
  if (select.sortClause || select.limitCount || select.limitOffset)
    throw unsupported("ORDER BY, LIMIT or OFFSET in a recursive query");
  if (select.lockingClause) throw unsupported("FOR UPDATE in a recursive query");
  const node: Node = { SelectStmt: required(select.rarg) };
  const within = (part: Node | undefined): boolean => part !== undefined && mentions(part, table.ctename);
  // An inner WITH may give the name another meaning.
  const shadowed = findAll(node, "CommonTableExpr").some(({ ctename }) => ctename === table.ctename);
  const places = {
    "within a subquery": findAll(node, "SubLink").some(({ subselect }) => within(subselect)),
    "within an outer join": findAll(node, "JoinExpr").some(
      ({ jointype = "", larg, rarg }) =>
        (/LEFT|FULL/.test(jointype) && within(rarg)) || (/RIGHT|FULL/.test(jointype) && within(larg)),
    ),
    "within EXCEPT": findAll(node, "SelectStmt").some(
      ({ op, rarg }) => op === "SETOP_EXCEPT" && within(rarg && { SelectStmt: rarg }),
    ),
  };
  const [place] = Object.entries(places).find(([, found]) => found) ?? [];
  if (place && !shadowed) throw invalid(table, place);
  if (term.aggregated && select.rarg?.fromClause?.some((item) => "RangeVar" in item && within(item))) {
    throw new PgError(
      SqlState.invalidRecursion,
      "aggregate functions are not allowed in a recursive query's recursive term",
    );
  }
}

/** DuckDB holds every step in the types of the first, so a numeric needs room to grow. */
function roomy(type: ValueType): ValueType {
  if (type.element?.decimal) return arrayOf(roomy(type.element), type.dimensions);
  return type.decimal && type.typmod < 0 ? decimalOf({ ...type.decimal, width: MAX_DECIMAL_WIDTH }) : type;
}

function overallType(
  { ctename, location }: CommonTableExpr,
  index: number,
  start: ValueType,
  step: ValueType,
): ValueType {
  if (is(step, T.unknown)) return start;
  const overall = commonType([start, step]);
  if (Array.isArray(overall)) {
    throw new PgError(
      SqlState.datatypeMismatch,
      `UNION types ${start.pg.sqlName} and ${step.pg.sqlName} cannot be matched`,
    );
  }
  if (!is(overall, start) || (start.typmod >= 0 && start.typmod !== step.typmod)) {
    const types = `has type ${formatType(start)} in non-recursive term but type ${overall.pg.sqlName} overall`;
    throw new PgError(SqlState.datatypeMismatch, `recursive query "${ctename}" column ${index + 1} ${types}`, {
      hint: "Cast the output of the non-recursive term to the correct type.",
      location,
    });
  }
  const sameScale = !start.decimal || (step.decimal?.scale ?? 0) <= start.decimal.scale;
  return sameScale ? start : T.numeric;
}
