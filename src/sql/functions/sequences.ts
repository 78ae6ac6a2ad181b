/** Sequences are the server's own: DuckDB's have no setval, no RESTART, and one currval for all sessions. */

import { nameOf, tokenize } from "../../engine/tokens.js";
import { PgError, SqlState } from "../../errors.js";
import { quoteName, quoteText } from "../../quote.js";
import { type Datum, T, type ValueType } from "../../types/index.js";
import type { Environment } from "../plan.js";
import type { Relation } from "../schema.js";
import { type Call, type HelperScript, type Library, type ScriptContext, scalar } from "./table.js";

/** The sequences as one session sees them, by OID. */
export interface SequenceAccess {
  next(oid: number): bigint;
  current(oid: number): bigint;
  last(): bigint;
  set(oid: number, lastValue: bigint, isCalled: boolean): void;
  position(oid: number): { readonly lastValue: bigint; readonly isCalled: boolean };
}

export interface SequenceContext extends ScriptContext {
  readonly sequences: SequenceAccess;
}

export function nextValueSql(oid: number): string {
  return `duckgres_nextval(${oid})`;
}

/** A sequence read as a table. */
export function sequenceRowSql(oid: number): string {
  const columns = `duckgres_sequence_value(${oid}) AS last_value, CAST(0 AS BIGINT) AS log_cnt`;
  return `(SELECT ${columns}, duckgres_sequence_called(${oid}) AS is_called)`;
}

/** The relation that the text of a regclass names. */
export function relationNamed(text: string, { schema, searchPath }: Environment): Relation | undefined {
  const [name, schemaName] = tokenize(text)
    .flatMap((token) => nameOf(token) ?? [])
    .reverse();
  return name === undefined ? undefined : schema.relation({ schema: schemaName, name }, searchPath);
}

/** Takes the name before it becomes an OID: DuckDB advances the sequences that it made, by a constant name. */
function byName(name: "nextval" | "currval") {
  const translate = (call: Call): string => {
    const { constant } = call.arg(0);
    const relation = constant ? relationNamed(constant, call.environment) : undefined;
    if (!relation?.native || relation.kind !== "sequence")
      return `duckgres_${name}(${call.cast(call.arg(0), T.regclass).sql})`;
    const schema = ["public", "pg_temp"].includes(relation.schema) ? "main" : relation.schema;
    return `${name}(${quoteText(`${quoteName(schema)}.${quoteName(relation.name)}`)})`;
  };
  return scalar(translate, { volatile: true });
}

function helper(
  name: string,
  parameters: readonly ValueType[],
  returns: ValueType,
  run: (sequences: SequenceAccess, oid: number, ...rest: Datum[]) => Datum,
): HelperScript {
  return {
    name: `duckgres_${name}`,
    parameters,
    returns,
    volatile: true,
    acceptsNull: false,
    run([oid, ...rest], context) {
      const sequences = (context as Partial<SequenceContext> | undefined)?.sequences;
      if (!sequences) throw new PgError(SqlState.featureNotSupported, "sequences cannot be used here");
      return run(sequences, Number(oid), ...rest);
    },
  };
}

export const sequenceLibrary: Library = {
  functions: {
    "nextval(regclass) int8": scalar("duckgres_nextval($1)", { volatile: true }),
    "nextval(text) int8": byName("nextval"),
    "currval(regclass) int8": scalar("duckgres_currval($1)", { volatile: true }),
    "currval(text) int8": byName("currval"),
    "lastval() int8": scalar("duckgres_lastval()", { volatile: true }),
    "setval(regclass, int8) int8": scalar("duckgres_setval($1, $2, true)", { volatile: true }),
    "setval(regclass, int8, bool) int8": scalar("duckgres_setval($1, $2, $3)", { volatile: true }),
    "pg_sequence_last_value(regclass) int8":
      "CASE WHEN duckgres_sequence_called($1) THEN duckgres_sequence_value($1) END",
  },
  scripts: [
    helper("nextval", [T.int8], T.int8, (sequences, oid) => sequences.next(oid)),
    helper("currval", [T.int8], T.int8, (sequences, oid) => sequences.current(oid)),
    helper("lastval", [], T.int8, (sequences) => sequences.last()),
    helper("setval", [T.int8, T.int8, T.bool], T.int8, (sequences, oid, value, isCalled) => {
      sequences.set(oid, value as bigint, isCalled === true);
      return value ?? null;
    }),
    helper("sequence_value", [T.int8], T.int8, (sequences, oid) => sequences.position(oid).lastValue),
    helper("sequence_called", [T.int8], T.bool, (sequences, oid) => sequences.position(oid).isCalled),
  ],
};
