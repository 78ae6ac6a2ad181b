import type { ColumnDef as ColumnNode, Constraint, Node, TypeName } from "@pgsql/types";
import type { ColumnDef, TableDef, ViewDef } from "../../catalog/model.js";
import { identifier } from "../../catalog/names/identifiers.js";
import { foldCase, storedName } from "../../catalog/store/index.js";
import { PgError, SqlState } from "../../errors.js";
import { quoteText } from "../../quote.js";
import { parseExpression, resolveType } from "../../sql/index.js";
import { lastName, names, required, unwrap, unwrapAll } from "../../sql/tree/nodes.js";
import { isComposite, memberName, T, type ValueType } from "../../types/index.js";
import { type DdlContext, ForDuckDb, unsupported } from "../context.js";
import { leaveOwnTypeToDuckDb } from "../objects.js";
import { createOwnedSequence } from "../sequences.js";
import { defineExpression } from "../text/expressions.js";
import { stringNode } from "../text/sql-text.js";
import { inLake } from "./storage-sql.js";

const MAX_COLUMNS = 1600;

const SERIAL_TYPES: ReadonlyMap<string, ValueType> = new Map([
  ["smallserial", T.int2],
  ["serial2", T.int2],
  ["serial", T.int4],
  ["serial4", T.int4],
  ["bigserial", T.int8],
  ["serial8", T.int8],
]);

const SYSTEM_COLUMNS = new Set(["tableoid", "ctid", "xmin", "xmax", "cmin", "cmax"]);

/** Those that sort by code point, as the server does. */
const BINARY_COLLATIONS = new Set(["default", "C", "POSIX", "ucs_basic", "C.UTF-8", "C.utf8"]);

const LAKE_LOSSES = new Map([
  [T.interval.pg.oid, "Parquet keeps an interval to the millisecond, and refuses a negative one."],
  [T.timetz.pg.oid, "Parquet keeps a time in UTC, without its offset."],
]);

const DUCKDB_COLLATION = /^(nocase|noaccent|nfc)$/;

/** What can stand after a column's type and give it its values. */
const VALUE_SOURCES = {
  CONSTR_DEFAULT: "default",
  CONSTR_IDENTITY: "identity",
  CONSTR_GENERATED: "generation expression",
};

export function withColumn(table: TableDef, column: ColumnDef): TableDef {
  return { ...table, columns: table.columns.map((other) => (other.number === column.number ? column : other)) };
}

/** `rowid` is DuckDB's name for a row's address, which the checks of constraints need. */
export function storedColumnName(others: readonly ColumnDef[], name: string, number: number): string | undefined {
  const taken = (candidate: string) =>
    foldCase(candidate) === "rowid" ||
    others.some((other) => other.number !== number && foldCase(storedName(other)) === foldCase(candidate));
  let stored = name;
  while (taken(stored)) stored = `${stored}_${number}`;
  return stored === name ? undefined : stored;
}

export function checkColumnName(relation: TableDef | ViewDef, name: string, adding: boolean): void {
  if (relation.columns.some((column) => column.name === name)) {
    const problem = adding ? `of relation "${relation.name}" already exists` : "specified more than once";
    throw new PgError(SqlState.duplicateColumn, `column "${name}" ${problem}`);
  }
  if (relation.kind === "table" && SYSTEM_COLUMNS.has(name)) {
    throw new PgError(SqlState.duplicateColumn, `column name "${name}" conflicts with a system column name`);
  }
}

export function requireColumnType(name: string, type: ValueType): void {
  const { fields, native, pg } = type.element ?? type;
  if (pg.category !== "P" && pg.category !== "X") return;
  if (fields && !native)
    throw unsupported("columns of a table's row type or of a record are", "Create a composite type.");
  throw new PgError(SqlState.invalidTableDefinition, `column "${name}" has pseudo-type ${pg.sqlName}`);
}

/** The plain types in a type: itself, an array's element, or a composite's fields. */
function leavesOf(type: ValueType): ValueType[] {
  const inner = type.element ?? type;
  return isComposite(inner) ? (inner.fields ?? []).flatMap((field) => leavesOf(field.type)) : [inner];
}

/** The type, and how the table's storage holds it. */
export function typed(context: DdlContext, table: TableDef, name: string, type: ValueType) {
  requireColumnType(name, type);
  const leaves = inLake(context.snapshot, table) ? leavesOf(type) : [];
  const [loss] = leaves.flatMap(({ pg }) => LAKE_LOSSES.get(pg.oid) ?? []);
  if (loss) context.warn(`column "${name}" loses precision on a lake`, { detail: loss });
  return { type, storedType: storedTypeFor(context, table, type) };
}

/** A lake holds enums and bit strings as text, at any depth. */
export function storedTypeFor({ snapshot }: DdlContext, table: TableDef, type: ValueType): string | undefined {
  const asText = ({ pg }: ValueType) => pg.labels !== undefined || pg.category === "V";
  const spell = (held: ValueType): string => {
    if (held.element) return spell(held.element) + "[]".repeat(held.dimensions ?? 1);
    if (!isComposite(held)) return asText(held) ? "VARCHAR" : held.duckdb;
    return `STRUCT(${held.fields?.map((field, index) => `${memberName(index)} ${spell(field.type)}`).join(", ")})`;
  };
  return inLake(snapshot, table) && leavesOf(type).some(asText) ? spell(type) : undefined;
}

/** Adds a column to the definition alone. */
export function appendColumn(
  context: DdlContext,
  table: TableDef,
  column: Pick<ColumnDef, "name" | "type"> & Partial<ColumnDef>,
  adding = false,
): TableDef {
  checkColumnName(table, column.name, adding);
  const number = table.lastColumnNumber + 1;
  if (number > MAX_COLUMNS)
    throw new PgError(SqlState.tooManyColumns, `tables can have at most ${MAX_COLUMNS} columns`);
  const added: ColumnDef = {
    notNull: false,
    ...column,
    ...typed(context, table, column.name, column.type),
    number,
    storedName: storedColumnName(table.columns, column.name, number),
  };
  return { ...table, columns: [...table.columns, added], lastColumnNumber: number };
}

function serialType(typeName: TypeName): ValueType | undefined {
  const type = typeName.names?.length === 1 ? SERIAL_TYPES.get(lastName(typeName.names)) : undefined;
  if (type && typeName.arrayBounds) {
    throw new PgError(SqlState.featureNotSupported, "array of serial is not implemented", {
      location: typeName.location,
    });
  }
  return type;
}

export function collationOf(context: DdlContext, parts: readonly Node[] | undefined, type: ValueType) {
  const name = names(parts).at(-1);
  if (name === undefined) return undefined;
  if ((type.element ?? type).pg.category !== "S") {
    throw new PgError(SqlState.datatypeMismatch, `collations are not supported by type ${type.pg.sqlName}`);
  }
  if (DUCKDB_COLLATION.test(name)) throw new ForDuckDb();
  if (BINARY_COLLATIONS.has(name)) return name === "default" ? undefined : name;
  context.warn(`collation "${name}" is ignored`, { detail: "Text is compared and sorted by code point." });
  return undefined;
}

export async function columnType(context: DdlContext, typeName: TypeName): Promise<ValueType> {
  try {
    return resolveType(typeName, context.environment);
  } catch (error) {
    if (error instanceof PgError && error.code === SqlState.undefinedObject)
      await leaveOwnTypeToDuckDb(context, lastName(typeName.names));
    throw error;
  }
}

/** A column as CREATE TABLE or ADD COLUMN declares it, without its value: that may name later columns. */
export async function declareColumn(
  context: DdlContext,
  table: TableDef,
  node: ColumnNode,
  adding = false,
): Promise<TableDef> {
  const name = node.colname ?? "";
  const typeName = required(node.typeName);
  if (typeName.setof) throw new PgError(SqlState.invalidTableDefinition, `column "${name}" cannot be declared SETOF`);
  const serial = serialType(typeName);
  const type = serial ?? (await columnType(context, typeName));
  const constraints = unwrapAll(node.constraints, "Constraint");
  const has = (kind: Constraint["contype"]) => constraints.some(({ contype }) => contype === kind);
  const where = `for column "${name}" of table "${table.name}"`;
  checkValueSources(constraints, serial !== undefined, where);
  const notNull = serial !== undefined || has("CONSTR_NOTNULL") || has("CONSTR_IDENTITY");
  if (notNull && has("CONSTR_NULL")) {
    throw new PgError(SqlState.syntaxError, `conflicting NULL/NOT NULL declarations ${where}`);
  }
  const collation = collationOf(context, node.collClause?.collname, type);
  const generated = has("CONSTR_GENERATED") ? "stored" : undefined;
  return appendColumn(context, table, { name, type, notNull, collation, generated }, adding);
}

function checkValueSources(constraints: readonly Constraint[], serial: boolean, where: string): void {
  const given: readonly Constraint[] = serial ? [...constraints, { contype: "CONSTR_DEFAULT" }] : constraints;
  const [first, second] = Object.entries(VALUE_SOURCES).flatMap(([kind, word]) =>
    given.filter(({ contype }) => contype === kind).map(() => word),
  );
  if (second === undefined) return;
  const repeated = { default: "default values specified", identity: "identity specifications" }[second];
  const problem =
    first === second
      ? `multiple ${repeated ?? "generation clauses specified"}`
      : `both ${first} and ${second} specified`;
  throw new PgError(SqlState.syntaxError, `${problem} ${where}`);
}

/** Gives a declared column its default, identity or formula. */
export async function defineValue(context: DdlContext, table: TableDef, node: ColumnNode): Promise<TableDef> {
  const column = required(table.columns.find(({ name }) => name === node.colname));
  if (serialType(required(node.typeName))) {
    const { schema, name } = createOwnedSequence(context, table, column, []);
    const call = `nextval(${quoteText(`${identifier(schema)}.${identifier(name)}`)})`;
    return withDefault(context, table, column, parseExpression(call));
  }
  const source = unwrapAll(node.constraints, "Constraint").find(({ contype = "" }) => contype in VALUE_SOURCES);
  if (source?.contype === "CONSTR_IDENTITY") return withIdentity(context, table, column, source);
  return source ? withDefault(context, table, column, source.raw_expr) : table;
}

/** Sets the default or, of a generated column, the formula. DEFAULT NULL is no default, but hides a domain's. */
export async function withDefault(context: DdlContext, table: TableDef, column: ColumnDef, node: Node | undefined) {
  if (!node || (!column.generated && !column.type.domain && unwrap(node, "A_Const")?.isnull)) {
    return withColumn(table, { ...column, default: undefined });
  }
  const kind = column.generated ? "generated" : "default";
  const [expression] = await defineExpression(context, table, node, { kind, column });
  return withColumn(table, { ...column, default: { oid: context.newOid(), ...expression } });
}

export function identityWhen(code: string | undefined): "always" | "byDefault" {
  return code === "a" ? "always" : "byDefault";
}

export function requireIdentityType(type: ValueType): void {
  if (![...SERIAL_TYPES.values()].some(({ pg }) => pg === type.pg) || type.domain) {
    throw new PgError(SqlState.invalidParameterValue, "identity column type must be smallint, integer, or bigint");
  }
}

export function withIdentity(context: DdlContext, table: TableDef, column: ColumnDef, source: Constraint): TableDef {
  requireIdentityType(column.type);
  const sequence = createOwnedSequence(context, table, column, source.options ?? []);
  return withColumn(table, {
    ...column,
    identity: { when: identityWhen(source.generated_when), sequence: sequence.oid },
  });
}

const ATTRIBUTES: Readonly<Record<string, Partial<Constraint>>> = {
  CONSTR_ATTR_DEFERRABLE: { deferrable: true },
  CONSTR_ATTR_NOT_DEFERRABLE: { deferrable: false },
  CONSTR_ATTR_DEFERRED: { deferrable: true, initdeferred: true },
  CONSTR_ATTR_IMMEDIATE: { initdeferred: false },
  CONSTR_ATTR_ENFORCED: { is_enforced: true },
  CONSTR_ATTR_NOT_ENFORCED: { is_enforced: false },
};

/** The keys and checks that are written after a column's type, in the form that they have as a table's. */
export function constraintsOfColumn(node: ColumnNode): Constraint[] {
  const own = [stringNode(node.colname ?? "")];
  const found: Constraint[] = [];
  for (const constraint of unwrapAll(node.constraints, "Constraint")) {
    const attributes = ATTRIBUTES[constraint.contype ?? ""];
    if (!attributes) {
      found.push({ ...constraint, keys: own, fk_attrs: own });
      continue;
    }
    const last = found.pop();
    if (!["CONSTR_PRIMARY", "CONSTR_UNIQUE", "CONSTR_FOREIGN"].includes(last?.contype ?? "")) {
      const clause = constraint.contype?.slice("CONSTR_ATTR_".length).replace("_", " ");
      throw new PgError(SqlState.syntaxError, `misplaced ${clause} clause`, { location: constraint.location });
    }
    found.push({ ...last, ...attributes });
  }
  return found.filter(({ contype = "" }) => /PRIMARY|UNIQUE|CHECK|FOREIGN/.test(contype));
}
