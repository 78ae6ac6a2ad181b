import { PgError, SqlState } from "../../errors.js";
import { quoteText } from "../../quote.js";
import type { Datum, FormatSettings, ValueType } from "../model.js";

/** A type's input, output, receive and send functions. None of them sees NULL. */
export interface Codec<Value extends Datum = Datum> {
  parse(text: string, type: ValueType, settings: FormatSettings): Value;
  format(value: Value, type: ValueType, settings: FormatSettings): string;
  receive(reader: BinaryReader, type: ValueType, settings: FormatSettings): Value;
  send(value: Value, type: ValueType, settings: FormatSettings): Uint8Array;
  /** DuckDB SQL of exactly `type.duckdb`, safe as an operand. */
  literal(value: Value, type: ValueType): string;
}

/** Reads one value in the binary format. */
export class BinaryReader {
  private readonly buffer: Buffer;
  private position = 0;

  constructor(bytes: Uint8Array) {
    this.buffer = asBuffer(bytes);
  }

  get remaining(): number {
    return this.buffer.length - this.position;
  }

  uint8(): number {
    return this.buffer.readUInt8(this.advance(1));
  }

  int16(): number {
    return this.buffer.readInt16BE(this.advance(2));
  }

  uint16(): number {
    return this.buffer.readUInt16BE(this.advance(2));
  }

  int32(): number {
    return this.buffer.readInt32BE(this.advance(4));
  }

  uint32(): number {
    return this.buffer.readUInt32BE(this.advance(4));
  }

  int64(): bigint {
    return this.buffer.readBigInt64BE(this.advance(8));
  }

  bytes(count: number): Buffer {
    const start = this.advance(count);
    return this.buffer.subarray(start, start + count);
  }

  rest(): Buffer {
    return this.bytes(this.remaining);
  }

  private advance(count: number): number {
    if (count < 0 || count > this.remaining) {
      throw new PgError(SqlState.protocolViolation, "insufficient data left in message");
    }
    this.position += count;
    return this.position - count;
  }
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Big-endian 16-bit words; signed and unsigned values alike. */
export function int16Bytes(values: readonly number[]): Buffer {
  const bytes = Buffer.allocUnsafe(values.length * 2);
  for (const [index, value] of values.entries()) bytes.writeUInt16BE(value & 0xffff, index * 2);
  return bytes;
}

export function int32Bytes(...values: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(values.length * 4);
  for (const [index, value] of values.entries()) bytes.writeInt32BE(value | 0, index * 4);
  return bytes;
}

export function int64Bytes(value: bigint): Buffer {
  const bytes = Buffer.allocUnsafe(8);
  bytes.writeBigInt64BE(BigInt.asIntN(64, value));
  return bytes;
}

export function castLiteral(text: string, type: ValueType): string {
  return `CAST(${quoteText(text)} AS ${type.duckdb})`;
}

export function invalidSyntax(typeName: string, text: string): PgError {
  return new PgError(SqlState.invalidTextRepresentation, `invalid input syntax for type ${typeName}: "${text}"`);
}

export function invalidBinary(message: string): PgError {
  return new PgError(SqlState.invalidBinaryRepresentation, message);
}

/** C's `isspace`. JavaScript's `trim` also takes Unicode's spaces, which PostgreSQL refuses. */
export function isSpace(code: number): boolean {
  return code === 32 || (code >= 9 && code <= 13);
}

export function trimSpace(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}
