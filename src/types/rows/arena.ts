import { PgError, SqlState } from "../../errors.js";
import { free } from "../../wire/index.js";
import type { ZonePeriod } from "../datetime/time-zone.js";
import { KERNEL_BASE64 } from "./kernel-bytes.js";
import { type FieldKind, type Kind, SLACK } from "./kinds.js";

/** The exports of wasm/index.ts. Addresses are offsets in its memory. */
interface Kernel {
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): void };
  readonly firstFreeByte: Global;
  readonly columnBytes: Global;
  readonly nextRow: Global;
  readonly longestString: Global;
  describeColumn(
    column: number,
    kind: Kind,
    values: number,
    validity: number,
    size: number,
    modifier: number,
    floating: boolean,
    child: number,
  ): void;
  setPeriod(column: number, start: number, end: number, offset: number): void;
  setQuoting(column: number, forced: boolean, scanned: boolean): void;
  findRuns(values: number, validity: number, start: number, end: number, runs: number): number;
  frameCounted(tag: number): void;
  frameDelimited(rules: number, delimiter: number, nullText: number, nullLength: number, csv: boolean): void;
  writeRows(columns: number, count: number, bound: number, ...span: Span): number;
  writeValues(column: number, ends: number, offset: number, ...span: Span): number;

  readonly fieldBytes: Global;
  readonly nextByte: Global;
  describeField(
    fields: number,
    index: number,
    kind: FieldKind,
    size: number,
    limit: number,
    scale: number,
    mindsNull: boolean,
    values: number,
    validity: number,
  ): void;
  describeLines(
    csv: boolean,
    delimiter: number,
    quote: number,
    escapeMark: number,
    nullText: number,
    nullLength: number,
  ): void;
  readPlainRows(
    fields: number,
    count: number,
    first: number,
    last: number,
    start: number,
    end: number,
    crlf: boolean,
    places: number,
  ): number;
  readField(fields: number, index: number, row: number, start: number, end: number): number;
  readNull(fields: number, index: number, row: number): void;
  storeString(entry: number, start: number, end: number): void;
  joinStrings(entries: number, count: number, to: number): number;
  pointStrings(entries: number, count: number, to: number, address: bigint): void;
}

interface Global {
  readonly value: number;
}

/** The rows to write, where, and the address past which the writing soon stops. */
export type Span = [first: number, end: number, start: number, limit: number];

/** What the kernel asks of JavaScript for one column. */
export interface Callbacks {
  /** The bytes of a value that the kernel has no way for. */
  rare(row: number): Uint8Array;
  periodAt?(seconds: number): ZonePeriod;
}

/** Node.js has it, and its type definitions leave it to the DOM's. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { readonly exports: Kernel };
};

const GROWTH = 16;
const MAX_SPARE_BYTES = 32 * 1024 * 1024;
const PAGE_BYTES = 64 * 1024;
/** Addresses stay positive as 32-bit integers. */
const MAX_BYTES = 2 ** 31 - PAGE_BYTES;

let compiled: object | undefined;

/** The rows do not fit in the arena. Fewer may. */
export class ArenaFull extends Error {}

/** An instance of the kernel, with its memory handed out from the bottom up. */
export class Arena {
  readonly kernel: Kernel;
  readonly callbacks = new Map<number, Callbacks>();
  /** Whose rows it holds. */
  owner: object | undefined;
  bytes: Buffer;
  used = 0;
  /** What the kernel asks while it reads COPY's input. */
  readRare: ((index: number, row: number, start: number, end: number) => void) | undefined;
  localOffset: ((seconds: number) => number) | undefined;
  private readonly absorbed: Uint8Array[] = [];
  private readonly bottom: number;

  /** WebAssembly's memory never shrinks, so an arena that lasts has a small `capacity`. */
  constructor(private readonly capacity = Infinity) {
    compiled ??= new WebAssembly.Module(Buffer.from(KERNEL_BASE64, "base64"));
    const writeRare = (column: number, row: number, at: number) => {
      const value = this.callbacks.get(column)?.rare(row) ?? [];
      this.bytes.set(value, at);
      return at + value.length;
    };
    const findPeriod = (column: number, seconds: number) => {
      const period = this.callbacks.get(column)?.periodAt?.(seconds);
      if (period) this.kernel.setPeriod(column, period.start, period.end, period.offset);
    };
    const field = {
      readRare: (index: number, row: number, start: number, end: number) => this.readRare?.(index, row, start, end),
      localOffset: (seconds: number) => this.localOffset?.(seconds),
    };
    this.kernel = new WebAssembly.Instance(compiled, { column: { writeRare, findPeriod }, field }).exports;
    this.bytes = Buffer.from(this.kernel.memory.buffer);
    this.bottom = this.kernel.firstFreeByte.value;
  }

  clear(owner?: object): void {
    this.owner = owner;
    this.used = this.bottom;
    this.callbacks.clear();
    this.absorbed.length = 0;
    this.readRare = undefined;
  }

  allocate(length: number): number {
    const address = Math.ceil(this.used / 16) * 16;
    const needed = address + length + SLACK;
    if (needed > this.capacity) throw new ArenaFull();
    if (needed > MAX_BYTES) throw new PgError(SqlState.programLimitExceeded, "row is too large");
    if (needed > this.bytes.length) {
      // Each growth brings a full collection nearer, and pages cost nothing until they are used.
      const size = Math.min(needed * GROWTH, needed + MAX_SPARE_BYTES, this.capacity, MAX_BYTES);
      this.kernel.memory.grow(Math.ceil((size - this.bytes.length) / PAGE_BYTES));
      this.bytes = Buffer.from(this.kernel.memory.buffer);
    }
    this.used = address + length;
    return address;
  }

  place(bytes: Uint8Array): number {
    const address = this.allocate(bytes.length);
    this.bytes.set(bytes, address);
    return address;
  }

  /** Places a copy that DuckDB's library made, which `freeAbsorbed` then frees. */
  absorb(copy: Uint8Array): number {
    const address = this.place(copy);
    this.absorbed.push(copy);
    return address;
  }

  freeAbsorbed(): void {
    free(this.absorbed.splice(0));
  }
}
