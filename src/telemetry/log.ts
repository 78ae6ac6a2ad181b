import { type DestinationStream, type Level, type Logger, pino } from "pino";

export type Log = Logger;

export interface Logging {
  readonly log: Log;
  /** Gives exported records a moment to leave. */
  close(): Promise<void>;
}

/** JSON lines on stderr, or readable text on a terminal; also over OTLP when the environment names a collector. */
export async function startLogging(level: Level): Promise<Logging> {
  const local = await stderrStream();
  const isExported = Object.keys(process.env).some((name) => /POSTHOG_API_KEY|^OTEL_EXPORTER_OTLP_/.test(name));
  const exported = isExported ? await (await import("./otlp.js")).startExport() : undefined;
  const log = pino(
    {
      level,
      base: { pid: process.pid },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    {
      write(line) {
        local.write(line);
        exported?.write(line);
      },
    },
  );
  return { log, close: async () => exported?.close() };
}

async function stderrStream(): Promise<DestinationStream> {
  if (process.stderr.isTTY) {
    const { build } = await import("pino-pretty");
    return build({ destination: 2, sync: true, singleLine: true, ignore: "pid" });
  }
  // A full disk, or a reader that has gone, must not take the server down with the log.
  return process.stderr.on("error", () => {});
}
