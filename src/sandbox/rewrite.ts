import { DuckDBListValue, listValue } from "@duckdb/node-api";
import type { Request } from "../engine/index.js";
import type { Token } from "../engine/tokens.js";
import { PgError, SqlState } from "../errors.js";
import { quoteText } from "../quote.js";
import type { Datum } from "../types/index.js";

/** The changes that the checks make to a request. */
export class Rewrite {
  /** The verdict could be another the next time. */
  dependsOnFiles = false;
  readonly #edits = new Map<number, { readonly end: number; readonly text: string }>();
  #values: Request["values"];

  constructor(private readonly request: Request) {
    this.#values = request.values;
  }

  get isReusable(): boolean {
    return !this.dependsOnFiles && this.#edits.size === 0;
  }

  insertBefore({ start }: Token, text: string): void {
    this.#edits.set(start, { end: start, text });
  }

  /** The blank keeps a letter before the string from becoming its prefix. */
  replaceString({ start, end }: Token, text: string): void {
    this.dependsOnFiles = true;
    const blank = /\w/.test(this.request.sql.charAt(start - 1)) ? " " : "";
    this.#edits.set(start, { end, text: blank + quoteText(text) });
  }

  /** Changes a parameter that holds a path or a list of paths. DuckDB opens nothing for one that is not bound. */
  replaceValue(number: number, change: (path: string) => string): void {
    this.dependsOnFiles = true;
    const changed = (datum: Datum): Datum => {
      if (typeof datum === "string") return change(datum);
      if (datum instanceof DuckDBListValue) return listValue(datum.items.map(changed));
      throw new PgError(SqlState.datatypeMismatch, `parameter $${number} must be a path or an array of paths`);
    };
    this.#values = this.#values?.map((value, index) =>
      index === number - 1 ? { ...value, datum: changed(value.datum) } : value,
    );
  }

  result(): Request {
    const { sql } = this.request;
    let [edited, position] = ["", 0];
    for (const [start, { end, text }] of [...this.#edits].sort(([one], [other]) => one - other)) {
      edited += sql.slice(position, start) + text;
      position = end;
    }
    return { sql: edited + sql.slice(position), values: this.#values };
  }
}
