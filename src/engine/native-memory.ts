import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/**
 * DuckDB's client library frees results and chunks only when their small JavaScript handles are collected, and the
 * collector does not know what hangs on them. So the engine counts what it hands out, and asks for collections.
 */

setFlagsFromString("--expose-gc");
const collect: (options?: { type: "minor" }) => void = runInNewContext("gc");

const BYTES_PER_MINOR_COLLECTION = 16 * 1024 * 1024;
/** A handle that is in use during two minor collections moves to where only a full one finds it. */
const MINOR_COLLECTIONS_PER_FULL = 64;

let bytesSinceCollection = 0;
let minorCollections = 0;

export function countNativeBytes(bytes: number): void {
  bytesSinceCollection += bytes;
  if (bytesSinceCollection < BYTES_PER_MINOR_COLLECTION) return;
  bytesSinceCollection = 0;
  if (++minorCollections % MINOR_COLLECTIONS_PER_FULL === 0) collect();
  else collect({ type: "minor" });
}
