import { type Arguments, type Config, loadConfig, loadWorkerOptions, type Options } from "../config/index.js";
import { prepareExtensions } from "../engine/index.js";
import { type Log, startLogging } from "../telemetry/index.js";
import { MODES, type Mode } from "./modes.js";
import { reload } from "./reload.js";

/** Resolves when the server, or the worker, has stopped. */
export async function run({ flags }: Arguments): Promise<void> {
  const workerOptions = loadWorkerOptions(flags, process.env);
  if (workerOptions) {
    const { runWorker } = await import("../control/worker/run.js");
    return withLog(workerOptions, (log) => runWorker(workerOptions, log));
  }
  const config = loadConfig(flags, process.env);
  return withLog(config.options, (log) => serve(config, flags, log));
}

async function withLog(options: Options, work: (log: Log) => Promise<void>): Promise<void> {
  const { log, close } = await startLogging(options.log_level);
  // One session's stray promise must not end all the others.
  process.on("unhandledRejection", (err) => log.error({ err }, "unhandled rejection"));
  await work(log);
  await close();
}

async function serve(config: Config, flags: Arguments["flags"], log: Log): Promise<void> {
  for (const warning of config.warnings) log.warn(warning);
  await prepareExtensions(config.engine, config.access.targets, log);
  const name =
    config.options.mode === "control-plane" || config.options.process_isolation ? "control-plane" : "standalone";
  const mode = await MODES[name](config, log);
  const signalled = handleSignals(mode, flags);
  const ports = await mode.start();
  const numbers = {
    port: ports.number("port"),
    metricsPort: ports.number("metrics_port"),
    flightPort: ports.number("flight_port"),
  };
  log.info({ mode: name, host: config.host, ...numbers }, "listening");
  log.info({ reason: await Promise.race([signalled, mode.replaced ?? signalled]) }, "shutting down");
  await mode.stop();
  log.info("stopped");
}

/** Resolves to the name of a signal that asks for a shutdown. */
function handleSignals({ server, updateWorkers }: Mode, flags: Arguments["flags"]): Promise<string> {
  let reloading = Promise.resolve();
  process.on("SIGHUP", () => {
    reloading = reloading.then(() => reload(server, flags));
  });
  process.on("SIGUSR2", updateWorkers);
  return new Promise((resolve) => process.on("SIGINT", resolve).on("SIGTERM", resolve));
}
