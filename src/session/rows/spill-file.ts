import { randomUUID } from "node:crypto";
import { type FileHandle, open, unlink } from "node:fs/promises";
import { join } from "node:path";
import { PgError, SqlState } from "../../errors.js";
import {
  decodeText,
  encodeText,
  type Field,
  formatBinary,
  formatText,
  parseBinary,
  parseText,
} from "../../types/index.js";
import { dataRow, MESSAGE_HEADER, Reader } from "../../wire/index.js";
import { type Batch, type RowFormat, type Slice, sameFormat } from "./batch.js";

/** Rows on disk, as DataRow messages. The file has no name, so nothing is left behind if the process dies. */
export class SpillFile {
  #size = 0;

  private constructor(
    private readonly file: FileHandle,
    private readonly columns: readonly Field[],
  ) {}

  static async create(folder: string, columns: readonly Field[]): Promise<SpillFile> {
    const path = join(folder, `cursor-${randomUUID()}`);
    const file = await open(path, "ax+", 0o600).catch(failed);
    await unlink(path);
    return new SpillFile(file, columns);
  }

  /** Writes the rows in the format that they will probably be asked for. The result reads them back. */
  async write({ batch, from, to }: Slice, format: RowFormat): Promise<() => Promise<Slice>> {
    const start = this.#size;
    for (const piece of batch.encode(format, from, to)) {
      await this.file.appendFile(piece).catch(failed);
      this.#size += piece.length;
    }
    const length = this.#size - start;
    const count = to - from;
    return () => this.#read(start, length, count, format);
  }

  close(): Promise<void> {
    return this.file.close();
  }

  async #read(start: number, length: number, count: number, format: RowFormat): Promise<Slice> {
    const bytes = Buffer.allocUnsafe(length);
    const { bytesRead } = await this.file.read(bytes, 0, length, start).catch(failed);
    if (bytesRead !== length) throw new PgError(SqlState.ioError, "could not read a cursor's rows back from disk");
    return { batch: storedBatch(bytes, this.columns, format), from: 0, to: count };
  }
}

function storedBatch(bytes: Buffer, columns: readonly Field[], stored: RowFormat): Batch {
  const offsets = [0];
  for (let at = 0; at < bytes.length; offsets.push(at)) at += 1 + bytes.readInt32BE(at + 1);
  return {
    *encode(format, from, to) {
      if (sameFormat(stored, format)) yield bytes.subarray(offsets[from], offsets[to]);
      else
        for (let row = from; row < to; row++) {
          yield convertRow(bytes.subarray(offsets[row], offsets[row + 1]), columns, stored, format);
        }
    },
  };
}

function convertRow(message: Buffer, columns: readonly Field[], stored: RowFormat, wanted: RowFormat): Buffer {
  const cells = new Reader(message.subarray(MESSAGE_HEADER)).list((row) => row.value());
  const converted = columns.map(({ type }, index) => {
    const cell = cells[index];
    if (!cell) return null;
    const value = stored.formats[index]
      ? parseBinary(cell, type, stored.settings)
      : parseText(decodeText(cell, stored.settings.clientEncoding), type, stored.settings);
    return wanted.formats[index]
      ? formatBinary(value.datum, value.type, wanted.settings)
      : encodeText(formatText(value.datum, value.type, wanted.settings), wanted.settings.clientEncoding);
  });
  return dataRow(converted);
}

function failed(error: NodeJS.ErrnoException): never {
  const full = error.code === "ENOSPC" || error.code === "EDQUOT" || error.code === "EFBIG";
  throw new PgError(
    full ? SqlState.diskFull : SqlState.ioError,
    `could not keep a cursor's rows on disk: ${error.code}`,
  );
}
