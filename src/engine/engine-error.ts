import { type ErrorFields, PgError, SqlState, type SqlStateCode } from "../errors.js";
import { errorRules, INVALIDATED, stateByKind } from "./error-table.js";

/** An error as DuckDB gave it. */
export interface DuckDbFailure {
  /** `Binder`, `Constraint`, `Out of Range`. */
  readonly kind: string;
  readonly message: string;
  /** An offset from 0 in the SQL that DuckDB got. It means something to a client only if the client wrote that SQL. */
  readonly position: number | undefined;
}

/** DuckDB's error in PostgreSQL's terms. Callers that know more, such as a constraint's name, can refine it. */
export class EngineError extends PgError {
  constructor(
    code: SqlStateCode,
    message: string,
    fields: ErrorFields,
    readonly duckdb: DuckDbFailure,
  ) {
    super(code, message, fields);
  }
}

/** `raise()` and scripts put the SQLSTATE first. A script's other fields follow the separator, as JSON. */
const RAISED = /^\[([0-9A-Z]{5})\] (.*)$/s;
const FIELD_SEPARATOR = "\u001e";

/** The text that carries an error through DuckDB whole. */
export function encodeRaised(error: PgError): string {
  return `[${error.code}] ${error.message.replaceAll("\0", "")}${FIELD_SEPARATOR}${JSON.stringify(error.fields)}`;
}

/** For whatever a call into DuckDB's client library throws. */
export function toPgError(error: unknown): PgError {
  if (error instanceof PgError) return error;
  return translate(parseFailure(error instanceof Error ? error.message : String(error)));
}

export function translate(failure: DuckDbFailure): EngineError {
  const raised = RAISED.exec(failure.message);
  if (raised?.[2] !== undefined) {
    const cut = raised[2].lastIndexOf(FIELD_SEPARATOR);
    const fields = cut < 0 ? undefined : parseObject(raised[2].slice(cut + 1));
    const message = fields ? raised[2].slice(0, cut) : raised[2];
    return new EngineError(raised[1] as SqlStateCode, message, textFields(fields ?? {}), failure);
  }
  for (const [pattern, code, wording] of errorRules) {
    const match = pattern.exec(failure.message);
    if (!match) continue;
    const worded = wording?.(...match.slice(1)) ?? withoutSql(failure.message);
    const { message, ...fields } = typeof worded === "string" ? { message: worded } : worded;
    return new EngineError(code, message, fields, failure);
  }
  const { message, ...fields } = withoutSql(failure.message);
  return new EngineError(stateByKind[failure.kind] ?? SqlState.internalError, message, fields, failure);
}

/** With `errors_as_json` DuckDB gives an object, though some paths put words before it or give plain text. */
function parseFailure(text: string): DuckDbFailure {
  const json = parseObject(text.slice(Math.max(0, text.indexOf('{"'))));
  if (typeof json?.exception_message === "string") {
    const position = json.position === undefined ? undefined : Number(json.position);
    return { kind: String(json.exception_type), message: json.exception_message, position };
  }
  const plain = /^(?:Failed to [\w ]+: )?([\w ]+?) Error: (.*)$/s.exec(text);
  return { kind: plain?.[1] ?? "Unknown", message: plain?.[2] ?? text, position: undefined };
}

function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    return text.startsWith("{") ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

/** A user can write the prefix too, with `error()`, so nothing in it is trusted. */
function textFields(fields: Record<string, unknown>): ErrorFields {
  const names = ["detail", "hint", "where", "schema", "table", "column", "dataType", "constraint"];
  return Object.fromEntries(names.flatMap((name) => (typeof fields[name] === "string" ? [[name, fields[name]]] : [])));
}

/** The first line is the message and the rest its detail, less DuckDB's excerpt of the SQL and its stack trace. */
function withoutSql(text: string): { message: string; detail?: string } {
  const [message = "", ...rest] = text.replace(/\n(LINE \d+:|Stack Trace:).*$/s, "").split("\n");
  const detail = rest.join("\n").trim();
  return detail ? { message, detail } : { message };
}

/** The instance, or the file in it, must be opened again. Anchored, because a message can quote a user's text. */
export function invalidatesDatabase(error: PgError): boolean {
  return (
    error instanceof EngineError &&
    (error.duckdb.kind === "FATAL" || (error.duckdb.kind === "IO" && INVALIDATED.test(error.duckdb.message)))
  );
}
