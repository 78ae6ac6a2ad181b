import { LRUCache } from "lru-cache";
import type { Options } from "../config/index.js";

/** Bounds the memory that many addresses can take. */
const TRACKED_ADDRESSES = 100_000;

interface Failure {
  readonly user: string;
  readonly at: number;
}

/** Addresses, each with the time at which its ban ends. */
export type BanList = readonly (readonly [address: string, until: number])[];

/** Bans an address that fails to log in too often. */
export class Bans {
  readonly #options: Options;
  readonly #failures = tracker<Failure[]>();
  readonly #until = tracker<number>();

  constructor(options: Options) {
    this.#options = options;
  }

  /** The bans in force. */
  get list(): BanList {
    return [...this.#until.entries()].filter(([address]) => this.secondsLeft(address) > 0);
  }

  add(list: BanList): void {
    for (const [address, until] of list) this.#until.set(address, until);
  }

  secondsLeft(address: string): number {
    return Math.max(0, Math.ceil(((this.#until.get(address) ?? 0) - Date.now()) / 1000));
  }

  /** True if this failure starts a ban. */
  failed(address: string, user: string): boolean {
    const limit = this.#options["rate_limit.max_failed_attempts"];
    if (limit === 0) return false;
    const now = Date.now();
    const since = now - this.#options["rate_limit.failed_attempt_window"];
    const failures = [...(this.#failures.get(address) ?? []).filter(({ at }) => at > since), { user, at: now }];
    if (failures.length < limit) {
      this.#failures.set(address, failures);
      return false;
    }
    this.#failures.delete(address);
    this.#until.set(address, now + this.#options["rate_limit.ban_duration"]);
    return true;
  }

  /** Forgives this user's failures only, or one account would buy unlimited guesses at the others. */
  succeeded(address: string, user: string): void {
    const others = this.#failures.get(address)?.filter((failure) => failure.user !== user);
    this.#failures.set(address, others);
  }
}

/** Bounded by size and not by `max`, which would take the memory up front. */
function tracker<Value extends object | number>(): LRUCache<string, Value> {
  return new LRUCache({ maxSize: TRACKED_ADDRESSES, sizeCalculation: () => 1 });
}
