import type { Schema } from "apache-arrow";
import { BufferRegion, FieldNode, Message, RecordBatch } from "apache-arrow/ipc/metadata/message";
import protobuf from "protobufjs";
import type { Body } from "./columns.js";

/** Arrow's encapsulated messages: a marker, the header's length, the header, the body; all padded to 8 bytes. */

const PREFIX_BYTES = 8;
const PADDING = new Uint8Array(8);

export interface IpcMessage {
  readonly header: Uint8Array;
  readonly body: Uint8Array;
}

function padded(bytes: Uint8Array): Uint8Array[] {
  return bytes.length % 8 === 0 ? [bytes] : [bytes, PADDING.subarray(bytes.length % 8)];
}

const paddedLength = ({ length }: Uint8Array) => Math.ceil(length / 8) * 8;

export function encapsulated({ header, body }: IpcMessage): Buffer {
  const prefix = Buffer.alloc(PREFIX_BYTES, 0xff);
  prefix.writeInt32LE(paddedLength(header), 4);
  return Buffer.concat([prefix, ...padded(header), ...padded(body)]);
}

/** The messages of a stream, up to its end or its end marker. */
export function splitMessages(stream: Buffer): IpcMessage[] {
  const messages: IpcMessage[] = [];
  for (let at = 0; at < stream.length && stream.readInt32LE(at + 4) > 0; ) {
    const bodyStart = at + PREFIX_BYTES + stream.readInt32LE(at + 4);
    const header = stream.subarray(at + PREFIX_BYTES, bodyStart);
    at = bodyStart + Message.decode(header).bodyLength;
    messages.push({ header, body: stream.subarray(bodyStart, at) });
  }
  return messages;
}

export function schemaBytes(schema: Schema): Buffer {
  return encapsulated({ header: Message.encode(Message.from(schema)), body: new Uint8Array() });
}

/** The tags of the header and the body in Flight's `FlightData`: the field's number, and "length-delimited". */
const HEADER_TAG = (2 << 3) | 2;
const BODY_TAG = (1000 << 3) | 2;

/** A record batch as the `FlightData` that carries it, in pieces. Encoding that from a whole body would copy it again. */
export function batchPieces(rowCount: number, { nodes, buffers }: Body): Uint8Array[] {
  let offset = 0;
  const regions = buffers.map((buffer) => {
    const region = new BufferRegion(offset, buffer.length);
    offset += paddedLength(buffer);
    return region;
  });
  const batch = new RecordBatch(
    rowCount,
    nodes.map(({ length, nullCount }) => new FieldNode(length, nullCount)),
    regions,
    null,
  );
  const header = Message.encode(Message.from(batch, offset));
  const pieces = [protobuf.Writer.create().uint32(HEADER_TAG).bytes(header).uint32(BODY_TAG).uint32(offset).finish()];
  for (const buffer of buffers) pieces.push(...padded(buffer));
  return pieces;
}
