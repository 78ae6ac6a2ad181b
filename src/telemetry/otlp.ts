import { setTimeout as sleep } from "node:timers/promises";
import { OTLPLogExporter } from "@opentelemetry/exporter-logs-otlp-proto";
import { detectResources, envDetector, resourceFromAttributes } from "@opentelemetry/resources";
import { BatchLogRecordProcessor, LoggerProvider } from "@opentelemetry/sdk-logs";

const POSTHOG_DEFAULT_HOST = "us.i.posthog.com";
const BATCH_DELAY_MS = 1000;
/** How long a collector that does not answer may hold up an exit. */
const CLOSE_TIMEOUT_MS = 1000;
/** OpenTelemetry's SeverityNumber for each of pino's levels. */
const SEVERITY: Readonly<Record<string, number>> = { debug: 5, info: 9, warn: 13, error: 17, fatal: 21 };

export interface LogExport {
  /** Takes one of pino's JSON lines. It is queued, and dropped when the queue is full. */
  write(line: string): void;
  close(): Promise<void>;
}

/** Undefined when the environment names no collector. */
export function startExport(environment: NodeJS.ProcessEnv): LogExport | undefined {
  const exporters = [...posthogExporters(environment), ...standardExporters(environment)];
  if (exporters.length === 0) return undefined;
  const service = ["duckgres", environment.DUCKGRES_IDENTIFIER].filter(Boolean).join("-");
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

function posthogExporters(environment: NodeJS.ProcessEnv): OTLPLogExporter[] {
  const listed = [environment.POSTHOG_API_KEY, ...(environment.ADDITIONAL_POSTHOG_API_KEYS?.split(",") ?? [])];
  const keys = new Set(listed.flatMap((key) => key?.trim() || []));
  const host = environment.POSTHOG_HOST || POSTHOG_DEFAULT_HOST;
  const url = `${host.includes("://") ? "" : "https://"}${host.replace(/\/+$/, "")}/i/v1/logs`;
  return Array.from(keys, (key) => new OTLPLogExporter({ url, headers: { Authorization: `Bearer ${key}` } }));
}

/** The exporter reads the `OTEL_EXPORTER_OTLP_*` variables itself. */
function standardExporters(environment: NodeJS.ProcessEnv): OTLPLogExporter[] {
  const isNamed = environment.OTEL_EXPORTER_OTLP_LOGS_ENDPOINT || environment.OTEL_EXPORTER_OTLP_ENDPOINT;
  return isNamed && environment.OTEL_LOGS_EXPORTER !== "none" ? [new OTLPLogExporter()] : [];
}
