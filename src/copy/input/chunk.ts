import bindings from "@duckdb/node-bindings";
import type { Datum } from "../../types/index.js";
import type { Arena } from "../../types/rows/arena.js";
import { WIDE_BYTES } from "../../types/rows/vectors.js";
import type { FillColumn, ParsedChunk } from "./feed.js";
import type { FieldPlan } from "./plans.js";

export const CHUNK_ROWS = 2048;
const VALIDITY_BYTES = CHUNK_ROWS / 8;

interface Vector {
  readonly plan: FieldPlan;
  readonly values: number;
  readonly validity: number;
  /** By row, what the type's input function gave. */
  readonly datums: Map<number, Datum>;
}

/** One chunk's vectors as they are built in an arena, to be copied into DuckDB's by one call each. */
export class ChunkBuilder {
  /** Where the kernel's descriptions of the columns lie. */
  readonly fields: number;
  /** Where its vectors end in the arena. */
  readonly end: number;
  readonly lines = new Int32Array(CHUNK_ROWS);
  rowCount = 0;
  private readonly vectors: readonly Vector[];

  constructor(
    private readonly arena: Arena,
    plans: readonly FieldPlan[],
    mindsNull: readonly boolean[],
  ) {
    this.fields = arena.allocate(plans.length * arena.kernel.fieldBytes.value);
    this.vectors = plans.map((plan, index) => {
      const { kind, size, limit, scale } = plan;
      const values = arena.allocate(CHUNK_ROWS * size);
      const validity = arena.allocate(VALIDITY_BYTES);
      arena.bytes.fill(0xff, validity, validity + VALIDITY_BYTES);
      arena.kernel.describeField(
        this.fields,
        index,
        kind,
        size,
        limit,
        scale,
        mindsNull[index] ?? false,
        values,
        validity,
      );
      return { plan, values, validity, datums: new Map() };
    });
    this.end = arena.used;
  }

  set(index: number, row: number, datum: Datum): void {
    const vector = this.vectors[index];
    if (vector?.plan.storage !== "strings") {
      vector?.datums.set(row, datum);
      return;
    }
    const text = String(datum);
    const length = Buffer.byteLength(text);
    const start = this.arena.allocate(length);
    this.arena.bytes.write(text, start);
    this.arena.kernel.storeString(vector.values + row * WIDE_BYTES, start, start + length);
  }

  finish(): ParsedChunk {
    return { lines: this.lines.subarray(0, this.rowCount), columns: this.vectors.map((vector) => this.filler(vector)) };
  }

  private filler(vector: Vector): FillColumn {
    const { plan, values, datums } = vector;
    if (plan.storage === "strings") return this.stringFiller(vector);
    return (output, index) => {
      if (plan.storage === "datums") {
        output.setColumnValues(
          index,
          Array.from({ length: this.rowCount }, (_, row) => datums.get(row) ?? null),
        );
        return;
      }
      this.copyInto(bindings.data_chunk_get_vector(output.chunk, index), vector, values);
      if (datums.size === 0) return;
      const items = output.getColumnVector(index);
      for (const [row, datum] of datums) items.setItem(row, datum);
      items.flush();
    };
  }

  /** One call for each string would cost more than reading it. So the vector gets them as one, which its rows point into. */
  private stringFiller(vector: Vector): FillColumn {
    const { arena, rowCount } = this;
    const length = arena.kernel.joinStrings(vector.values, rowCount, 0);
    const joined = arena.allocate(length);
    arena.kernel.joinStrings(vector.values, rowCount, joined);
    const entries = length === 0 ? vector.values : arena.allocate(rowCount * WIDE_BYTES);
    return (output, index) => {
      const target = bindings.data_chunk_get_vector(output.chunk, index);
      if (length > 0) {
        bindings.vector_assign_string_element_len(target, 0, arena.bytes.subarray(joined, joined + length));
        const entry = Buffer.from(bindings.vector_get_data(target, WIDE_BYTES));
        if (entry.readUInt32LE(0) !== length) throw new Error("DuckDB refused the strings of a COPY");
        arena.kernel.pointStrings(vector.values, rowCount, entries, entry.readBigUInt64LE(8));
      }
      this.copyInto(target, vector, entries);
    };
  }

  private copyInto(target: bindings.Vector, { plan, validity }: Vector, values: number): void {
    const { buffer } = this.arena.kernel.memory;
    bindings.copy_data_to_vector(target, 0, buffer, values, this.rowCount * plan.size);
    bindings.vector_ensure_validity_writable(target);
    bindings.copy_data_to_vector_validity(target, 0, buffer, validity, Math.ceil(this.rowCount / 64) * 8);
  }
}
