import { Counter, Gauge, Histogram, Registry } from "prom-client";

export const registry = new Registry();
const registers = [registry];

function gauge(name: string, help: string): Gauge {
  return new Gauge({ name: `duckgres_${name}`, help, registers });
}

function counter(name: string, help: string): Counter {
  return new Counter({ name: `duckgres_${name}_total`, help, registers });
}

/** Every value is there from the start, since `rate()` misses the first increment of a new series. */
function counterBy<Label extends string>(name: string, help: string, label: Label, values: string[]): Counter<Label> {
  const metric = new Counter<string>({ name: `duckgres_${name}_total`, help, labelNames: [label], registers });
  for (const value of values) metric.inc({ [label]: value }, 0);
  return metric;
}

/** The names are Duckgres's, so that its dashboards work. */
export const metrics = {
  connectionsOpen: gauge("connections_open", "Client sessions that are open"),
  rateLimitedIps: gauge("rate_limited_ips", "Addresses that are banned"),
  queryDuration: new Histogram({
    name: "duckgres_query_duration_seconds",
    help: "Time to run a statement and send its result",
    buckets: [0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 1800],
    registers,
  }),
  queryErrors: counter("query_errors", "Statements that failed"),
  authFailures: counter("auth_failures", "Logins with a wrong password or an unknown user"),
  rateLimitRejects: counter("rate_limit_rejects", "Connections refused for a ban or a connection limit"),
  workersActive: gauge("control_plane_workers_active", "Worker processes that are running"),
  flightSessionsActive: gauge("flight_auth_sessions_active", "Flight SQL sessions that are open"),
  flightSessionsReaped: counterBy("flight_sessions_reaped", "Flight SQL sessions ended by the server", "trigger", [
    "periodic",
    "forced",
  ]),
  flightMaxWorkersRetry: counterBy(
    "flight_max_workers_retry",
    "Flight SQL logins tried again after finding no free worker",
    "outcome",
    ["attempted", "succeeded", "failed"],
  ),
};

export function recordQuery(seconds: number, failed: boolean): void {
  metrics.queryDuration.observe(seconds);
  if (failed) metrics.queryErrors.inc();
}
