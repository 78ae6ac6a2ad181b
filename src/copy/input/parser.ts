import { PgError, SqlState } from "../../errors.js";
import { required } from "../../sql/tree/nodes.js";
import { timeZone } from "../../types/datetime/time-zone.js";
import type { Arena } from "../../types/rows/arena.js";
import { PLACE_BYTES } from "../../types/rows/kinds.js";
import { BinaryRowReader } from "./binary-reader.js";
import { CHUNK_ROWS, ChunkBuilder } from "./chunk.js";
import type { ParsedChunk } from "./feed.js";
import { equalsAt } from "./fields.js";
import { LineReader } from "./line-reader.js";
import { type FieldPlan, planField } from "./plans.js";
import { badFormat, type InputColumn, located, NULL_FIELD, type RowReader, shown, type Target } from "./rows.js";
import { type ValueReader, valueReader } from "./values.js";

/** One of DuckDB's row groups, which it compresses and writes out as soon as it is full. */
const BATCH_CHUNKS = 60;
const BATCH_BYTES = 48 * 1024 * 1024;
const SHOWN_VALUE_BYTES = 64;

/** Rows that are stored together. Their values lie in the arena. */
export interface Batch {
  readonly arena: Arena;
  readonly chunks: ParsedChunk[];
  /** It takes no more rows. */
  full: boolean;
}

/** Turns the bytes of a COPY into chunks for DuckDB. The kernel reads plain lines and usual values; this reads the rest. */
export class RowParser {
  private readonly reader: RowReader;
  private readonly binary: boolean;
  private readonly nullText: Buffer;
  private readonly plans: readonly FieldPlan[];
  private readonly valueReaders: readonly ValueReader[];
  private chunk: ChunkBuilder | undefined;
  private headerPending: boolean;
  /** For an error's context: the field being read. */
  private field: { readonly name: string; readonly text: string | undefined } | undefined;

  constructor(private readonly target: Target) {
    const { columns, options } = target;
    this.binary = options.format === "binary";
    this.reader = this.binary ? new BinaryRowReader(columns.length) : new LineReader(options, columns.length);
    this.nullText = Buffer.from(options.nullText);
    this.headerPending = options.header !== false;
    this.plans = columns.map(({ type }) => planField(type, this.binary, options.settings));
    this.valueReaders = columns.map(({ type }) => valueReader(type, options.settings));
  }

  /** Reads the whole rows in `bytes` until the batch is full, and gives how many bytes they take. */
  parse(bytes: Buffer, last: boolean, batch: Batch): number {
    const { reader } = this;
    reader.open(bytes, last);
    try {
      if (this.headerPending) this.readHeader(last);
      if (!this.headerPending) this.readRows(bytes, batch);
    } catch (error) {
      throw this.binary && reader.line === 0 ? error : located(error, this.place());
    }
    if (last || batch.full) this.finishChunk(batch);
    return reader.position;
  }

  private readRows(bytes: Buffer, batch: Batch): void {
    const { reader, target } = this;
    const { arena } = batch;
    const zone = timeZone(target.options.settings.timeZone);
    arena.localOffset = (seconds) => zone.offsetAtLocal(seconds);
    const readPlain = reader instanceof LineReader ? this.plainReader(reader, bytes, arena) : () => false;
    while (!batch.full) {
      this.chunk ??= new ChunkBuilder(
        arena,
        this.plans,
        target.columns.map((column) => column.notNull || column.forceNull || column.forceNotNull),
      );
      const { chunk } = this;
      if (!readPlain(chunk)) {
        if (!reader.read()) return;
        this.addRow(arena, chunk);
      }
      if (chunk.rowCount === CHUNK_ROWS) this.finishChunk(batch);
      // The empty vectors of a very wide table must not fill a batch by themselves.
      batch.full = batch.chunks.length === BATCH_CHUNKS || arena.used - (this.chunk?.end ?? 0) > BATCH_BYTES;
    }
  }

  private finishChunk({ chunks }: Batch): void {
    if (this.chunk?.rowCount) chunks.push(this.chunk.finish());
    this.chunk = undefined;
  }

  /** Its result has the kernel read as many lines as it can, and gives whether there were any. */
  private plainReader(reader: LineReader, bytes: Buffer, arena: Arena): (chunk: ChunkBuilder) => boolean {
    const { kernel } = arena;
    const { format, delimiter, quote, escape: mark } = this.target.options;
    // The kernel counts on a line break to end every field.
    if (/[\r\n]/.test(quote + mark)) return () => false;
    const count = this.plans.length;
    const code = (character: string) => character.charCodeAt(0);
    kernel.describeLines(
      format === "csv",
      code(delimiter),
      code(quote),
      code(mark),
      arena.place(this.nullText),
      this.nullText.length,
    );
    const places = arena.allocate(count * PLACE_BYTES);
    let base: number | undefined;
    return (chunk) => {
      const { position, checked, ending, line } = reader;
      if (ending === undefined || ending === "\r" || position >= checked || checked > BATCH_BYTES) return false;
      base ??= arena.place(bytes.subarray(0, checked));
      const first = chunk.rowCount;
      arena.readRare = (index, row, start, end) => {
        reader.line = line + 1 + row - first;
        this.readRare(chunk, index, row, arena.bytes.subarray(start, end));
      };
      chunk.rowCount = kernel.readPlainRows(
        chunk.fields,
        count,
        first,
        CHUNK_ROWS,
        base + position,
        base + checked,
        ending === "\r\n",
        places,
      );
      for (let row = first; row < chunk.rowCount; row++) chunk.lines[row] = line + 1 + row - first;
      reader.advance(kernel.nextByte.value - base, line + chunk.rowCount - first);
      return chunk.rowCount > first;
    };
  }

  private addRow(arena: Arena, chunk: ChunkBuilder): void {
    const { fields, rowCount: row } = chunk;
    const { fieldBytes: bytes, starts, ends, count, firstByte } = this.reader;
    const { columns } = this.target;
    if (count > columns.length) throw badFormat("extra data after last expected column");
    const base = arena.place(bytes.subarray(firstByte, ends[count - 1] ?? firstByte)) - firstByte;
    let missing: InputColumn | undefined;
    for (const [index, column] of columns.entries()) {
      if (index >= count) throw badFormat(`missing data for column "${column.name}"`);
      const start = starts[index] ?? NULL_FIELD;
      const end = ends[index] ?? 0;
      if (start === NULL_FIELD && column.forceNotNull) this.readRare(chunk, index, row, this.nullText);
      else if (start === NULL_FIELD || (column.forceNull && equalsAt(bytes, start, end, this.nullText))) {
        arena.kernel.readNull(fields, index, row);
        if (column.notNull) missing ??= column;
      } else if (!arena.kernel.readField(fields, index, row, base + start, base + end)) {
        this.readRare(chunk, index, row, bytes.subarray(start, end));
      }
    }
    if (missing) throw this.notNullViolation(missing);
    chunk.lines[chunk.rowCount++] = this.reader.line;
  }

  private readRare(chunk: ChunkBuilder, index: number, row: number, bytes: Buffer): void {
    const { name } = required(this.target.columns[index]);
    const text = this.binary ? undefined : bytes.toString();
    this.field = { name, text };
    chunk.set(index, row, required(this.valueReaders[index])(text ?? bytes));
    this.field = undefined;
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
    const { field, reader } = this;
    const line = `COPY ${this.target.table}, line ${reader.line}${field ? `, column ${field.name}` : ""}`;
    const text = field ? field.text : reader.text();
    return text === undefined ? line : `${line}: "${shown(text)}"`;
  }
}
