import type { LiveRelation, LiveState, Row } from "../catalog/live.js";
import type { Login } from "../config/model.js";
import type { Backend } from "./backend.js";
import type { Activity } from "./start.js";

const WAIT_EVENTS: Readonly<Record<NonNullable<Activity["waitingFor"]>, readonly [type: string, event: string]>> = {
  client: ["Client", "ClientRead"],
  sleep: ["Timeout", "PgSleep"],
  "advisory lock": ["Lock", "advisory"],
  conflict: ["Lock", "transactionid"],
};

/** A user sees and signals only their own sessions. */
export function mayAccess(login: Login, session: Activity): boolean {
  return login.superuser || session.user === login.user;
}

const date = (time: number | undefined) => (time === undefined ? null : new Date(time));

function activityRow(session: Activity): Row {
  const [waitType, waitEvent] = session.waitingFor ? WAIT_EVENTS[session.waitingFor] : [];
  return {
    datname: session.database,
    pid: session.processId,
    usename: session.user,
    application_name: session.applicationName,
    client_addr: session.client?.address,
    client_port: session.client?.port,
    backend_start: date(session.backendStart),
    xact_start: date(session.transactionStart),
    query_start: date(session.queryStart),
    state_change: date(session.stateChange),
    wait_event_type: waitType,
    wait_event: waitEvent,
    state: session.state,
    query: session.query,
    backend_type: "client backend",
  };
}

function sslRow({ processId, client }: Activity): Row {
  return { pid: processId, ssl: client?.tls !== undefined, version: client?.tls?.version, cipher: client?.tls?.cipher };
}

const visibleSessions = ({ sessions, login }: Backend) => sessions.filter((session) => mayAccess(login, session));

const relations: Readonly<Record<LiveRelation, (backend: Backend) => readonly Row[]>> = {
  pg_cursors: ({ portals }) => portals.rows(),
  pg_locks: ({ advisoryLocks, schema }) => [...schema.locks(), ...advisoryLocks.rows()],
  pg_prepared_statements: ({ statements }) => statements.rows(),
  pg_settings: ({ settings }) => settings.rows(),
  pg_stat_activity: (backend) => visibleSessions(backend).map(activityRow),
  pg_stat_ssl: (backend) => visibleSessions(backend).map(sslRow),
};

/** The data behind the catalog's views of the running server. */
export function liveState(backend: Backend): LiveState {
  const { user, superuser, readOnly, databases } = backend.login;
  return {
    rows: (relation) => relations[relation](backend),
    roles: () => [{ name: user, superuser, readOnly }],
    databases: () => databases,
  };
}
