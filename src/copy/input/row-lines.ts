/** Rows that span lines each take an entry. Past this many, later rows have no known line. */
const MAX_ENTRIES = 500_000;

/** The line on which each row of a COPY ended, for errors that arise after the data is gone. */
export class RowLines {
  count = 0;
  /** The rows, counted from 0, that do not end on the line after the row before; and their lines. */
  readonly #rows: number[] = [];
  readonly #lines: number[] = [];
  #nextLine = 0;

  add(lines: Int32Array): void {
    const consecutive = lines.at(-1) === this.#nextLine + lines.length - 1;
    for (let index = 0; !consecutive && index < lines.length && this.#rows.length < MAX_ENTRIES; index++) {
      const line = lines[index] ?? 0;
      if (line !== this.#nextLine) {
        this.#rows.push(this.count + index);
        this.#lines.push(line);
      }
      this.#nextLine = line + 1;
    }
    this.#nextLine = (lines.at(-1) ?? 0) + 1;
    this.count += lines.length;
  }

  lineOf(row: number): number | undefined {
    const entry = this.#rows.findLastIndex((first) => first <= row);
    if (entry < 0 || entry === MAX_ENTRIES - 1) return undefined;
    return (this.#lines[entry] ?? 0) + row - (this.#rows[entry] ?? 0);
  }
}
