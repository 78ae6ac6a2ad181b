import {
  type DuckDBConnection,
  type DuckDBDataChunk,
  DuckDBScalarFunction,
  DuckDBTableFunction,
} from "@duckdb/node-api";
import { knownError, PgError, SqlState } from "../errors.js";
import { type Datum, datumAt, toDuckDb } from "../types/index.js";
import { encodeRaised } from "./engine-error.js";
import type { ScriptFunction, TableScript } from "./script-function.js";

/** The connection whose statement calls a script. */
export interface Caller<Context> {
  readonly context: Context | undefined;
  /** Kept because a stream that fails does not give its error. */
  scriptError: PgError | undefined;
}

export interface Scripts<Context> {
  readonly scripts: readonly ScriptFunction<Context>[];
  readonly tables: readonly TableScript<Context>[];
}

export interface Definitions {
  register(connection: DuckDBConnection): void;
  /** The instances that have them keep them until they close. */
  release(): void;
}

/** `callerOf` finds a connection by DuckDB's id for it. */
export function defineScripts<Context>(
  { scripts, tables }: Scripts<Context>,
  callerOf: (connectionId: number) => Caller<Context> | undefined,
): Definitions {
  const scalarFunctions = scripts.map((script) => scalarFunction(script, callerOf));
  const tableFunctions = tables.map((table) => tableFunction(table, callerOf));
  return {
    register(connection) {
      for (const definition of scalarFunctions) connection.registerScalarFunction(definition);
      for (const definition of tableFunctions) connection.registerTableFunction(definition);
    },
    release() {
      for (const definition of [...scalarFunctions, ...tableFunctions]) definition.destroySync();
    },
  };
}

interface Binding {
  readonly connectionId: number;
  readonly args: Datum[];
}

function scalarFunction<Context>(
  script: ScriptFunction<Context>,
  callerOf: (connectionId: number) => Caller<Context> | undefined,
): DuckDBScalarFunction {
  return DuckDBScalarFunction.create({
    name: script.name,
    parameterTypes: script.parameters.map(toDuckDb),
    returnType: toDuckDb(script.returns),
    volatile: script.volatile,
    specialHandling: script.acceptsNull,
    initFunction: (info) => info.setState({ connectionId: info.clientContext.connectionId }),
    mainFunction(info, input, output) {
      const { connectionId } = info.state as Pick<Binding, "connectionId">;
      guarded(info, callerOf(connectionId), (context) => {
        const vectors = script.parameters.map((_, index) => input.getColumnVector(index));
        for (let row = 0, count = input.rowCount; row < count; row++) {
          const args = vectors.map((vector) => datumAt(vector, row));
          output.setItem(row, script.acceptsNull || !args.includes(null) ? script.run(args, context) : null);
        }
        output.flush();
      });
    },
  });
}

function tableFunction<Context>(
  table: TableScript<Context>,
  callerOf: (connectionId: number) => Caller<Context> | undefined,
): DuckDBTableFunction {
  return DuckDBTableFunction.create({
    name: table.name,
    parameterTypes: table.parameters,
    supportsProjectionPushdown: true,
    bindFunction(info) {
      const { connectionId } = info.clientContext;
      guarded(info, callerOf(connectionId), (context) => {
        const args = table.parameters.map((_, index) => info.getParameter(index));
        const { columns, cardinality } = table.bind(args, context);
        for (const { name, type } of columns) info.addResultColumn(name, type);
        info.setCardinality(cardinality, false);
        info.setBindData({ connectionId, args } satisfies Binding);
      });
    },
    initFunction(info) {
      const { connectionId, args } = info.bindData as Binding;
      info.setMaxThreads(1);
      guarded(info, callerOf(connectionId), (context) =>
        info.setInitData(table.open(args, context, info.getColumnIndexes())),
      );
    },
    mainFunction(info, output) {
      const fill = info.initData as (output: DuckDBDataChunk) => void;
      guarded(info, callerOf((info.bindData as Binding).connectionId), () => fill(output));
    },
  });
}

function guarded<Context>(
  info: { setError(message: string): void },
  caller: Caller<Context> | undefined,
  work: (context: Context) => void,
): void {
  try {
    if (caller?.context === undefined) {
      throw new PgError(SqlState.featureNotSupported, "this function can only run in a session");
    }
    work(caller.context);
  } catch (thrown) {
    const error = knownError(thrown) ?? new PgError(SqlState.internalError, String(thrown));
    if (caller) caller.scriptError = error;
    info.setError(encodeRaised(error));
  }
}
