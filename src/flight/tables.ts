import * as arrow from "apache-arrow";
import { encapsulate, schemaPieces, splitMessages } from "../types/arrow/ipc.js";

/** The small results that the server makes itself. */

/** Encapsulated Arrow messages: the schema, then the batches. */
export interface Answer {
  readonly schema: Buffer;
  readonly batches: () => AsyncIterable<Buffer> | Promise<Iterable<Buffer>>;
}

export const UTF8 = new arrow.Utf8();
export const INT32 = new arrow.Int32();
export const BOOL = new arrow.Bool();

/** A name that ends in `!` is never NULL. */
export function schemaOf(columns: Readonly<Record<string, arrow.DataType>>): arrow.Schema {
  return new arrow.Schema(
    Object.entries(columns).map(([name, type]) => new arrow.Field(name.replace("!", ""), type, !name.endsWith("!"))),
  );
}

export function schemaBytes(schema: arrow.Schema): Buffer {
  return Buffer.concat(schemaPieces(schema));
}

export function columnOf(type: arrow.DataType, values: readonly unknown[]): arrow.Data {
  const builder = arrow.makeBuilder({ type, nullValues: [null, undefined] });
  for (const value of values) builder.append(value);
  return builder.finish().flush();
}

export function batchOf(schema: arrow.Schema, children: arrow.Data[]): Buffer[] {
  const data = arrow.makeData({ type: new arrow.Struct(schema.fields), length: children[0]?.length ?? 0, children });
  const stream = arrow.RecordBatchStreamWriter.writeAll([new arrow.RecordBatch(schema, data)]).toUint8Array(true);
  return splitMessages(Buffer.from(stream))
    .slice(1)
    .map(({ header, body }) => Buffer.concat(encapsulate(header, [body])));
}

export function tableAnswer(schema: arrow.Schema, rows: () => Promise<readonly (readonly unknown[])[]>): Answer {
  return {
    schema: schemaBytes(schema),
    async batches() {
      const values = await rows();
      return batchOf(
        schema,
        schema.fields.map(({ type }, index) =>
          columnOf(
            type,
            values.map((row) => row[index]),
          ),
        ),
      );
    },
  };
}
