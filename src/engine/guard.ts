import type { TypedDatum } from "../types/index.js";
import { toPgError } from "./engine-error.js";

/** SQL on its way to DuckDB. */
export interface Request {
  readonly sql: string;
  /** Undefined when the SQL is only to be described. */
  readonly values: readonly TypedDatum[] | undefined;
}

/** Stands between a connection and DuckDB. It may refuse a request, change it, or reword the `PgError` of `next`. */
export type Guard = <T>(request: Request, next: (request: Request) => Promise<T>) => Promise<T>;

/** The last guard sees the request first. */
export function guarded<T>(guards: readonly Guard[], request: Request, work: (request: Request) => Promise<T>) {
  const innermost = (admitted: Request) =>
    work(admitted).catch((error): never => {
      throw toPgError(error);
    });
  return guards.reduce((next, guard) => (passed: Request) => guard(passed, next), innermost)(request);
}
