import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { messageOf } from "../config/index.js";
import type { Log } from "../telemetry/index.js";

/** Tells systemd, if this is a `Type=notify` service, which process now serves. Node.js has no datagram Unix sockets. */
export async function announceMainProcess(pid: number, log: Log): Promise<void> {
  if (!process.env.NOTIFY_SOCKET) return;
  try {
    await promisify(execFile)("systemd-notify", ["--ready", `--pid=${pid}`], { timeout: 2000 });
  } catch (error) {
    log.warn(`cannot notify systemd: ${messageOf(error)}`);
  }
}
