import type { SubLink } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { T } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";
import { type Expr, mayRaise } from "../expr.js";
import { COMPARISONS } from "../functions/comparison.js";
import { lastName, required, unwrap } from "../tree/nodes.js";
import { applyOperator, comparable, isRowConstructor } from "./comparisons.js";
import { widen } from "./extras.js";
import { outputs, project, type Query } from "./query.js";
import { forEachRow } from "./row-keys.js";
import type { Scope } from "./scope.js";
import { spell } from "./spelling.js";
import { fieldsOf, is, outerType, predicate, recordValue } from "./values.js";

function subquery(scope: Scope, { subselect }: SubLink): Query {
  if (scope.clause.noSubqueries)
    throw new PgError(SqlState.featureNotSupported, `cannot use subquery in ${scope.clause.noSubqueries}`);
  const since = scope.uses.length;
  const query = forEachRow(scope, "correlated", (outer) => outer.query(required(unwrap(subselect, "SelectStmt"))));
  const { guard } = scope;
  const guarded =
    guard?.level === scope.level &&
    mayRaise(query) &&
    scope.uses.slice(since).some(({ level }) => level === guard.level);
  return guarded ? { ...query, sql: `SELECT * FROM (${query.sql}) AS q WHERE ${guard.sql}`, extras: undefined } : query;
}

export function resolveSubLink(scope: Scope, link: SubLink): Expr {
  const left = link.testexpr && scope.expression(link.testexpr);
  const query = subquery(scope, link);
  if (link.subLinkType === "EXISTS_SUBLINK") return predicate(`EXISTS (${query.sql})`);
  if (left) return quantify(scope, link, left, query);
  const [column, ...more] = query.columns;
  if (!column || more.length > 0) throw new PgError(SqlState.syntaxError, "subquery must return only one column");
  const collect = (sql: string, type: ValueType): Expr =>
    link.subLinkType === "ARRAY_SUBLINK"
      ? { sql: `(ARRAY(${sql}))`, type: outerType(type) }
      : { sql: `(${sql})`, type };
  const spelled = (): Expr => {
    const wider = widen(scope, query);
    const text = spell(scope, required(outputs(wider)[0]));
    return collect(project(wider, [text]).sql, text.type);
  };
  return { ...collect(query.sql, column.type), spelled: query.extras?.varying.length ? spelled : undefined };
}

/** The one row of a subquery, to compare with a row or to assign to several columns. */
export function rowSubquery(scope: Scope, link: SubLink): Expr {
  const query = subquery(scope, link);
  const row = recordValue(outputs(query));
  return recordValue(fieldsOf({ sql: `(${project(query, [row]).sql})`, type: row.type }));
}

function quantify(scope: Scope, link: SubLink, left: Expr, query: Query): Expr {
  const name = lastName(link.operName) || "=";
  const any = link.subLinkType === "ANY_SUBLINK";
  const members = isRowConstructor(left) ? fieldsOf(left) : [left];
  const columns = outputs(query);
  if (members.length !== columns.length) {
    throw new PgError(
      SqlState.syntaxError,
      `subquery has too ${members.length < columns.length ? "many" : "few"} columns`,
    );
  }
  if (members.length > 1)
    return quantifyByExists(scope, link, query, applyOperator(scope, name, left, recordValue(columns)));

  const [value, column] = [required(members[0]), required(columns[0])];
  const operands = COMPARISONS.includes(name) ? comparable(scope, name, value, column) : undefined;
  if (!operands) return quantifyByExists(scope, link, query, applyOperator(scope, name, value, column));
  return predicate(`${operands[0].sql} ${name} ${any ? "ANY" : "ALL"} (${project(query, [operands[1]]).sql})`);
}

/** DuckDB's ANY takes only comparisons, and compares rows as values in which NULL equals NULL. */
function quantifyByExists(scope: Scope, link: SubLink, query: Query, test: Expr): Expr {
  if (!is(test.type, T.bool)) {
    const message = `row comparison operator must yield type boolean, not type ${test.type.pg.sqlName}`;
    throw new PgError(SqlState.datatypeMismatch, message);
  }
  // The test goes inside the subquery, and any aggregate in it must not.
  if (scope.clause.aggregates && scope.level.aggregated) scope.compilation.require("groupStage");
  const any = link.subLinkType === "ANY_SUBLINK";
  const exists = (condition: string): string => `EXISTS (SELECT 1 FROM (${query.sql}) AS q WHERE ${condition})`;
  if (any && scope.compilation.filters.has(link)) return predicate(exists(test.sql));
  const decided = exists(any ? test.sql : `NOT ${test.sql}`);
  return predicate(`CASE WHEN ${decided} THEN ${any} WHEN ${exists(`${test.sql} IS NULL`)} THEN NULL ELSE ${!any} END`);
}
