import { readFileSync } from "node:fs";
import { availableParallelism, totalmem } from "node:os";

export function detectMemory(): number {
  // A cgroup without a limit reports nothing, zero, or a number near 2^63.
  return Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
}

/** Node.js 20 honours CPU affinity but not a cgroup's quota, which is what container runtimes set. */
export function detectCores(): number {
  const [quota = 0, period = 0] =
    readNumbers("/sys/fs/cgroup/cpu.max") ??
    ["quota", "period"].flatMap((name) => readNumbers(`/sys/fs/cgroup/cpu/cpu.cfs_${name}_us`) ?? []);
  const allowed = quota > 0 && period > 0 ? Math.ceil(quota / period) : Number.POSITIVE_INFINITY;
  return Math.min(availableParallelism(), allowed);
}

function readNumbers(file: string): number[] | undefined {
  try {
    return readFileSync(file, "utf8").trim().split(" ").map(Number);
  } catch {
    return undefined;
  }
}
