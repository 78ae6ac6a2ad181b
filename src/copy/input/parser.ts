import { DuckDBListValue } from "@duckdb/node-api";
import { PgError, SqlState } from "../../errors.js";
import {
  type Datum,
  DEFAULT_FORMAT_SETTINGS,
  formatText,
  parseBinary,
  parseText,
  type TypedDatum,
  type ValueType,
} from "../../types/index.js";
import { BinaryRowReader } from "./binary-reader.js";
import { type Builder, builderFactory, CHUNK_ROWS } from "./builders.js";
import { fedType, type ParsedChunk } from "./feed.js";
import { equalsAt } from "./fields.js";
import { fit } from "./fit.js";
import { LineReader } from "./line-reader.js";
import { badFormat, type InputColumn, located, NULL_FIELD, type RowReader, shown, type Target } from "./rows.js";

/** A chunk of long rows ends early. */
const CHUNK_BYTES = 4 * 1024 * 1024;
const SHOWN_VALUE_BYTES = 64;
const WITH_NANOSECONDS = /^(\d{4}-\d\d-\d\d[ T])?\d\d:\d\d:\d\d\.\d{7,9}$/;

/** Turns the bytes of a COPY into chunks for DuckDB. */
export class RowParser {
  private readonly reader: RowReader;
  private readonly binary: boolean;
  private readonly nullText: Buffer;
  private readonly factories: readonly (() => Builder)[];
  private readonly lines = new Int32Array(CHUNK_ROWS);
  private builders: readonly Builder[] = [];
  private headerPending: boolean;
  private rowCount = 0;
  private byteCount = 0;
  /** For an error's context: the column being read, or -1. */
  private column = -1;

  constructor(
    private readonly target: Target,
    private readonly emit: (chunk: ParsedChunk, bytes: number) => void,
  ) {
    const { columns, options } = target;
    this.binary = options.format === "binary";
    this.reader = this.binary ? new BinaryRowReader(columns.length) : new LineReader(options, columns.length);
    this.nullText = Buffer.from(options.nullText);
    this.headerPending = options.header !== false;
    this.factories = columns.map(({ type }) => builderFactory(type, this.binary, options.settings));
  }

  /** Reads the whole rows in `bytes`, and gives how many bytes they take. */
  parse(bytes: Buffer, last: boolean): number {
    const { reader } = this;
    reader.open(bytes, last);
    try {
      if (this.headerPending) this.readHeader(last);
      for (let start = reader.position; !this.headerPending && reader.read(); start = reader.position) {
        this.addRow();
        this.lines[this.rowCount] = reader.line;
        this.byteCount += reader.position - start;
        if (++this.rowCount === CHUNK_ROWS || this.byteCount > CHUNK_BYTES) this.flush();
      }
    } catch (error) {
      throw this.binary && reader.line === 0 ? error : located(error, this.place());
    }
    if (last && this.rowCount > 0) this.flush();
    return reader.position;
  }

  private flush(): void {
    const { rowCount } = this;
    this.emit(
      { lines: this.lines.slice(0, rowCount), columns: this.builders.map((builder) => builder.finish(rowCount)) },
      this.byteCount,
    );
    this.rowCount = 0;
    this.byteCount = 0;
  }

  private addRow(): void {
    if (this.rowCount === 0) this.builders = this.factories.map((create) => create());
    const { builders, rowCount: row } = this;
    const { fieldBytes: bytes, starts, ends, count } = this.reader;
    const { columns } = this.target;
    if (count > builders.length) throw badFormat("extra data after last expected column");
    let missing: InputColumn | undefined;
    for (let index = 0; index < builders.length; index++) {
      const builder = builders[index];
      const column = columns[index];
      if (!builder || !column) continue;
      if (index >= count) throw badFormat(`missing data for column "${column.name}"`);
      const start = starts[index] ?? NULL_FIELD;
      const end = ends[index] ?? 0;
      if (start === NULL_FIELD && column.forceNotNull) this.setField(builder, column, index, this.nullText);
      else if (start === NULL_FIELD || (column.forceNull && equalsAt(bytes, start, end, this.nullText))) {
        builder.set(row, null);
        if (column.notNull) missing ??= column;
      } else if (!builder.add(row, bytes, start, end))
        this.setField(builder, column, index, bytes.subarray(start, end));
    }
    if (missing) throw this.notNullViolation(missing);
  }

  private setField(builder: Builder, { type }: InputColumn, index: number, field: Buffer): void {
    const { settings } = this.target.options;
    this.column = index;
    const text = this.binary ? "" : field.toString();
    const value = this.binary ? parseBinary(field, type, settings) : parseText(text, type, settings);
    // PostgreSQL's input function would round these digits away.
    const keepsText = type.duckdb.endsWith("_NS") && WITH_NANOSECONDS.test(text);
    builder.set(this.rowCount, keepsText ? text : handedOver(value, type));
    this.column = -1;
  }

  private fieldText(index: number): string | undefined {
    const { fieldBytes, starts, ends } = this.reader;
    const start = starts[index] ?? NULL_FIELD;
    return start === NULL_FIELD ? undefined : fieldBytes.toString("utf8", start, ends[index]);
  }

  private readHeader(last: boolean): void {
    const { reader } = this;
    const { columns, options } = this.target;
    const matching = options.header === "match";
    const found = !matching && reader instanceof LineReader ? reader.skip() : reader.read();
    this.headerPending = !found;
    if (!matching || (!found && !last)) return;
    const count = found ? reader.count : 1;
    if (count !== columns.length) {
      throw badFormat(`wrong number of fields in header line: got ${count}, expected ${columns.length}`);
    }
    for (const [index, { name }] of columns.entries()) {
      const text = found ? this.fieldText(index) : "";
      const got = text === undefined ? `null value ("${options.nullText}")` : `"${text}"`;
      if (text !== name)
        throw badFormat(`column name mismatch in header line field ${index + 1}: got ${got}, expected "${name}"`);
    }
  }

  private notNullViolation({ name }: InputColumn): PgError {
    const { table, columns } = this.target;
    const values = columns.map((_, index) => shown(this.fieldText(index) ?? "null", SHOWN_VALUE_BYTES));
    return new PgError(
      SqlState.notNullViolation,
      `null value in column "${name}" of relation "${table}" violates not-null constraint`,
      {
        detail: this.binary ? undefined : `Failing row contains (${values.join(", ")}).`,
        table,
        column: name,
      },
    );
  }

  private place(): string {
    const { table, columns, options } = this.target;
    const column = columns[this.column];
    const line = `COPY ${table}, line ${this.reader.line}${column ? `, column ${column.name}` : ""}`;
    const text = column && !this.binary ? (this.fieldText(this.column) ?? options.nullText) : this.reader.text();
    return text === undefined ? line : `${line}: "${shown(text)}"`;
  }
}

/** The value as `fedType` holds it. */
function handedOver(value: TypedDatum, type: ValueType): Datum {
  const datum = fit(value, type);
  const scalar = type.element ?? type;
  if (!scalar.native || fedType(scalar).duckdb !== "VARCHAR") return datum;
  const asText = (item: Datum): Datum => {
    if (item instanceof DuckDBListValue) return new DuckDBListValue(item.items.map(asText));
    return item === null ? null : formatText(item, value.type.element ?? value.type, DEFAULT_FORMAT_SETTINGS);
  };
  return asText(datum);
}
