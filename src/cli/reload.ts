import { isDeepStrictEqual } from "node:util";
import { type Arguments, type Config, ConfigError, loadConfig, messageOf } from "../config/index.js";
import { prepareExtensions } from "../engine/index.js";
import type { Server } from "../server/index.js";

const RELOADED_OPTIONS = /^(tls\.|ducklake\.|auth_method$|passthrough_users$)/;

/** What SIGHUP does. A configuration that does not load changes nothing. */
export async function reload(server: Server, flags: Arguments["flags"]): Promise<void> {
  const { config: running, log } = server.context;
  try {
    const written = loadConfig(flags, process.env);
    if (running.hasUsers && !written.hasUsers) {
      throw new ConfigError("the file has no users now, which would bring back the default superuser");
    }
    const config = loadConfig(new Map([...flags, ...pinnedFlags(running)]), process.env);
    await prepareExtensions(running.engine, config.access.targets, log);
    await server.reload(config);
    for (const warning of written.warnings) log.warn(warning);
    const waiting = changedKeys(running, written).filter((key) => !RELOADED_OPTIONS.test(key));
    if (waiting.length > 0) log.warn({ keys: waiting }, "these changes need a restart");
    log.info("reloaded");
  } catch (error) {
    log.error(`reload failed, and nothing has changed: ${messageOf(error)}`);
  }
}

/** Users and databases are derived from these, which stay as they are until a restart. */
function pinnedFlags({ host, options }: Config): [string, string][] {
  return [
    ["host", host],
    ["data-dir", options.data_dir],
    ["file-persistence", String(options.file_persistence)],
  ];
}

function changedKeys(before: Config, after: Config): string[] {
  const now = new Map(Object.entries(after.options));
  return Object.entries(before.options).flatMap(([key, value]) => (isDeepStrictEqual(value, now.get(key)) ? [] : key));
}
