import { setTimeout as sleep } from "node:timers/promises";
import { OTLPLogExporter } from "@opentelemetry/exporter-logs-otlp-proto";
import { detectResources, envDetector, resourceFromAttributes } from "@opentelemetry/resources";
import { BatchLogRecordProcessor, LoggerProvider, type LogRecordExporter } from "@opentelemetry/sdk-logs";
import { ConfigError } from "../config/error.js";

const POSTHOG_DEFAULT_HOST = "us.i.posthog.com";
const BATCH_DELAY_MS = 1000;
/** How long a collector that does not answer may hold up an exit. */
const CLOSE_TIMEOUT_MS = 1000;
/** OpenTelemetry's SeverityNumber for each of pino's levels. */
const SEVERITY: Readonly<Record<string, number>> = { debug: 5, info: 9, warn: 13, error: 17, fatal: 21 };

const PROTOCOLS = new Map<string, () => Promise<{ OTLPLogExporter: new () => LogRecordExporter }>>([
  ["http/protobuf", async () => ({ OTLPLogExporter })],
  ["http/json", () => import("@opentelemetry/exporter-logs-otlp-http")],
  ["grpc", () => import("@opentelemetry/exporter-logs-otlp-grpc")],
]);

interface LogExport {
  /** Takes one of pino's JSON lines. It is queued, and dropped when the queue is full. */
  write(line: string): void;
  close(): Promise<void>;
}

/** Undefined when the environment names no collector. */
export async function startExport(): Promise<LogExport | undefined> {
  const exporters = [...posthogExporters(), ...(await standardExporters())];
  if (exporters.length === 0) return undefined;
  const service = ["duckgres", process.env.DUCKGRES_IDENTIFIER].filter(Boolean).join("-");
  const provider = new LoggerProvider({
    resource: resourceFromAttributes({ "service.name": service }).merge(detectResources({ detectors: [envDetector] })),
    processors: exporters.map(
      (exporter) => new BatchLogRecordProcessor({ exporter, scheduledDelayMillis: BATCH_DELAY_MS }),
    ),
  });
  const logger = provider.getLogger("duckgres");
  return {
    write(line) {
      const { level, time, msg, ...attributes } = JSON.parse(line);
      logger.emit({
        timestamp: new Date(time),
        severityNumber: SEVERITY[level],
        severityText: level.toUpperCase(),
        body: msg,
        attributes,
      });
    },
    close: () => Promise.race([provider.shutdown().catch(() => {}), sleep(CLOSE_TIMEOUT_MS)]),
  };
}

function posthogExporters(): LogRecordExporter[] {
  const { POSTHOG_API_KEY: main, ADDITIONAL_POSTHOG_API_KEYS: more = "" } = process.env;
  const keys = new Set([main, ...more.split(",")].flatMap((key) => key?.trim() || []));
  const host = process.env.POSTHOG_HOST || POSTHOG_DEFAULT_HOST;
  const url = `${host.includes("://") ? "" : "https://"}${host.replace(/\/+$/, "")}/i/v1/logs`;
  // An exporter adds the standard variables to its options, which would send another collector's keys to PostHog.
  const standard = Object.entries(process.env).filter(([name]) => name.startsWith("OTEL_EXPORTER_OTLP_"));
  for (const [name] of standard) delete process.env[name];
  try {
    return Array.from(keys, (key) => new OTLPLogExporter({ url, headers: { Authorization: `Bearer ${key}` } }));
  } finally {
    Object.assign(process.env, Object.fromEntries(standard));
  }
}

/** The exporter reads the rest of the `OTEL_EXPORTER_OTLP_*` variables itself. */
async function standardExporters(): Promise<LogRecordExporter[]> {
  const variable = (name: string) =>
    process.env[`OTEL_EXPORTER_OTLP_LOGS_${name}`] || process.env[`OTEL_EXPORTER_OTLP_${name}`];
  if (!variable("ENDPOINT") || process.env.OTEL_LOGS_EXPORTER === "none") return [];
  const protocol = variable("PROTOCOL") || "http/protobuf";
  const load = PROTOCOLS.get(protocol);
  if (load) return [new (await load()).OTLPLogExporter()];
  const expected = [...PROTOCOLS.keys()].join(", ");
  throw new ConfigError(`OTEL_EXPORTER_OTLP_PROTOCOL: expected one of ${expected}, found "${protocol}"`);
}
