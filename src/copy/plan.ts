import type { CopyStmt, Node, RangeVar } from "@pgsql/types";
import type { Connection } from "../engine/index.js";
import { PgError, SqlState } from "../errors.js";
import { quoteName } from "../quote.js";
import {
  compile,
  type Environment,
  parse,
  type QueryPlan,
  qualifiedName,
  type Relation,
  type Schema,
  type Statement,
} from "../sql/index.js";
import { required, unwrap, unwrapAll } from "../sql/tree/nodes.js";
import type { Field, WireFormat } from "../types/index.js";
import { type ColumnSource, type CopiedColumn, chosen, copiedColumns } from "./columns.js";
import { feedSql } from "./input/feed.js";
import { type Explain, type Loaded, loadRows } from "./input/load.js";
import { type CopyOptions, readOptions } from "./options.js";
import { type CopyWriter, createWriter } from "./output.js";
import { splitCopy } from "./statement.js";

export interface CopyIn {
  readonly direction: "in";
  readonly format: WireFormat;
  readonly columnCount: number;
  /** The INSERT that stores each batch of rows. Only `run` can run it. */
  readonly plan: QueryPlan;
  /**
   * It needs an open transaction, which must not commit if it fails. `recorded` has the random values of defaults kept,
   * for a replay of the transaction.
   */
  run(
    connection: Connection,
    data: AsyncIterable<Buffer> | Iterable<Buffer>,
    explain: Explain,
    recorded: (sql: string) => string,
  ): Promise<Loaded>;
}

export interface CopyOut {
  readonly direction: "out";
  readonly query: Statement;
  /** For one run of the query, which has those columns, or null if it gives no rows. */
  writer(columns: readonly Field[] | null): CopyWriter;
}

export async function planCopy(statement: Statement, environment: Environment): Promise<CopyIn | CopyOut> {
  const { copy, query } = await splitCopy(statement);
  if (copy.is_program) {
    throw new PgError(SqlState.featureNotSupported, "COPY to or from a program is not supported", {
      hint: "psql's \\copy runs the program on the client.",
    });
  }
  const options = () => readOptions(copy.options, copy.is_from ? "in" : "out", environment.settings);
  if (query) return planQueryOut(query, options());
  const table = await findTable(required(copy.relation), environment);
  const listed = unwrapAll(copy.attlist, "String").map(({ sval = "" }) => sval);
  const columns = copiedColumns(table, listed);
  checkKind(table, copy.is_from ? "to" : "from");
  if (copy.is_from) return planIn(copy, table, columns, options(), environment);
  const checked = options();
  const forceQuote = chosen(table, columns, "FORCE_QUOTE", checked.forceQuote);
  const [select] = await parse(`SELECT ${columns.map(({ name }) => quoteName(name)).join(", ")} FROM ${table.sql}`);
  return {
    direction: "out",
    query: required(select),
    writer: (fields) => createWriter(fields ?? [], checked, forceQuote),
  };
}

function planQueryOut(query: Statement, options: CopyOptions): CopyOut {
  if (query.tier === "postgres" && unwrap(query.node, "SelectStmt")?.intoClause) {
    throw new PgError(SqlState.featureNotSupported, "COPY (SELECT INTO) is not supported");
  }
  return {
    direction: "out",
    query,
    writer(columns) {
      if (!columns) throw new PgError(SqlState.featureNotSupported, "COPY query must have a RETURNING clause");
      return createWriter(columns, options, chosen({ columns }, columns, "FORCE_QUOTE", options.forceQuote));
    },
  };
}

interface Table extends ColumnSource<CopiedColumn> {
  readonly table: Pick<Relation, "name" | "native" | "kind">;
  /** Its name as the client wrote it. */
  readonly sql: string;
}

/** A table that the schema lacks may be in an attached database, where DuckDB's binder finds it. */
async function findTable(range: RangeVar, environment: Environment): Promise<Table> {
  const sql = [range.catalogname, range.schemaname, range.relname]
    .flatMap((part) => (part === undefined ? [] : quoteName(part)))
    .join(".");
  const relation = environment.schema.relation(qualifiedName(range, environment), environment.searchPath);
  if (relation) return { sql, table: relation, columns: relation.columns.filter(({ number }) => number > 0) };
  const { columns } = await compileOwn(
    { SelectStmt: { targetList: [ALL_COLUMNS], fromClause: [{ RangeVar: { ...range, location: undefined } }] } },
    environment,
  );
  return {
    sql,
    table: { name: range.relname ?? "", native: true, kind: "table" },
    columns: (columns ?? []).map(({ name, type }) => ({ name, type, notNull: false })),
  };
}

const KIND_NAMES: Partial<Record<Relation["kind"], string>> = {
  view: "view",
  materializedView: "materialized view",
  sequence: "sequence",
};

function checkKind({ table: { kind, name } }: Table, preposition: "to" | "from"): void {
  if (KIND_NAMES[kind] === undefined) return;
  const fields = preposition === "from" && kind !== "sequence" ? { hint: "Try the COPY (SELECT ...) TO variant." } : {};
  throw new PgError(SqlState.wrongObjectType, `cannot copy ${preposition} ${KIND_NAMES[kind]} "${name}"`, fields);
}

const ALL_COLUMNS: Node = { ResTarget: { val: { ColumnRef: { fields: [{ A_Star: {} }] } } } };
export const INPUT_NAME = "COPY input";

async function compileOwn(node: Node, environment: Environment): Promise<QueryPlan> {
  const plan = await compile({ node, text: "" }, [], environment);
  if (plan.kind === "query") return plan;
  throw new PgError(SqlState.featureNotSupported, "the WHERE clause of COPY cannot use DuckDB's syntax");
}

/** The schema, with the rows being read as one more table. */
export function withInput(schema: Schema, columns: readonly Field[]): Schema {
  const input: Relation = {
    oid: 0,
    schema: "",
    name: INPUT_NAME,
    kind: "table",
    sql: feedSql(columns.map(({ type }) => type)),
    columns: columns.map(({ name, type }, index) => ({
      name,
      type,
      number: index + 1,
      storedName: `c${index}`,
      notNull: false,
    })),
    keys: [],
    temporary: true,
    native: false,
  };
  return {
    version: schema.version,
    relation: (name, searchPath) => (name.schema === INPUT_NAME ? input : schema.relation(name, searchPath)),
    engineRelation: (name, searchPath) => schema.engineRelation(name, searchPath),
    type: (name, searchPath) => schema.type(name, searchPath),
    typeByOid: (oid) => schema.typeByOid(oid),
    routines: (name, searchPath) => schema.routines(name, searchPath),
    hasBuiltinFunction: (name, count) => schema.hasBuiltinFunction(name, count),
  };
}

/** Rows are stored by an INSERT, so defaults, generated columns and constraints work as they do there. */
async function planIn(
  { relation, whereClause }: CopyStmt,
  source: Table,
  columns: readonly CopiedColumn[],
  options: CopyOptions,
  environment: Environment,
): Promise<CopyIn> {
  const forceNotNull = chosen(source, columns, "FORCE_NOT_NULL", options.forceNotNull);
  const forceNull = chosen(source, columns, "FORCE_NULL", options.forceNull);
  const table = source.table.name;
  const input = { schemaname: INPUT_NAME, relname: INPUT_NAME, inh: true, alias: { aliasname: table } };
  const insert: Node = {
    InsertStmt: {
      relation,
      cols: columns.map(({ name }) => ({ ResTarget: { name } })),
      selectStmt: { SelectStmt: { targetList: [ALL_COLUMNS], fromClause: [{ RangeVar: input }], whereClause } },
      override: "OVERRIDING_SYSTEM_VALUE",
    },
  };
  const plan = await compileOwn(insert, { ...environment, schema: withInput(environment.schema, columns) });
  const inputColumns = columns.map(({ name, type, notNull }, index) => ({
    name,
    type,
    // A row that WHERE drops may hold NULL.
    notNull: notNull && !whereClause,
    forceNotNull: forceNotNull[index] === true,
    forceNull: forceNull[index] === true,
  }));
  return {
    direction: "in",
    format: options.format === "binary" ? 1 : 0,
    columnCount: columns.length,
    plan,
    run(connection, data, explain, recorded) {
      const steps = { ...plan, before: plan.before.map(recorded), sql: recorded(plan.sql) };
      return loadRows({ table, columns: inputColumns, options }, steps, connection, data, explain);
    },
  };
}
