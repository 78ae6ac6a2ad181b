import { randomUUID } from "node:crypto";
import { readdir, readFile, rm, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import type { DatabaseTarget } from "../config/model.js";

const SPILL_SUFFIX = /^\.tmp-[0-9a-f-]{36}$/;
/** A database file starts with three header blocks. The first has "DUCK" after its checksum. */
const HEADERS_BYTES = 3 * 4096;

/** The folders that go with one instance. DuckDB makes them when it needs them. */
export interface InstanceFolders {
  /** New for each instance, because DuckDB empties it whenever the collector gets round to an old one. */
  readonly spill: string;
  /** A superuser's persistent secrets. In DuckDB's default place, every database would use them. */
  readonly secrets: string;
}

export function instanceFolders({ file, id }: DatabaseTarget, dataDir: string): InstanceFolders {
  const base = file ?? join(dataDir, `.${encodeURIComponent(id)}`);
  return { spill: `${base}.tmp-${randomUUID()}`, secrets: `${base}.secrets` };
}

/** What a crash left behind. To be called with the file's lock held. */
export async function removeOldSpills(file: string, current: string): Promise<void> {
  const [folder, prefix] = [dirname(file), basename(file)];
  for (const name of await readdir(folder)) {
    const isSpill = name.startsWith(prefix) && SPILL_SUFFIX.test(name.slice(prefix.length));
    if (isSpill && name !== basename(current)) await rm(join(folder, name), { recursive: true, force: true });
  }
}

/** A full disk or a crash can cut a file's creation short. It then holds nothing, but DuckDB would refuse it for good. */
export async function removeIfUnfinished(file: string): Promise<void> {
  const size = (await stat(file).catch(() => undefined))?.size;
  if (size === undefined || size >= HEADERS_BYTES) return;
  // Beside a log, it was once whole: that is damage, for an administrator to see.
  if (await stat(`${file}.wal`).catch(() => undefined)) return;
  if (size === 0 || (await readFile(file)).toString("latin1", 8, 12) === "DUCK") await rm(file);
}
