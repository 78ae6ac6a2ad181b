/** DuckDB enforces unique keys and NOT NULL, but knows no constraint by name. This puts the names into its errors. */

import type { ColumnDef, IndexDef, IndexKey, Snapshot, TableDef } from "../../catalog/model.js";
import { identifier } from "../../catalog/names/identifiers.js";
import { storedName } from "../../catalog/store/index.js";
import { EngineError } from "../../engine/index.js";
import { PgError, SqlState } from "../../errors.js";
import { checkMessage, nullMessage } from "../../sql/dml/violations.js";
import { type FormatSettings, formatText, parseText } from "../../types/index.js";
import { columnAt } from "../lookup.js";
import { render } from "../text/sql-text.js";
import { naming } from "./rows.js";

/** An index's keys as an error's detail lists them. */
export function shownKeys(snapshot: Snapshot, table: TableDef, index: IndexDef): string {
  const show = ({ column, expression }: IndexKey) => {
    if (!expression) return identifier(columnAt(table, column).name);
    const text = render(expression.pretty, snapshot, table);
    return /^[\w."]+\(.*\)$/s.test(text) ? text : `(${text})`;
  };
  return index.keys.map(show).join(", ");
}

export function explainError(
  error: unknown,
  tables: readonly TableDef[],
  snapshot: Snapshot,
  settings: FormatSettings,
) {
  if (!(error instanceof EngineError)) return error;
  switch (error.code) {
    case SqlState.uniqueViolation:
      return duplicateKey(error, tables, snapshot, settings) ?? error;
    case SqlState.notNullViolation:
      return nullValue(error, tables) ?? error;
    case SqlState.checkViolation:
      return failedCheck(error, tables) ?? error;
    default:
      return error;
  }
}

function nullValue({ duckdb, message }: EngineError, tables: readonly TableDef[]): PgError | undefined {
  for (const table of tables) {
    const column = table.columns.find(
      (each) =>
        message === nullMessage(table.name, each.name) ||
        duckdb.message.endsWith(`: ${storedName(table)}.${storedName(each)}`),
    );
    if (column) return nullViolation(table, column);
  }
  return undefined;
}

export function nullViolation(table: TableDef, { name }: ColumnDef): PgError {
  const fields = { schema: table.schema, table: table.name, column: name };
  return new PgError(SqlState.notNullViolation, nullMessage(table.name, name), fields);
}

function failedCheck({ duckdb, code, message }: EngineError, tables: readonly TableDef[]): PgError | undefined {
  for (const table of tables) {
    const check = table.constraints.find(
      (c) =>
        c.kind === "check" &&
        (message === checkMessage(table.name, c.name) || duckdb.message.includes(`CHECK(${c.expression.sql})`)),
    );
    if (check) return new PgError(code, checkMessage(table.name, check.name), naming(table, check));
  }
  return undefined;
}

interface Suspect {
  readonly table: TableDef;
  readonly index: IndexDef;
  readonly values: readonly string[];
}

function duplicateKey(error: EngineError, tables: readonly TableDef[], snapshot: Snapshot, settings: FormatSettings) {
  const [, labelled, bare] = /^Duplicate key "(.*)" violates|duplicate key "(.*)"/s.exec(error.duckdb.message) ?? [];
  const matching = (label: (table: TableDef, index: IndexDef, key: IndexKey) => string) =>
    tables.flatMap((table) =>
      table.indexes
        .filter(({ unique }) => unique)
        .flatMap((index): Suspect | [] => {
          const pattern = new RegExp(`^${index.keys.map((key) => `${label(table, index, key)}(.*)`).join(", ")}$`, "s");
          const values = pattern
            .exec(labelled ?? bare ?? "")
            ?.slice(1)
            .map((text, position) => reprinted(text, index, position, settings));
          return values?.every((value) => value !== undefined) ? { table, index, values } : [];
        }),
    );
  // DuckDB writes `a: 1, b: 2`, or only `1, 2`. Until a restart it keeps the old name of a renamed column.
  const exact = matching(labelled === undefined ? () => "" : labelPattern);
  const suspects = exact.length > 0 || labelled === undefined ? exact : matching(() => "[^:]*: ");
  // Of a clash between the statement's own rows DuckDB gives only the values. A sequence's values seldom clash.
  const counted = ({ table, index }: Suspect) =>
    index.keys.some(({ column }) => table.columns.some((c) => c.number === column && (c.identity || c.default)));
  const weight = (suspect: Suspect) => Number(counted(suspect)) * 100 - suspect.values.length;
  const [found] = suspects.toSorted((a, b) => weight(a) - weight(b));
  if (!found) return undefined;
  const { table, index, values } = found;
  return new PgError(error.code, `duplicate key value violates unique constraint "${index.name}"`, {
    detail: `Key (${shownKeys(snapshot, table, index)})=(${values.join(", ")}) already exists.`,
    ...naming(table, index),
  });
}

/** A column's name, or the SQL of an expression that reads the key's columns. */
function labelPattern(table: TableDef, index: IndexDef, { column, expression }: IndexKey): string {
  const read = (expression?.columns ?? [column]).map((number) =>
    storedName(columnAt(table, number)).replace(/\W/g, "\\$&"),
  );
  const plain = `"?${read[0]}"?: `;
  if (index.storedName === undefined) return plain;
  return `${index.predicate ? "CASE" : "(?!CASE +WHEN)"}${read.map((name) => `(?=.*\\b${name}\\b)`).join("")}.*?: `;
}

/** The value as PostgreSQL prints it, or nothing if it cannot be of the key's type. */
function reprinted(text: string, index: IndexDef, position: number, settings: FormatSettings): string | undefined {
  if (index.nullsNotDistinct) return text === "" ? "null" : text.slice(1);
  const type = index.keys[position]?.type;
  if (!type || type.native) return text;
  if (type.element) return text.replace(/^\[(.*)\]$/s, (_, items) => `{${items.replaceAll(", ", ",")}}`);
  try {
    const parsed = parseText(text, type, settings);
    return formatText(parsed.datum, parsed.type, settings);
  } catch (error) {
    if (error instanceof PgError) return undefined;
    throw error;
  }
}
