import { catalogScripts, catalogTables } from "../catalog/index.js";
import type { CatalogContext } from "../catalog/live.js";
import { copyRows } from "../copy/index.js";
import type { SchemaSession } from "../ddl/index.js";
import type { ScriptFunction, TableScript } from "../engine/index.js";
import { PgError, SqlState } from "../errors.js";
import type { CallingSession, SessionScriptContext } from "../sql/functions/session.js";
import { scriptFunctions } from "../sql/index.js";
import type { Backend } from "./backend.js";
import { liveState, mayAccess } from "./live.js";
import type { Recording } from "./transaction/recording.js";

/** What JavaScript functions are given when a session's SQL calls them. */
export interface SessionContext extends CatalogContext, SessionScriptContext {
  readonly sequences: SchemaSession["sequences"];
  readonly recording: Recording | undefined;
}

export const sessionTables: readonly TableScript<SessionContext>[] = [...catalogTables, copyRows];

/** Every script, with the volatile ones recorded during writes. */
export const sessionScripts: readonly ScriptFunction<SessionContext>[] = [...scriptFunctions, ...catalogScripts].map(
  (script) => {
    if (!script.volatile) return script;
    const run: ScriptFunction<SessionContext>["run"] = (args, context) => {
      const call = () => script.run(args, context);
      return context.recording ? context.recording.call(script.name, call) : call();
    };
    return { ...script, run };
  },
);

const VOLATILE_SCRIPTS = new Set(sessionScripts.filter(({ volatile }) => volatile).map(({ name }) => name));

export function isVolatileScript(name: string): boolean {
  return VOLATILE_SCRIPTS.has(name);
}

export function sessionContext(backend: Backend): SessionContext {
  return {
    live: liveState(backend),
    session: callingSession(backend),
    sequences: backend.schema.sequences,
    get environment() {
      return backend.environment;
    },
    get settings() {
      return backend.settings.effective.format;
    },
    get recording() {
      return backend.transaction.engine.recording;
    },
  };
}

/** Microseconds since 1970 at the least, so that the numbers rise across restarts. */
let lastTransactionId = 0n;

function nextTransactionId(): bigint {
  const now = BigInt(Date.now()) * 1000n;
  lastTransactionId = now > lastTransactionId ? now : lastTransactionId + 1n;
  return lastTransactionId;
}

function callingSession(backend: Backend): CallingSession {
  const { start, settings, running, advisoryLocks, transaction } = backend;
  const warn = (message: string) => backend.notice({ severity: "WARNING", code: SqlState.warning, message });
  return {
    processId: start.key.processId,
    client: start.client,
    serverStart: start.serverStart,
    get statementStart() {
      return backend.queryStart ?? Date.now();
    },
    get query() {
      return backend.query;
    },
    setting(name, missingOk) {
      if (settings.find(name)) return settings.show(name);
      return backend.engineSettings.get(name.toLowerCase()) ?? (missingOk ? undefined : settings.show(name));
    },
    set: (name, value, local) => backend.set(name, value, local),
    transactionId(assign) {
      if (assign || transaction.engine.mark > 0) transaction.id ??= nextTransactionId();
      return transaction.id;
    },
    signal(processId, signal) {
      const target = backend.sessions.find((session) => session.processId === processId);
      if (!target) warn(`PID ${processId} is not a PostgreSQL backend process`);
      else if (!mayAccess(backend.login, target)) throw maySignalOnlyOwn(signal);
      else start.backends.signal(processId, signal);
      return target !== undefined;
    },
    sleep: (milliseconds) => running.deferSleep(Math.max(milliseconds, 0) || 0),
    lock(lock) {
      if (advisoryLocks.tryLock(lock)) return;
      running.defer(() => advisoryLocks.lock(lock, Number(settings.get("lock_timeout"))));
    },
    tryLock: (lock) => advisoryLocks.tryLock(lock),
    unlock(lock) {
      const held = advisoryLocks.unlock(lock);
      if (!held) warn(`you don't own a lock of type ${lock.shared ? "ShareLock" : "ExclusiveLock"}`);
      return held;
    },
    unlockAll: () => advisoryLocks.unlockAll(),
    blockingProcesses: (processId) => advisoryLocks.blockingProcesses(processId),
  };
}

function maySignalOnlyOwn(signal: "cancel" | "terminate"): PgError {
  const whose = signal === "cancel" ? "query is being canceled" : "process is being terminated";
  return new PgError(
    SqlState.insufficientPrivilege,
    `must be a member of the role whose ${whose} or member of pg_signal_backend`,
  );
}
