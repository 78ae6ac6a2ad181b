import { serialize } from "pg-protocol";
import { PgError, SqlState } from "../errors.js";
import { ARROW_BATCH, ARROW_SCHEMA } from "../types/arrow/index.js";
import { isEncapsulated } from "../types/arrow/ipc.js";
import { type Frame, Reader } from "../wire/index.js";
import type { Link } from "./link.js";
import { Result } from "./result.js";
import { flightData } from "./tables.js";

/** Statements as exchanges on a link. Each is parsed anew, which the session's plan cache makes cheap. */

export type Row = readonly (string | null)[];

/** A statement, the OIDs of its parameters (0 to infer one), and the rows of values that it runs for. */
export interface Execution {
  readonly sql: string;
  readonly types?: readonly number[];
  readonly rows?: readonly Row[];
}

export interface Description {
  readonly parameters: readonly number[];
  /** An Arrow schema message. Undefined for a statement without rows. */
  readonly schema: Buffer | undefined;
}

const { bind, close, copyFail, describe, execute, flush, query, sync } = serialize;

/** A result is asked for in portions, so that it can be given up without a cancel, which would abort a transaction. */
const PORTION_ROWS = 64 * 2048;
/** How long an abandoned result gets to end its portion. */
const ABANDON_GRACE_MS = 1000;

/** In the protocol's strings, a NUL would cut the statement short. */
function checked(sql: string): string {
  if (!sql.includes("\0")) return sql;
  throw new PgError(SqlState.characterNotInRepertoire, 'invalid byte sequence for encoding "UTF8": 0x00');
}

export function simpleQuery(sql: string): Buffer {
  return query(checked(sql));
}

function parse({ sql, types = [] }: Execution): Buffer {
  return serialize.parse({ text: checked(sql), types: [...types] });
}

function refuseCopy(link: Link, { type }: Frame): void {
  if (type !== "G" && type !== "H") return;
  if (type === "G") link.send(copyFail("Flight SQL carries no COPY data"));
  throw new PgError(SqlState.featureNotSupported, "COPY with STDIN or STDOUT is not available over Flight SQL", {
    hint: "Use bulk ingestion, or a query.",
  });
}

/** Runs `work`, which `signal` cancels while it has the link. */
export function cancellable<Value>(link: Link, signal: AbortSignal, work: () => Promise<Value>): Promise<Value> {
  const cancel = () => link.cancel();
  return link.use(async () => {
    signal.throwIfAborted();
    signal.addEventListener("abort", cancel);
    return work().finally(() => signal.removeEventListener("abort", cancel));
  });
}

/** With values, it describes the result that they give. */
export function describeStatement(link: Link, execution: Execution): Promise<Description> {
  const [values] = execution.rows ?? [];
  return link.use(async () => {
    let parameters: number[] = [];
    let schema: Buffer | undefined;
    link.send(
      parse(execution),
      ...(values ? [bind({ values: [...values] }), describe({ type: "P" })] : [describe({ type: "S" })]),
      sync(),
    );
    await link.read(({ type, body }) => {
      if (type === "t") parameters = new Reader(body).list((item) => item.uint32());
      if (type === ARROW_SCHEMA) schema = body;
    });
    return { parameters, schema };
  });
}

const ASIDE = "duckgres_describe";

/** Describes a statement without failing the transaction, if there is one, when it cannot be described. */
export async function describeAside(link: Link, execution: Execution, signal: AbortSignal): Promise<Description> {
  if (!link.inTransaction) return describeStatement(link, execution);
  await update(link, { sql: `SAVEPOINT ${ASIDE}` }, signal);
  try {
    return await describeStatement(link, execution);
  } catch (error) {
    await update(link, { sql: `ROLLBACK TO ${ASIDE}` }, signal);
    throw error;
  } finally {
    await update(link, { sql: `RELEASE ${ASIDE}` }, signal);
  }
}

export interface Outcome {
  readonly count: number;
  readonly tag: string;
}

/** Reads the answer to statements whose rows are not wanted. */
export async function readOutcome(
  link: Link,
  take = (frame: Frame): void | Promise<void> => refuseCopy(link, frame),
  onError?: () => void,
): Promise<Outcome> {
  let count = 0;
  let tag = "";
  await link.read((frame) => {
    if (frame.type !== "C") return take(frame);
    tag = frame.body.toString("latin1", 0, frame.body.length - 1);
    count += Number(/ (\d+)$/.exec(tag)?.[1] ?? 0);
    return undefined;
  }, onError);
  return { count, tag };
}

/** All rows of values run as one transaction. Without parameters, `sql` may hold several statements. */
export function update(link: Link, execution: Execution, signal: AbortSignal): Promise<Outcome> {
  const { sql, rows } = execution;
  return cancellable(link, signal, () => {
    const runs = rows?.flatMap((values) => [bind({ values: [...values] }), execute()]);
    link.send(runs ? Buffer.concat([parse(execution), ...runs, sync()]) : simpleQuery(sql));
    return readOutcome(link);
  });
}

/** Starts a query. Its result is that of each row of values in turn. */
export async function startQuery(link: Link, execution: Execution, signal: AbortSignal): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  let running = false;
  let started = false;
  const result = new Result(() => {
    timer = setTimeout(() => running && link.cancel(), started ? ABANDON_GRACE_MS : 0);
  });
  const abandon = () => result.abandon();
  signal.addEventListener("abort", abandon);
  link
    .use(async () => {
      if (result.abandoned) return;
      running = true;
      link.onWanted = () => result.displace();
      if (link.wanted) result.displace();
      await streamRows(link, execution, result).finally(() => {
        running = false;
        clearTimeout(timer);
      });
    })
    .then(
      () => result.end(),
      (error) => result.end(error),
    );
  await result.started().finally(() => signal.removeEventListener("abort", abandon));
  started = true;
  return result;
}

function streamRows(link: Link, execution: Execution, result: Result): Promise<void> {
  const rows = (execution.rows ?? [[]]).values();
  const portion = () => link.send(execute({ rows: PORTION_ROWS }), flush());
  let finished = false;
  const finish = () => {
    if (!finished) link.send(close({ type: "P" }), sync());
    finished = true;
  };
  const runNext = () => {
    const { done, value } = rows.next();
    if (done || result.abandoned) return finish();
    link.send(bind({ values: [...value] }), describe({ type: "P" }));
    portion();
  };
  link.send(parse(execution));
  runNext();
  return link.read((frame) => {
    const { type, body } = frame;
    if (type === ARROW_BATCH) return result.push(isEncapsulated(body) ? Buffer.concat(flightData(body)) : body);
    if (type === ARROW_SCHEMA) {
      result.schema ??= body;
      if (!result.schema.equals(body))
        throw new PgError(SqlState.datatypeMismatch, "the rows of parameters give results of different types");
    } else if (type === "s") (result.abandoned ? finish : portion)();
    else if (type === "C" || type === "I") runNext();
    return refuseCopy(link, frame);
  }, finish);
}
