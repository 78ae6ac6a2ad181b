import { type Arguments, type Config, loadConfig } from "../config/index.js";
import { prepareExtensions } from "../engine/index.js";
import { Server } from "../server/index.js";
import { SessionHost } from "../server/session-host.js";
import { type Log, recordQuery, startLogging } from "../telemetry/index.js";
import { reload } from "./reload.js";

/** Resolves when the server has stopped. */
export async function run({ flags }: Arguments): Promise<void> {
  const config = loadConfig(flags, process.env);
  const { log, close } = await startLogging(config.options.log_level, process.env);
  // One session's stray promise must not end all the others.
  process.on("unhandledRejection", (err) => log.error({ err }, "unhandled rejection"));
  for (const warning of config.warnings) log.warn(warning);
  await serve(config, flags, log);
  await close();
}

async function serve(config: Config, flags: Arguments["flags"], log: Log): Promise<void> {
  const { options, host } = config;
  await prepareExtensions(config.engine, config.access.targets, log);
  const settings = { engine: config.engine, idleTimeoutMs: options.idle_timeout, serverStart: Date.now() };
  const server = await Server.prepare(config, new SessionHost({ settings, log, onQuery: recordQuery }), log);
  const stopped = handleSignals(server, flags);
  const ports = await server.listen();
  log.info({ host, port: ports.number("port"), metricsPort: ports.number("metrics_port") }, "listening");
  await stopped;
  log.info("stopped");
}

/** Resolves when a signal has stopped the server. */
function handleSignals(server: Server, flags: Arguments["flags"]): Promise<void> {
  let reloading = Promise.resolve();
  process.on("SIGHUP", () => {
    reloading = reloading.then(() => reload(server, flags));
  });
  return new Promise((resolve) => {
    const onSignal = (signal: string) => {
      if (!server.isStopping) server.context.log.info({ signal }, "shutting down");
      resolve(server.stop());
    };
    process.on("SIGINT", onSignal).on("SIGTERM", onSignal);
  });
}
