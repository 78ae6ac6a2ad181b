/**
 * Every call into DuckDB holds a libuv thread until it returns. Statements are admitted below the pool's size, so
 * that logins, file reads and password hashing always find a thread.
 */

const LIBUV_DEFAULT_THREADS = 4;
const poolSize = Number(process.env.UV_THREADPOOL_SIZE) || LIBUV_DEFAULT_THREADS;

let vacancies = Math.max(1, poolSize - Math.ceil(poolSize / 8));
const waiting = new Set<() => void>();

export function tryAdmit(): boolean {
  if (vacancies === 0) return false;
  vacancies--;
  return true;
}

/** Calls `admitted` when it is this caller's turn. Returns a function that gives up the place, unless too late. */
export function queueForAdmission(admitted: () => void): () => boolean {
  waiting.add(admitted);
  return () => waiting.delete(admitted);
}

export function leave(): void {
  const [next] = waiting;
  if (next) {
    waiting.delete(next);
    next();
  } else {
    vacancies++;
  }
}
