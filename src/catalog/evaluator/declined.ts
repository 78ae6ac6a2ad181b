/** Leaves the query to DuckDB. It is no `Error`, because nothing went wrong and a stack trace takes time. */
export class Declined {
  constructor(readonly reason: string) {}
}

export function decline(reason: string): never {
  throw new Declined(reason);
}
