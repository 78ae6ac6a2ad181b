import { DuckDBDecimalValue } from "@duckdb/node-api";
import { flatten, isList, type List, nest } from "./codecs/array.js";
import { type Datum, MAX_DECIMAL_WIDTH, type TypedDatum, type ValueType } from "./model.js";
import { formatScaled } from "./numeric-text.js";
import { arrayOf, decimalOf, heldAsText, isVector, T } from "./registry.js";

/** A value just read as `type`, with the narrowest type that holds it exactly and no declared length. */
export function narrow(datum: Datum, type: ValueType): TypedDatum {
  if (type.element && isList(datum) && !isVector(type)) return narrowArray(datum, type.element);
  if (datum instanceof DuckDBDecimalValue && isNumeric(type)) {
    return { datum, type: decimalOf({ width: datum.width, scale: datum.scale, floating: false }) };
  }
  return { datum, type: isMisfit(datum, type) ? heldAsText(unmodified(type)) : unmodified(type) };
}

/** money is a DECIMAL too. */
function isNumeric({ pg }: ValueType): boolean {
  return pg.oid === T.numeric.pg.oid;
}

function unmodified(type: ValueType): ValueType {
  return type.typmod === -1 ? type : { ...type, typmod: -1 };
}

/** A codec gives text for a value that the type's usual form cannot hold. */
function isMisfit(datum: Datum, type: ValueType): boolean {
  return typeof datum === "string" && type.duckdb !== "VARCHAR" && type.duckdb !== "JSON" && !type.pg.labels;
}

function narrowArray(list: List, element: ValueType): TypedDatum {
  let dimensions = element.element && list.items.length > 0 ? 0 : 1;
  for (let inner = list.items[0]; isList(inner); inner = inner.items[0]) dimensions++;
  dimensions = Math.max(dimensions, 1);
  const { elements, lengths } = flatten(list, dimensions);
  const common = commonForm(elements, unmodified(element));
  return { datum: nest({ elements: common.elements, lengths }), type: arrayOf(common.type, dimensions) };
}

interface CommonForm {
  readonly elements: readonly Datum[];
  readonly type: ValueType;
}

function commonForm(elements: readonly Datum[], type: ValueType): CommonForm {
  const decimals = elements.filter((datum) => datum instanceof DuckDBDecimalValue);
  if (elements.some((datum) => isMisfit(datum, type))) return asText(elements, type);
  if (decimals.length === 0 || !isNumeric(type)) return { elements, type };
  const scale = decimals.reduce((most, decimal) => Math.max(most, decimal.scale), 0);
  const width = decimals.reduce((most, decimal) => Math.max(most, decimal.width - decimal.scale), 0) + scale;
  const floating = decimals.some((decimal) => decimal.scale !== scale);
  // One DECIMAL type prints either every value's trailing zeros or none.
  const losesZeros = floating && decimals.some((decimal) => decimal.scale > 0 && decimal.value % 10n === 0n);
  if (width > MAX_DECIMAL_WIDTH || losesZeros) return asText(elements, type);
  const widen = (datum: Datum) =>
    datum instanceof DuckDBDecimalValue
      ? new DuckDBDecimalValue(datum.value * 10n ** BigInt(scale - datum.scale), width, scale)
      : datum;
  return { elements: elements.map(widen), type: decimalOf({ width, scale, floating }) };
}

function asText(elements: readonly Datum[], type: ValueType): CommonForm {
  const text = (datum: Datum) =>
    datum instanceof DuckDBDecimalValue ? formatScaled(datum.value, datum.scale) : String(datum);
  return { elements: elements.map((datum) => (datum === null ? null : text(datum))), type: heldAsText(type) };
}
