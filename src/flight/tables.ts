import * as arrow from "apache-arrow";
import { schemaBytes, splitMessages } from "../types/arrow/ipc.js";
import { encode } from "./messages.js";

/** The small results that the server makes itself. */

/** The schema as an encapsulated Arrow message, and each batch as a `FlightData`. */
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

/** A `FlightData` for each of the encapsulated messages. */
export function flightData(messages: Buffer): Buffer[] {
  return splitMessages(messages).map((parts) => encode("FlightData", parts));
}

export function columnOf(type: arrow.DataType, values: readonly unknown[]): arrow.Data {
  const builder = arrow.makeBuilder({ type, nullValues: [null, undefined] });
  for (const value of values) builder.append(value);
  return builder.finish().flush();
}

export function batchOf(schema: arrow.Schema, children: arrow.Data[]): Buffer[] {
  const data = arrow.makeData({ type: new arrow.Struct(schema.fields), length: children[0]?.length ?? 0, children });
  const stream = arrow.RecordBatchStreamWriter.writeAll([new arrow.RecordBatch(schema, data)]).toUint8Array(true);
  return flightData(Buffer.from(stream)).slice(1);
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
