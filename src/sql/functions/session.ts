import { listValue, timestampTZValue } from "@duckdb/node-api";
import { PgError, SqlState } from "../../errors.js";
import { quoteText } from "../../quote.js";
import { type Datum, T, type ValueType } from "../../types/index.js";
import type { Environment, Need } from "../plan.js";
import {
  type Definition,
  type FunctionTable,
  type HelperScript,
  type Library,
  type ScriptContext,
  script,
} from "./table.js";
import { ofNow } from "./time/clock.js";

export const SERVER_VERSION = "15.20";
export const SERVER_VERSION_NUMBER = 150_020;

export interface AdvisoryLock {
  /** `classid/objid/objsubid`, as `pg_locks` shows it. */
  readonly key: string;
  readonly shared: boolean;
  readonly scope: "session" | "transaction";
}

/** What these functions ask of the session that calls them. Times are milliseconds since 1970. */
export interface CallingSession {
  readonly processId: number;
  readonly client?: { readonly address: string; readonly port: number; readonly serverAddress?: string };
  readonly serverStart: number;
  readonly statementStart: number;
  readonly query: string;
  /** Undefined for an unknown name, if that is allowed. */
  setting(name: string, missingOk: boolean): string | undefined;
  set(name: string, value: string | null, local: boolean): void;
  transactionId(assign: boolean): bigint | undefined;
  signal(processId: number, signal: "cancel" | "terminate"): boolean;
  /** These two return at once. The session waits before it gives the statement's next rows. */
  sleep(milliseconds: number): void;
  lock(lock: AdvisoryLock): void;
  tryLock(lock: AdvisoryLock): boolean;
  unlock(lock: AdvisoryLock): boolean;
  unlockAll(): void;
  blockingProcesses(processId: number): number[];
}

export interface SessionScriptContext extends ScriptContext {
  readonly session: CallingSession;
  /** As of the running statement. */
  readonly environment: Environment;
}

const VOID = "";

function inSession(run: (session: CallingSession, args: readonly Datum[]) => Datum, acceptsNull = false): Definition {
  const call = (args: readonly Datum[], context: ScriptContext) => run((context as SessionScriptContext).session, args);
  return script(call, { volatile: true, acceptsNull });
}

/** For what stays the same for the whole session. */
function ofSession(read: (context: SessionScriptContext) => Datum): Definition {
  return script((_, context) => read(context as SessionScriptContext));
}

function needing(needs: Need, run: Parameters<typeof inSession>[0]): Definition {
  return { ...inSession(run), needs };
}

function action(run: (session: CallingSession, args: readonly Datum[]) => void): Definition {
  return inSession((session, args) => {
    run(session, args);
    return VOID;
  });
}

const moment = (milliseconds: number) => timestampTZValue(BigInt(milliseconds) * 1000n);

function setConfig(session: CallingSession, [name, value, local]: readonly Datum[]): Datum {
  if (name === null) throw new PgError(SqlState.nullValueNotAllowed, "SET requires parameter name");
  session.set(String(name), value === null ? null : String(value), local === true);
  return session.setting(String(name), false) ?? null;
}

function lockKey([first, second]: readonly Datum[]): string {
  if (typeof first !== "bigint") return `${Number(first) >>> 0}/${Number(second) >>> 0}/2`;
  return `${BigInt.asUintN(32, first >> 32n)}/${BigInt.asUintN(32, first)}/1`;
}

function advisoryLockFunctions(keys: string, shared: boolean): FunctionTable {
  const call = `${shared ? "_shared" : ""}(${keys})`;
  const lock = (args: readonly Datum[], scope: AdvisoryLock["scope"]) => ({ key: lockKey(args), shared, scope });
  return {
    [`pg_advisory_lock${call} void`]: action((session, args) => session.lock(lock(args, "session"))),
    [`pg_advisory_xact_lock${call} void`]: action((session, args) => session.lock(lock(args, "transaction"))),
    [`pg_try_advisory_lock${call} bool`]: inSession((session, args) => session.tryLock(lock(args, "session"))),
    [`pg_try_advisory_xact_lock${call} bool`]: inSession((session, args) => session.tryLock(lock(args, "transaction"))),
    [`pg_advisory_unlock${call} bool`]: inSession((session, args) => session.unlock(lock(args, "session"))),
  };
}

const STATEMENT_START = "duckgres_statement_start";
/** The identity, as a volatile script: what passes through is recorded for the replay of a transaction. */
export const KEPT_FLOAT = "duckgres_kept_float8";
export const KEPT_UUID = "duckgres_kept_uuid";

function helper(name: string, parameters: ValueType[], returns: ValueType, run: HelperScript["run"]): HelperScript {
  return { name, parameters, returns, volatile: true, acceptsNull: false, run };
}

const architecture = { x64: "x86_64", arm64: "aarch64" }[process.arch as string] ?? process.arch;
const banner = `PostgreSQL ${SERVER_VERSION} (Duckgres) on ${architecture}-${process.platform}, with DuckDB `;

export const sessionLibrary: Library = {
  functions: {
    "version() text": `${quoteText(banner)} || ltrim(system.main.version(), 'v') || ', 64-bit'`,
    // Scripts rather than literals, because a view or a default must show whoever uses it.
    "current_user() name": ofSession(({ environment }) => environment.user),
    "session_user() name": ofSession(({ environment }) => environment.user),
    "getpgusername() name": ofSession(({ environment }) => environment.user),
    "current_database() name": ofSession(({ environment }) => environment.database),
    "current_query() text": inSession((session) => session.query),
    "getdatabaseencoding() name": "'UTF8'",
    "pg_client_encoding() name": script((_, { settings }) => settings.clientEncoding),

    "current_setting(text) text": needing("setting", (session, [name]) => session.setting(String(name), false) ?? null),
    "current_setting(text, bool) text": needing("setting", (session, [name, missingOk]) => {
      return session.setting(String(name), missingOk === true) ?? null;
    }),
    "set_config(text, text, bool) text": inSession(setConfig, true),

    "pg_backend_pid() int4": ofSession(({ session }) => session.processId),
    "pg_cancel_backend(int4) bool": needing("sessions", (session, [id]) => session.signal(Number(id), "cancel")),
    "pg_terminate_backend(pid int4, timeout int8 = 0) bool": needing("sessions", (session, [id]) => {
      return session.signal(Number(id), "terminate");
    }),
    "pg_blocking_pids(int4) int4[]": inSession((session, [id]) => listValue(session.blockingProcesses(Number(id)))),
    "inet_client_addr() inet": inSession((session) => session.client?.address ?? null),
    "inet_client_port() int4": inSession((session) => session.client?.port ?? null),
    "inet_server_addr() inet": inSession((session) => session.client?.serverAddress ?? null),
    "inet_server_port() int4": inSession((session) => Number(session.setting("port", false))),
    "pg_postmaster_start_time() timestamptz": inSession((session) => moment(session.serverStart)),
    "pg_conf_load_time() timestamptz": inSession((session) => moment(session.serverStart)),
    // DuckDB starts a transaction a moment after its first statement arrives.
    "statement_timestamp() timestamptz": ofNow(`greatest(now(), ${STATEMENT_START}())`),

    // LISTEN is refused.
    "pg_listening_channels() setof text": "CAST([] AS VARCHAR[])",
    "pg_trigger_depth() int4": "0",
    "pg_jit_available() bool": "false",
    // Statistics are read anew by every statement.
    "pg_stat_clear_snapshot() void": "''",
    "pg_is_in_recovery() bool": "false",
    "pg_is_wal_replay_paused() bool": inSession(() => {
      throw new PgError(SqlState.objectNotInPrerequisiteState, "recovery is not in progress", {
        hint: "Recovery control functions can only be executed during recovery.",
      });
    }),
    "txid_current() int8": inSession((session) => session.transactionId(true) ?? null),
    "txid_current_if_assigned() int8": inSession((session) => session.transactionId(false) ?? null),

    "pg_sleep(float8) void": action((session, [seconds]) => session.sleep(Number(seconds) * 1000)),
    "pg_sleep_for(interval) void": (call) =>
      call.invoke("pg_sleep", { sql: call.template("epoch($1)"), type: T.float8 }),
    "pg_sleep_until(timestamptz) void": action((session, [until]) => {
      session.sleep(Number((until as ReturnType<typeof moment>).micros) / 1000 - Date.now());
    }),

    ...advisoryLockFunctions("int8", false),
    ...advisoryLockFunctions("int8", true),
    ...advisoryLockFunctions("int4, int4", false),
    ...advisoryLockFunctions("int4, int4", true),
    "pg_advisory_unlock_all() void": action((session) => session.unlockAll()),
  },
  scripts: [
    helper(STATEMENT_START, [], T.timestamptz, (_, context) => {
      return moment((context as SessionScriptContext).session.statementStart);
    }),
    helper(KEPT_FLOAT, [T.float8], T.float8, ([value = null]) => value),
    helper(KEPT_UUID, [T.uuid], T.uuid, ([value = null]) => value),
  ],
};
