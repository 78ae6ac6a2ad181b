import { PgError, SqlState } from "../../errors.js";
import type { Field } from "../../types/index.js";
import type { RowFormat, RowSource, Slice } from "./batch.js";
import { SpillFile } from "./spill-file.js";

/** How many column vectors (2,048 values each) one cursor keeps in memory. The rest goes to disk. */
const VECTORS_IN_MEMORY = 256;

/**
 * Which rows are kept after they were read. `whileSmall` is for a cursor declared with neither SCROLL nor NO SCROLL,
 * which PostgreSQL lets go backward when that costs nothing.
 */
export type Retention = "none" | "whileSmall" | "all";

interface CursorOptions {
  readonly columns: readonly Field[];
  readonly retention: Retention;
  spillFolder(): Promise<string>;
  /** The format that rows will probably be asked for. */
  format(): RowFormat;
}

/** Rows `first` to `last` of the result, counted from 1. */
interface Page {
  readonly first: number;
  readonly last: number;
  readonly rows: Slice | (() => Promise<Slice>);
  previous?: Page;
  next?: Page;
}

/** A position in a result: 0 before the first row, `n` on the nth, and one more than the count after the last. */
export class RowCursor {
  #position = 0;
  #retention: Retention;
  #page: Page | undefined;
  #newest: Page | undefined;
  #loaded: { readonly page: Page; readonly slice: Slice } | undefined;
  #pagesLeftInMemory: number;
  #source: RowSource | undefined;
  #failure: unknown;
  #file: SpillFile | undefined;

  constructor(
    source: RowSource,
    private readonly options: CursorOptions,
  ) {
    this.#source = source;
    this.#retention = options.retention;
    this.#pagesLeftInMemory = Math.ceil(VECTORS_IN_MEMORY / Math.max(1, options.columns.length));
  }

  get position(): number {
    return this.#position;
  }

  get onRow(): boolean {
    return this.#position > 0 && this.#position <= this.#known;
  }

  /** Moves past the next rows, at most `limit`, and gives them. Null leaves the cursor after the last row. */
  async forward(limit: number): Promise<Slice | null> {
    const first = this.#position + 1;
    if (first > this.#known && !(await this.#pull(this.#retention === "all"))) {
      this.#position = this.#known + 1;
      return null;
    }
    const page = this.#seek(first);
    this.#position = Math.min(page.last, this.#position + limit);
    return this.#slice(page, first, this.#position);
  }

  /** Moves to the row before and gives it. Null leaves the cursor before the first row. */
  async backward(): Promise<Slice | null> {
    this.rewind(1);
    return this.#position === 0 ? null : this.#slice(this.#seek(this.#position), this.#position, this.#position);
  }

  /** Moves back, and gives the number of rows that it landed on. */
  rewind(count: number): number {
    if (this.#retention === "none") {
      throw new PgError(SqlState.objectNotInPrerequisiteState, "cursor can only scan forward", {
        hint: "Declare it with SCROLL option to enable backward scan.",
      });
    }
    const passed = Math.max(0, Math.min(count, this.#position - 1));
    this.#position = Math.max(0, this.#position - count);
    return passed;
  }

  /** Reads the rest of the source, so that the connection is free for other statements. */
  async hold(): Promise<void> {
    while (await this.#pull(true));
  }

  async close(): Promise<void> {
    const source = this.#source;
    this.#source = this.#page = this.#newest = this.#loaded = undefined;
    if (source) await source.close();
    if (this.#file) await this.#file.close();
  }

  get #known(): number {
    return this.#newest?.last ?? 0;
  }

  /** Adds a page from the source. False at its end. A failure stays, so that it cannot pass for the end later. */
  async #pull(mustKeep: boolean): Promise<boolean> {
    if (this.#failure) throw this.#failure;
    try {
      const slice = await this.#source?.next();
      if (!slice) {
        this.#source = undefined;
        return false;
      }
      const fits = (mustKeep || this.#retention !== "none") && this.#pagesLeftInMemory-- > 0;
      if (!fits && !mustKeep) this.#retention = "none";
      const rows = fits || !mustKeep ? slice : await this.#spill(slice);
      const page: Page = { first: this.#known + 1, last: this.#known + slice.to - slice.from, rows };
      if (this.#newest) this.#newest.next = page;
      page.previous = this.#newest;
      this.#newest = page;
      this.#page ??= page;
      return true;
    } catch (error) {
      this.#failure = error;
      throw error;
    }
  }

  async #spill(slice: Slice): Promise<() => Promise<Slice>> {
    this.#file ??= await SpillFile.create(await this.options.spillFolder(), this.options.columns);
    return this.#file.write(slice, this.options.format());
  }

  #seek(row: number): Page {
    let page = this.#page;
    while (page && row > page.last) page = page.next;
    while (page && row < page.first) page = page.previous;
    if (!page) throw new Error(`row ${row} of a cursor was not kept`);
    if (this.#retention === "none") forgetBefore(page);
    this.#page = page;
    return page;
  }

  async #slice(page: Page, first: number, last: number): Promise<Slice> {
    if (this.#loaded?.page !== page) {
      this.#loaded = { page, slice: typeof page.rows === "function" ? await page.rows() : page.rows };
    }
    const { batch, from } = this.#loaded.slice;
    return { batch, from: from + first - page.first, to: from + last - page.first + 1 };
  }
}

/** Both links go. A dead page that has grown old would else keep every later one alive through minor collections. */
function forgetBefore(page: Page): void {
  if (page.previous) page.previous.next = undefined;
  page.previous = undefined;
}
