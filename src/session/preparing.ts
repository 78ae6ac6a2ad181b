import { PgError, SqlState } from "../errors.js";
import type { ResultColumn } from "../sql/index.js";
import type { TypedDatum, ValueType } from "../types/index.js";
import type { Backend } from "./backend.js";
import type { Command, Request } from "./commands/command.js";
import type { PreparedStatement } from "./prepared.js";

/** Fixes a statement's parameter types and columns, which then hold for as long as it is prepared. */
export async function analysis(
  backend: Backend,
  origin: Pick<PreparedStatement, "statement" | "source" | "fromSql" | "analyze">,
  declared: Request["types"],
): Promise<PreparedStatement> {
  const command = await origin.analyze(declared);
  const parameters = Array.from({ length: Math.max(declared.length, command.parameters.length) }, (_, index) => {
    const type = command.parameters[index] ?? declared[index];
    if (type) return type;
    throw new PgError(SqlState.indeterminateDatatype, `could not determine data type of parameter $${index + 1}`);
  });
  const latest = { environment: backend.environment, types: parameters, command };
  return { ...origin, parameters, columns: command.columns, preparedAt: Date.now(), executions: 0, latest };
}

/** The command for one execution: analyzed again if the schema, the settings or the values' exact types changed. */
export async function commandOf(
  backend: Backend,
  prepared: PreparedStatement,
  values: readonly TypedDatum[],
): Promise<Command> {
  prepared.executions++;
  if (prepared.latest?.command.lasting) {
    const { environment, types, command: known } = prepared.latest;
    await backend.refresh();
    if (environment === backend.environment && values.every(({ type }, index) => heldAlike(type, types[index]))) {
      return known;
    }
  }
  const exactTypes = values.map(({ type }) => type);
  const command = await prepared.analyze(exactTypes);
  if (!command.changesColumns) checkColumns(prepared.columns, command.columns, command.compiled?.plan !== undefined);
  prepared.latest = { environment: backend.environment, types: exactTypes, command };
  return command;
}

export function heldAlike(left: ValueType, right: ValueType | undefined): boolean {
  return left === right || (left.duckdb === right?.duckdb && left.decimal?.floating === right.decimal?.floating);
}

/** The client has been told the columns, and decodes by them. DuckDB's names can hold a parameter's type, so they may change. */
export function checkColumns(
  told: readonly ResultColumn[] | null,
  now: readonly ResultColumn[] | null,
  byName = false,
): void {
  const same = (column: ResultColumn, index: number) =>
    column.type.pg.oid === told?.[index]?.type.pg.oid && (!byName || column.name === told[index].name);
  if (told?.length !== now?.length || now?.every(same) === false) {
    throw new PgError(SqlState.featureNotSupported, "cached plan must not change result type");
  }
}
