import { PgError, SqlState } from "../errors.js";

/** Counts connections against a limit for each address and one for all. A limit of zero is none. */
export class Slots {
  readonly #byAddress = new Map<string, number>();
  #total = 0;

  constructor(
    private readonly perAddress: number,
    private readonly inAll: number,
  ) {}

  /** Why one more connection from this address cannot be taken, if it cannot. */
  refusal(address: string): PgError | undefined {
    if (this.inAll > 0 && this.#total >= this.inAll) {
      return new PgError(SqlState.tooManyConnections, "sorry, too many clients already", {
        hint: "The limit is rate_limit.max_connections.",
      });
    }
    if (this.perAddress > 0 && (this.#byAddress.get(address) ?? 0) >= this.perAddress) {
      return new PgError(SqlState.tooManyConnections, `too many connections from ${address}`, {
        hint: "The limit is rate_limit.max_connections_per_ip.",
      });
    }
    return undefined;
  }

  /** Gives the function that frees the slot, to be called once. */
  take(address: string): () => void {
    this.#change(address, 1);
    return () => this.#change(address, -1);
  }

  #change(address: string, by: number): void {
    const count = (this.#byAddress.get(address) ?? 0) + by;
    if (count === 0) this.#byAddress.delete(address);
    else this.#byAddress.set(address, count);
    this.#total += by;
  }
}
