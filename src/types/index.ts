export { canonical, fromDuckDb, toDuckDb } from "./duckdb-types.js";
export { decodeText, encodeText, encodingName } from "./encodings.js";
export type * from "./model.js";
export {
  arrayOf,
  builtinType,
  builtinTypeByOid,
  builtinTypes,
  decimalOf,
  enumOf,
  heldAsText,
  isSupported,
  isVector,
  MAX_DECIMAL_WIDTH,
  memberName,
  recordOf,
  T,
} from "./registry.js";
export { createRowEncoder, type RowEncoder } from "./rows/row-encoder.js";
export { formatType, modifiersOf, withTypmod } from "./typmod.js";
export { bindDatum, formatBinary, formatText, literalSql, parseBinary, parseText } from "./values.js";
