/**
 * Parsing, compiling and binding take their time for each parameter. So an INSERT that repeats one row of parameters is
 * analyzed by that row, and runs as `INSERT … SELECT` over one array for each column.
 */

import { listValue } from "@duckdb/node-api";
import type { InsertStmt, Node } from "@pgsql/types";
import { derived } from "../../catalog/lazy.js";
import { PgError } from "../../errors.js";
import { findAll, type PostgresStatement, parse, type RepeatedRows, repeatedRows } from "../../sql/index.js";
import { unwrap } from "../../sql/tree/nodes.js";
import { arrayOf, T, type TypedDatum, type ValueType } from "../../types/index.js";
import type { Command, Request } from "../commands/command.js";
import { queryCommand } from "../commands/query.js";
import { columnsOf, isWidenable } from "./columns.js";
import { cellsOf, parameterColumn, selecting } from "./selecting.js";

const FEWEST_ROWS = 4;

export interface ManyRows extends RepeatedRows {
  /** With the first row alone. */
  readonly statement: PostgresStatement;
}

/** Undefined for any other text, and for rows that call functions, whose order of evaluation could show. */
export async function manyRowsOf(source: string): Promise<ManyRows | undefined> {
  const rows = repeatedRows(source);
  if (!rows || rows.count < FEWEST_ROWS) return undefined;
  const [statement, another] = await parse(rows.text).catch(() => []);
  if (another || statement?.tier !== "postgres") return undefined;
  const insert = insertOf(statement);
  const select = unwrap(insert.selectStmt, "SelectStmt");
  const cells = cellsOf(insert);
  const isBare = !select?.sortClause && !select?.limitCount && !select?.limitOffset && !select?.lockingClause;
  const fits =
    isBare &&
    cells.filter(isParameter).length === rows.width &&
    cells.every((cell) => isParameter(cell) || isConstant(cell) || ("SetToDefault" in cell && insert.cols));
  return fits ? { ...rows, statement } : undefined;
}

const insertOf = ({ node }: PostgresStatement): InsertStmt => unwrap(node, "InsertStmt") ?? {};
const withoutCast = (cell: Node) => unwrap(cell, "TypeCast")?.arg ?? cell;
const isParameter = (cell: Node) => "ParamRef" in withoutCast(cell);
const isConstant = (cell: Node) => "A_Const" in withoutCast(cell) || "SQLValueFunction" in cell;

const overArrays = derived((statement: PostgresStatement): PostgresStatement => {
  const insert = insertOf(statement);
  const numbers = findAll(statement.node, "ParamRef").map((_, index) => index + 1);
  const unnest = (number: number): Node => ({
    FuncCall: {
      funcname: ["pg_catalog", "unnest"].map((sval) => ({ String: { sval } })),
      args: [{ ParamRef: { number } }],
    },
  });
  const targetList = numbers.map((number) => ({ ResTarget: { name: parameterColumn(number), val: unnest(number) } }));
  const from: Node = { RangeSubselect: { subquery: { SelectStmt: { targetList } }, alias: { aliasname: "$rows" } } };
  return { ...statement, node: selecting(insert, insert.cols, from) };
});

/** `whole` analyzes the statement as it was sent. It takes over from any error, which it can give its true position. */
export async function manyRowsCommand(
  request: Omit<Request, "statement">,
  rows: ManyRows,
  whole: (types: Request["types"]) => Promise<Command>,
): Promise<Command> {
  const { statement } = rows;
  const analyze = (form: PostgresStatement, types: Request["types"]) => planned({ ...request, statement: form, types });
  const inferred = await analyze(statement, []);
  const parameters = inferred && (await parametersOf(request.types, rows, (types) => analyze(statement, types)));
  if (!inferred?.compiled || !parameters) return whole(request.types);
  const widenable = widenableOf(statement, inferred.parameters);
  return {
    parameters,
    columns: inferred.columns,
    lasting: inferred.lasting,
    compiled: { sql: inferred.compiled.sql, writes: true },
    async run(invocation) {
      const arrays = arraysOf(invocation.values, rows, widenable);
      const together = arrays && (await analyze(overArrays(statement), typesOf(arrays)));
      if (together) return together.run({ ...invocation, values: arrays });
      return (await whole(typesOf(invocation.values))).run(invocation);
    },
  };
}

const typesOf = (values: readonly TypedDatum[]) => values.map(({ type }) => type);

/** Undefined if the statement has a fault, or is left to DuckDB. */
async function planned(request: Request): Promise<Command | undefined> {
  try {
    request.backend.sandbox.checkStatement(request.statement.text);
    const command = await queryCommand(request);
    return command.compiled?.plan && command;
  } catch (error) {
    if (!(error instanceof PgError)) throw error;
    request.backend.running.check();
    return undefined;
  }
}

/** Rows whose declared types are the same are analyzed once. */
async function parametersOf(
  declared: Request["types"],
  { count, width }: RepeatedRows,
  analyze: (types: Request["types"]) => Promise<Command | undefined>,
): Promise<ValueType[] | undefined> {
  if (declared.length > count * width) return undefined;
  const known = new Map<string, readonly ValueType[] | undefined>();
  const parameters: ValueType[] = [];
  for (let start = 0; start < count * width; start += width) {
    const types = declared.slice(start, start + width);
    const key = types.map((type) => type?.pg.oid).join();
    if (!known.has(key)) known.set(key, (await analyze(types))?.parameters);
    const row = known.get(key);
    if (!row) return undefined;
    parameters.push(...row.map((type, index) => types[index] ?? type));
  }
  return parameters;
}

/** A cast to plain numeric would keep a value's scale, for a text column to show. */
function widenableOf(statement: PostgresStatement, inferred: readonly ValueType[]): Set<number> {
  const casts = cellsOf(insertOf(statement))
    .filter(isParameter)
    .map((cell) => unwrap(cell, "TypeCast")?.typeName);
  const keepsScale = (type: ValueType, index: number) =>
    type.pg === T.numeric.pg && casts[index] !== undefined && !casts[index].typmods;
  return new Set(inferred.flatMap((type, index) => (isWidenable(type) && !keepsScale(type, index) ? index : [])));
}

function arraysOf(values: readonly TypedDatum[], { count, width }: RepeatedRows, widenable: ReadonlySet<number>) {
  const rows = Array.from({ length: count }, (_, row) => values.slice(row * width, (row + 1) * width));
  const columns = columnsOf(rows, widenable);
  if (!columns || columns.some(({ type }) => type.element || type.fields)) return undefined;
  return columns.map(({ type, values }): TypedDatum => ({ type: arrayOf(type), datum: listValue(values) }));
}
