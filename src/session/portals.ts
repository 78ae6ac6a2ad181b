import type { Row } from "../catalog/live.js";
import { PgError, SqlState } from "../errors.js";
import { watchHoard } from "../heap.js";
import type { Portal } from "./portal.js";

interface Entry {
  readonly portal: Portal;
  /** The order of creation, or `HELD` once a cursor has outlived its transaction. */
  serial: number;
}

const HELD = -1;

/** The open portals of a session. Bind and DECLARE share these names. */
export class Portals {
  /** The serial number that the next portal gets. */
  mark = 0;
  /** The one whose rows DuckDB is still producing. A connection has no room for two. */
  streaming: Portal | undefined;
  readonly #byName = new Map<string, Entry>();

  get size(): number {
    return this.#byName.size;
  }

  find(name: string): Portal | undefined {
    return this.#byName.get(name)?.portal;
  }

  get(name: string, noun: "portal" | "cursor"): Portal {
    const portal = this.find(name);
    if (!portal) throw new PgError(SqlState.invalidCursorName, `${noun} "${name}" does not exist`);
    return portal;
  }

  add(portal: Portal): void {
    const { name } = portal.definition;
    if (this.#byName.has(name)) throw new PgError(SqlState.duplicateCursor, `cursor "${name}" already exists`);
    if (name !== "") watchHoard(this.#byName.size, "cursors");
    this.#byName.set(name, { portal, serial: this.mark++ });
  }

  async close(name: string): Promise<void> {
    const portal = this.find(name);
    this.#byName.delete(name);
    await portal?.close();
  }

  closed(portal: Portal): void {
    if (this.streaming === portal) this.streaming = undefined;
  }

  /** With a mark of 0, all that belong to the transaction. */
  async closeSince(mark: number): Promise<void> {
    for (const [name, { serial }] of this.#byName) if (serial >= mark) await this.close(name);
  }

  async closeAll(except?: Portal): Promise<void> {
    for (const [name, { portal }] of this.#byName) if (portal !== except) await this.close(name);
  }

  /** Closes the transaction's portals, but for the cursors WITH HOLD, which are read to their end. */
  async beforeCommit(): Promise<void> {
    for (const [name, { portal }] of this.#byName) if (!portal.definition.cursor?.holdable) await this.close(name);
    for (const { portal, serial } of this.#byName.values()) if (serial !== HELD) await portal.hold();
  }

  committed(): void {
    for (const entry of this.#byName.values()) entry.serial = HELD;
  }

  /** For `pg_cursors`. */
  rows(): Row[] {
    return Array.from(this.#byName, ([name, { portal }]) => {
      const { source, cursor } = portal.definition;
      return {
        name,
        statement: source,
        is_holdable: cursor?.holdable ?? false,
        is_binary: cursor?.binary ?? false,
        is_scrollable: cursor !== undefined && cursor.retention !== "none",
        creation_time: new Date(portal.createdAt),
      };
    });
  }
}
