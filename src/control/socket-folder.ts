import { randomBytes } from "node:crypto";
import { mkdirSync, mkdtempSync, rmdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { ConfigError, messageOf } from "../config/index.js";
import { checkSocketPath } from "./link.js";

const TEMPORARY_PREFIX = "duckgres-worker-";

export function checkSocketFolder(folder: string | undefined): void {
  try {
    checkSocketPath(join(folder ?? join(tmpdir(), `${TEMPORARY_PREFIX}XXXXXX`), socketName()));
    if (folder !== undefined) mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw new ConfigError(`cannot use socket_dir ${folder ?? tmpdir()}: ${messageOf(error)}`);
  }
}

/** Without `socket_dir`, each worker has a private folder that goes with it, whichever control plane sees it end. */
export function newSocketPath(folder: string | undefined): string {
  return join(folder ?? mkdtempSync(join(tmpdir(), TEMPORARY_PREFIX)), socketName());
}

export function removeSocket(path: string): void {
  try {
    rmSync(path, { force: true });
    if (basename(dirname(path)).startsWith(TEMPORARY_PREFIX)) rmdirSync(dirname(path));
  } catch {
    // The worker and its control plane both try, and one comes second.
  }
}

function socketName(): string {
  return `${randomBytes(4).toString("hex")}.sock`;
}
