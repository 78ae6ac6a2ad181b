export { parseBoolean } from "./codecs/bool.js";
export { REG_SEPARATOR } from "./codecs/integers.js";
export { characterCount, trimBlanks } from "./codecs/strings.js";
export { duckDbTimeZone, findTimeZone, timeZoneNames } from "./datetime/time-zone.js";
export { ZONE_ABBREVIATIONS } from "./datetime/zone-abbreviations.js";
export { timeZoneName } from "./datetime/zone-setting.js";
export { canonical, fromDuckDb, toDuckDb } from "./duckdb-types.js";
export { decodeText, encodeText } from "./encodings.js";
export * from "./model.js";
export {
  arrayOf,
  builtinType,
  builtinTypeByOid,
  builtinTypes,
  compositeOf,
  decimalOf,
  declaredOid,
  enumOf,
  heldAsText,
  isComposite,
  isSupported,
  isVector,
  memberName,
  recordOf,
  subtypeOf,
  T,
  userTypeOid,
  withoutDomain,
} from "./registry.js";
export { createRowEncoder, type RowEncoder } from "./rows/row-encoder.js";
export { datumAt } from "./rows/vectors.js";
export { formatType, modifiersOf, withTypmod } from "./typmod.js";
export { bindDatum, formatBinary, formatText, isMomentary, literalSql, parseBinary, parseText } from "./values.js";
