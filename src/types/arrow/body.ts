import { isNull } from "../rows/vectors.js";
import { flipBit } from "./selection.js";

/** One of an array's buffers. Each is the only view of its memory. */
type Part =
  | { readonly kind: "bytes"; readonly data: Uint8Array }
  /** Without data, all bits are set. */
  | { readonly kind: "bits"; readonly data: Uint8Array; readonly count: number }
  | { readonly kind: "offsets"; readonly data: Int32Array };

interface Node {
  readonly length: number;
  readonly nullCount: number;
}

/** Some rows as Arrow lays them out: the arrays' lengths and their buffers, depth first. */
export interface Body {
  readonly rowCount: number;
  readonly nodes: Node[];
  readonly parts: Part[];
}

/** The rows of several bodies. Each buffer is in pieces. */
export interface Joined {
  readonly rowCount: number;
  readonly nodes: readonly Node[];
  readonly buffers: readonly (readonly Uint8Array[])[];
}

function sum<Item>(items: readonly Item[], measure: (item: Item) => number): number {
  return items.reduce((total, item) => total + measure(item), 0);
}

export function bytesOf({ parts }: Body): number {
  return sum(parts, ({ data }) => data.byteLength);
}

/** The bodies must be of one result. It changes their offsets. */
export function join(bodies: readonly Body[]): Joined {
  const { nodes = [], parts = [] } = bodies[0] ?? {};
  return {
    rowCount: sum(bodies, ({ rowCount }) => rowCount),
    nodes: nodes.map((_, index) => ({
      length: sum(bodies, (body) => body.nodes[index]?.length ?? 0),
      nullCount: sum(bodies, (body) => body.nodes[index]?.nullCount ?? 0),
    })),
    buffers: parts.map(({ kind }, index) => JOINS[kind](bodies.map((body) => body.parts[index]) as never)),
  };
}

const JOINS: { [Kind in Part["kind"]]: (parts: readonly Extract<Part, { kind: Kind }>[]) => Uint8Array[] } = {
  bytes: (parts) => parts.map(({ data }) => data),
  bits(parts) {
    if (parts.every(({ data }) => data.length === 0)) return [];
    const bits = new Uint8Array(Math.ceil(sum(parts, ({ count }) => count) / 8)).fill(0xff);
    let at = 0;
    for (const { data, count } of parts) {
      const wholeBytes = at % 8 === 0 ? Math.min(count >> 3, data.length) : 0;
      bits.set(data.subarray(0, wholeBytes), at >> 3);
      for (let index = wholeBytes * 8; data.length > 0 && index < count; index++)
        if (isNull(data, index)) flipBit(bits, at + index);
      at += count;
    }
    return [bits];
  },
  offsets(parts) {
    let base = 0;
    return parts.map(({ data }, position) => {
      for (let index = 0; base > 0 && index < data.length; index++) data[index] = (data[index] ?? 0) + base;
      base = data.at(-1) ?? 0;
      // Its first is the last of the part before.
      const own = data.subarray(position === 0 ? 0 : 1);
      return new Uint8Array(own.buffer, own.byteOffset, own.byteLength);
    });
  },
};
