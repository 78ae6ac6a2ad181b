import { type Codec, int16Bytes, int32Bytes, invalidSyntax } from "./codec.js";
import { text } from "./strings.js";

/** A row's place in a table, held as it prints: `(0,1)`. */
export const tid: Codec<string> = {
  ...text,
  parse(input) {
    const [, block = Number.NaN, offset = Number.NaN] = /^[^()]*\(\s*(-?\d+),\s*(\d+)\)/.exec(input)?.map(Number) ?? [];
    if (!(block >= -(2 ** 31) && block < 2 ** 32 && offset < 2 ** 16)) throw invalidSyntax("tid", input);
    return `(${block >>> 0},${offset})`;
  },
  receive: (reader) => `(${reader.uint32()},${reader.uint16()})`,
  send(value) {
    const [block = 0, offset = 0] = value.slice(1, -1).split(",").map(Number);
    return Buffer.concat([int32Bytes(block), int16Bytes([offset])]);
  },
};

const lsnHalves = (value: string) => value.split("/").map((half) => Number.parseInt(half, 16));
const lsnText = (halves: number[]) => halves.map((half) => half.toString(16).toUpperCase()).join("/");

/** A place in the write-ahead log, held as it prints: `16/B374D848`. */
export const lsn: Codec<string> = {
  ...text,
  parse(input) {
    if (!/^[\da-f]{1,8}\/[\da-f]{1,8}$/i.test(input)) throw invalidSyntax("pg_lsn", input);
    return lsnText(lsnHalves(input));
  },
  receive: (reader) => lsnText([reader.uint32(), reader.uint32()]),
  send: (value) => int32Bytes(...lsnHalves(value)),
};
