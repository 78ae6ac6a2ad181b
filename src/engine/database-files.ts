import { randomUUID } from "node:crypto";
import { readdir, rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import type { DatabaseTarget } from "../config/model.js";

const SPILL_SUFFIX = /^\.tmp-[0-9a-f-]{36}$/;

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
