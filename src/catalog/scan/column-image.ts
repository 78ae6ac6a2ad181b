import {
  DuckDBDataChunk,
  type DuckDBType,
  DuckDBTypeId,
  type DuckDBValue,
  DuckDBVector,
  intervalValue,
  listValue,
  timestampTZValue,
} from "@duckdb/node-api";
import duckdb from "@duckdb/node-bindings";
import { derived } from "../lazy.js";
import type { Cell } from "../live.js";

/** The memory of one vector, to copy into a scan's output: a scan then costs no work per value. */
export interface ColumnImage extends VectorImage {
  /** Long strings are pointers into this chunk. DuckDB copies those that outlive the scan, which holds the image. */
  readonly owner: DuckDBDataChunk;
}

interface VectorImage {
  readonly count: number;
  readonly data: ArrayBuffer;
  readonly validity: ArrayBuffer | undefined;
  readonly child: VectorImage | undefined;
}

type Value = NonNullable<Cell>;

interface Layout {
  readonly bytes: number;
  readonly convert?: (cell: Value) => DuckDBValue;
}

const MICROS_PER_MILLI = 1000n;
const MICROS_PER_SECOND = 1_000_000n;

const LAYOUTS: Partial<Record<DuckDBTypeId, Layout>> = {
  [DuckDBTypeId.BOOLEAN]: { bytes: 1, convert: Boolean },
  [DuckDBTypeId.SMALLINT]: { bytes: 2, convert: Number },
  [DuckDBTypeId.INTEGER]: { bytes: 4, convert: Number },
  [DuckDBTypeId.UINTEGER]: { bytes: 4, convert: Number },
  [DuckDBTypeId.FLOAT]: { bytes: 4, convert: Number },
  [DuckDBTypeId.BIGINT]: { bytes: 8, convert: (cell) => BigInt(String(cell)) },
  [DuckDBTypeId.VARCHAR]: { bytes: 16, convert: String },
  [DuckDBTypeId.TIMESTAMP_TZ]: {
    bytes: 8,
    convert: (date) => timestampTZValue(BigInt(Number(date)) * MICROS_PER_MILLI),
  },
  [DuckDBTypeId.INTERVAL]: {
    bytes: 16,
    convert: (seconds) => intervalValue(0, 0, BigInt(Number(seconds)) * MICROS_PER_SECOND),
  },
  [DuckDBTypeId.DECIMAL]: { bytes: 16 },
  [DuckDBTypeId.LIST]: { bytes: 16 },
};

const CHUNK_ROWS = duckdb.vector_size();

/** In runs that each fit a chunk. */
export function chunked<Item>(items: readonly Item[]): Item[][] {
  const length = Math.ceil(items.length / CHUNK_ROWS);
  return Array.from({ length }, (_, index) => items.slice(index * CHUNK_ROWS, (index + 1) * CHUNK_ROWS));
}

const logicalType = derived((type: DuckDBType) => type.toLogicalType().logical_type);

export function chunkOf(types: readonly DuckDBType[], rows: readonly (readonly Cell[])[]): DuckDBDataChunk {
  const chunk = new DuckDBDataChunk(duckdb.create_data_chunk(types.map(logicalType)));
  chunk.rowCount = rows.length;
  types.forEach((type, column) => {
    const vector = DuckDBVector.create(duckdb.data_chunk_get_vector(chunk.chunk, column), rows.length, type);
    for (let index = 0; index < rows.length; index++) vector.setItem(index, toValue(type, rows[index]?.[column]));
    vector.flush();
  });
  return chunk;
}

/** `cells` must fit one chunk. */
export function imageOf(type: DuckDBType, cells: readonly Cell[]): ColumnImage {
  const owner = chunkOf(
    [type],
    cells.map((cell) => [cell]),
  );
  return { ...capture(duckdb.data_chunk_get_vector(owner.chunk, 0), type, cells.length), owner };
}

export function canFill(type: DuckDBType): boolean {
  return type.typeId === DuckDBTypeId.LIST ? canFill(type.valueType) : LAYOUTS[type.typeId]?.convert !== undefined;
}

export function toValue(type: DuckDBType, cell: Cell): DuckDBValue {
  if (cell === null || cell === undefined) return null;
  if (type.typeId === DuckDBTypeId.LIST && Array.isArray(cell)) {
    return listValue(cell.map((element) => toValue(type.valueType, element)));
  }
  const convert = LAYOUTS[type.typeId]?.convert;
  if (!convert) throw new Error(`a catalog row cannot fill a column of type ${type}`);
  return convert(cell);
}

function capture(vector: duckdb.Vector, type: DuckDBType, count: number): VectorImage {
  const bytes = count * (LAYOUTS[type.typeId]?.bytes ?? 0);
  const validity: Uint8Array | null = duckdb.vector_get_validity(vector, Math.ceil(count / 64) * 8);
  return {
    count,
    data: bytes > 0 ? Uint8Array.from(duckdb.vector_get_data(vector, bytes)).buffer : new ArrayBuffer(0),
    validity: validity ? Uint8Array.from(validity).buffer : undefined,
    child:
      type.typeId === DuckDBTypeId.LIST
        ? capture(duckdb.list_vector_get_child(vector), type.valueType, duckdb.list_vector_get_size(vector))
        : undefined,
  };
}

export function paste({ data, validity, child }: VectorImage, target: duckdb.Vector): void {
  if (child) {
    duckdb.list_vector_reserve(target, child.count);
    duckdb.list_vector_set_size(target, child.count);
    if (child.count > 0) paste(child, duckdb.list_vector_get_child(target));
  }
  duckdb.copy_data_to_vector(target, 0, data, 0, data.byteLength);
  if (validity) {
    duckdb.vector_ensure_validity_writable(target);
    duckdb.copy_data_to_vector_validity(target, 0, validity, 0, validity.byteLength);
  }
}
