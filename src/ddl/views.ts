import type { AlterTableCmd, ViewStmt } from "@pgsql/types";
import { type ColumnDef, TEMP_SCHEMA, type ViewDef } from "../catalog/model.js";
import { isTemporary } from "../catalog/store/index.js";
import { PgError, SqlState } from "../errors.js";
import { NO_UPDATABLE_COLUMNS, simpleView } from "../sql/dml/updatable.js";
import { isQuery } from "../sql/index.js";
import { required } from "../sql/tree/nodes.js";
import { declaredOid, type Field, formatType, parseBoolean } from "../types/index.js";
import type { DdlContext, Handlers } from "./context.js";
import { claimName, creationSchema, getColumn, nameOfRange, notA, storedNameFor, targetIn } from "./lookup.js";
import { storageOptions } from "./options.js";
import { storedColumnName } from "./table/columns.js";
import { columnList, commentsSql } from "./table/storage-sql.js";
import { defineExpression } from "./text/expressions.js";
import { type CompiledQuery, compileQuery, storeQuery, withAliases } from "./text/queries.js";

/** Creates or replaces DuckDB's view. */
export async function storeView(context: DdlContext, view: ViewDef, sql: string): Promise<void> {
  context.put(view);
  const { snapshot } = context;
  const columns = view.columns.length > 0 ? ` (${columnList(view.columns)})` : "";
  const kind = view.schema === TEMP_SCHEMA ? "TEMP VIEW" : "VIEW";
  await context.run(`CREATE OR REPLACE ${kind} ${snapshot.sqlName(view)}${columns} AS ${sql}`);
  for (const comment of commentsSql(snapshot, view)) await context.run(comment);
}

function viewColumns(fields: readonly Field[], old: readonly ColumnDef[]): ColumnDef[] {
  const invalid = (message: string, hint?: string) => new PgError(SqlState.invalidTableDefinition, message, { hint });
  if (fields.length < old.length) throw invalid("cannot drop columns from view");
  const columns: ColumnDef[] = [];
  for (const [index, { name, type }] of fields.entries()) {
    const earlier = old[index];
    if (earlier && earlier.name !== name) {
      const hint = "Use ALTER VIEW ... RENAME COLUMN ... to change name of view column instead.";
      throw invalid(`cannot change name of view column "${earlier.name}" to "${name}"`, hint);
    }
    if (earlier && (formatType(earlier.type) !== formatType(type) || declaredOid(earlier.type) !== declaredOid(type))) {
      throw invalid(
        `cannot change data type of view column "${name}" from ${formatType(earlier.type)} to ${formatType(type)}`,
      );
    }
    if (columns.some((column) => column.name === name)) {
      throw new PgError(SqlState.duplicateColumn, `column "${name}" specified more than once`);
    }
    const number = index + 1;
    columns.push({
      ...earlier,
      number,
      name,
      storedName: storedColumnName(columns, name, number),
      type,
      notNull: false,
    });
  }
  return columns;
}

async function viewSchema(context: DdlContext, { view }: ViewStmt, { plan }: CompiledQuery): Promise<string> {
  if (view?.relpersistence === "u") {
    throw new PgError(SqlState.syntaxError, "views cannot be unlogged because they do not have storage");
  }
  if (plan.writes.length > 0) {
    throw new PgError(SqlState.featureNotSupported, "views must not contain data-modifying statements in WITH");
  }
  if (plan.parameters.length > 0) throw new PgError(SqlState.undefinedParameter, "there is no parameter $1");
  const declared = view?.relpersistence === "t";
  const implied = plan.dependencies.flatMap(({ oid }) => context.snapshot.objects.get(oid) ?? []).some(isTemporary);
  if (implied && !declared) context.notice(`view "${view?.relname}" will be a temporary view`);
  return creationSchema(context, nameOfRange(view), declared || implied);
}

/** Whether the view reads itself, through any number of others. */
function readsItself({ snapshot }: DdlContext, view: ViewDef): boolean {
  const reached = new Set(view.query.dependencies.map(({ oid }) => oid));
  for (const oid of reached) {
    const object = snapshot.objects.get(oid);
    if (object?.kind === "view") for (const dependency of object.query.dependencies) reached.add(dependency.oid);
  }
  return reached.has(view.oid);
}

/** The default of an INSERT through the view, which takes the place of the table's. */
export async function setViewDefault(context: DdlContext, view: ViewDef, { name = "", def }: AlterTableCmd) {
  const column = getColumn(view, name);
  const [expression] = def ? await defineExpression(context, view, def, { kind: "default", column }) : [];
  const changed = { ...column, default: expression && { ...expression, oid: context.newOid() } };
  context.put({ ...view, columns: view.columns.map((each) => (each === column ? changed : each)) });
}

const VIEW_OPTIONS: Readonly<Record<string, readonly [kind: string, valid: (value: string) => boolean]>> = {
  check_option: ["enum", (value) => value === "local" || value === "cascaded"],
  security_barrier: ["boolean", (value) => parseBoolean(value) !== undefined],
  security_invoker: ["boolean", (value) => parseBoolean(value) !== undefined],
};

/** After the view has been put with its options. */
export function checkViewOptions({ environment }: DdlContext, { schema, name, options = [] }: ViewDef): void {
  for (const [option = "", value = ""] of options.map((each) => each.split("="))) {
    const [kind, valid] = Object.hasOwn(VIEW_OPTIONS, option) ? required(VIEW_OPTIONS[option]) : [];
    const problem = kind
      ? `invalid value for ${kind} option "${option}": ${value}`
      : `unrecognized parameter "${option}"`;
    if (!valid?.(value)) throw new PgError(SqlState.invalidParameterValue, problem);
  }
  const view = required(environment.schema.relation({ schema, name }, []));
  if (!view.checkOption) return;
  const simple = simpleView(environment, view);
  if (typeof simple === "object" && simple.origins.some(Boolean)) return;
  const hint = typeof simple === "string" ? simple : NO_UPDATABLE_COLUMNS;
  throw new PgError(
    SqlState.featureNotSupported,
    "WITH CHECK OPTION is supported only on automatically updatable views",
    { hint },
  );
}

/** `replaced` is told of a view that has gained columns, or whose columns are now held in other DuckDB types. */
export function viewHandlers(replaced: (context: DdlContext, oid: number) => Promise<void>): Handlers {
  return {
    async ViewStmt(context, statement) {
      const node = required(statement.query);
      if (!isQuery(node)) throw new PgError(SqlState.featureNotSupported, "views must not contain SELECT INTO");
      const query = await compileQuery(context, node, context.text);
      const schema = await viewSchema(context, statement, query);
      const name = statement.view?.relname ?? "";
      const old = statement.replace ? targetIn(context, schema, name) : undefined;
      if (old && old.kind !== "view") throw notA(old, "view");
      if (old) await context.lock(old);
      else claimName(context, schema, name);

      const fields = withAliases(
        query.fields,
        statement.aliases,
        "CREATE VIEW specifies more column names than columns",
      );
      const oid = old?.oid ?? context.newOid();
      const check = { LOCAL_CHECK_OPTION: "local", CASCADED_CHECK_OPTION: "cascaded", NO_CHECK_OPTION: undefined }[
        statement.withCheckOption ?? "NO_CHECK_OPTION"
      ];
      const view: ViewDef = {
        kind: "view",
        oid,
        schema,
        name,
        storedName: storedNameFor(context, schema, name, oid),
        comment: old?.comment,
        typeOid: old?.typeOid ?? context.newOid(),
        arrayTypeOid: old?.arrayTypeOid ?? context.newOid(),
        columns: viewColumns(fields, old?.columns ?? []),
        query: storeQuery(context, node, query.plan.dependencies, { ruleOid: old?.query.ruleOid ?? context.newOid() }),
        options: storageOptions(statement.options, check ? [`check_option=${check}`] : []),
      };
      if (old && readsItself(context, view)) {
        throw new PgError(
          SqlState.invalidObjectDefinition,
          `infinite recursion detected in rules for relation "${name}"`,
        );
      }
      await storeView(context, view, query.sql);
      checkViewOptions(context, view);
      if (old && fields.some(({ type }, index) => type.duckdb !== old.columns[index]?.type.duckdb))
        await replaced(context, oid);
      return "CREATE VIEW";
    },
  };
}
