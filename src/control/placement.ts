import type { Options } from "../config/index.js";

/** Without `max_workers`, databases get a worker each up to this many or the number of cores, and then share. */
const LEAST_SPREAD = 4;

interface Candidate {
  readonly databases: ReadonlySet<string>;
  readonly isStale: boolean;
  readonly isLeaving: boolean;
}

/** Whether one more worker may start. A rolling update runs one beyond the limit. */
export function hasRoom(workers: readonly Candidate[], { max_workers: max }: Options): boolean {
  return max === 0 || workers.length < max + (workers.some((worker) => worker.isStale) ? 1 : 0);
}

/** Where a database without an owner goes: to one of `workers`, to a new one, or nowhere for now. */
export function chooseWorker<Worker extends Candidate>(
  workers: readonly Worker[],
  options: Options,
  cores: number,
): Worker | "new" | "wait" {
  const usable = workers.filter((worker) => !worker.isStale && !worker.isLeaving);
  const [emptiest] = usable.toSorted((one, other) => one.databases.size - other.databases.size);
  if (emptiest?.databases.size === 0) return emptiest;
  const spread = options.max_workers || Math.max(LEAST_SPREAD, cores);
  if (hasRoom(workers, options) && (options.process_isolation || usable.length < spread)) return "new";
  return options.process_isolation ? "wait" : (emptiest ?? "wait");
}
