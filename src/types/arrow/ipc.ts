import type { Schema } from "apache-arrow";
import { BufferRegion, FieldNode, Message, RecordBatch } from "apache-arrow/ipc/metadata/message";
import protobuf from "protobufjs";
import type { Joined } from "./body.js";

/** Arrow's encapsulated messages: a marker, the header's length, the header, the body; all padded to 8 bytes. */

const PREFIX_BYTES = 8;
const PADDINGS = Array.from({ length: 8 }, (_, length) => new Uint8Array(length));

interface IpcMessage {
  readonly header: Uint8Array;
  readonly body: Uint8Array;
}

/** What follows that many bytes. */
function padding(length: number): Uint8Array {
  return PADDINGS[-length & 7] as Uint8Array;
}

const MARKER = 0xff;

function beforeBody(header: Uint8Array): Uint8Array[] {
  const prefix = Buffer.alloc(PREFIX_BYTES, MARKER);
  prefix.writeInt32LE(header.length + padding(header.length).length, 4);
  return [prefix, header, padding(header.length)];
}

export function encapsulated({ header, body }: IpcMessage): Buffer {
  return Buffer.concat([...beforeBody(header), body, padding(body.length)]);
}

/** As against a `FlightData`, which starts with a tag. */
export function isEncapsulated(message: Buffer): boolean {
  return message[0] === MARKER;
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

/**
 * A batch goes as the `FlightData` that carries it, since encoding that from a whole body would copy it again. Control
 * planes and workers of two releases meet in an upgrade, and the first release knows only the other form.
 */
export type BatchForm = "flight-data" | "encapsulated";

/** In pieces, to be joined. */
export function batchPieces({ rowCount, nodes, buffers }: Joined, form: BatchForm): Uint8Array[] {
  const pieces: Uint8Array[] = [];
  let offset = 0;
  const regions = buffers.map((buffer) => {
    const length = buffer.reduce((sum, piece) => sum + piece.length, 0);
    const region = new BufferRegion(offset, length);
    pieces.push(...buffer, padding(length));
    offset += length + padding(length).length;
    return region;
  });
  const batch = new RecordBatch(
    rowCount,
    nodes.map(({ length, nullCount }) => new FieldNode(length, nullCount)),
    regions,
    null,
  );
  const header = Message.encode(Message.from(batch, offset));
  if (form === "encapsulated") return [...beforeBody(header), ...pieces];
  const start = protobuf.Writer.create().uint32(HEADER_TAG).bytes(header).uint32(BODY_TAG).uint32(offset);
  return [start.finish(), ...pieces];
}
