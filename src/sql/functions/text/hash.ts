/** `hashtext`: Bob Jenkins's lookup3, as PostgreSQL runs it on a little-endian machine. Clients key advisory locks by it. */

type State = readonly [number, number, number];

const BLOCK = 12;
const MIX_ROTATIONS = [4, 6, 8, 16, 19, 4];
const FINAL_ROTATIONS = [14, 11, 25, 16, 4, 14, 24];

const rotate = (word: number, bits: number) => (word << bits) | (word >>> (32 - bits));

/** Each round changes two words and passes their roles on to the next. */
function mix(state: State): State {
  return MIX_ROTATIONS.reduce(([a, b, c], bits): State => [b, (c + b) | 0, (a - c) ^ rotate(c, bits)], state);
}

function finish([a, b, c]: State): number {
  const round = ([next, later, last]: State, bits: number): State => [
    later,
    last,
    ((next ^ last) - rotate(last, bits)) | 0,
  ];
  return FINAL_ROTATIONS.reduce(round, [c, a, b])[2];
}

export function hashText(text: string): number {
  const length = Buffer.byteLength(text);
  const bytes = Buffer.alloc(length + BLOCK);
  bytes.write(text);
  const absorb = ([a, b, c]: State, at: number, shift: number): State => [
    (a + bytes.readInt32LE(at)) | 0,
    (b + bytes.readInt32LE(at + 4)) | 0,
    (c + (bytes.readInt32LE(at + 8) << shift)) | 0,
  ];
  const seed = 0x9e3779b9 + length + 3_923_095;
  const tail = length - (length % BLOCK);
  let state: State = [seed, seed, seed];
  for (let at = 0; at < tail; at += BLOCK) state = mix(absorb(state, at, 0));
  return finish(absorb(state, tail, 8));
}
