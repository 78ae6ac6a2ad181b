/** jsonb's subscripts, `document['a'][0]`, read and assigned to. */

import { PgError, SqlState } from "../../../errors.js";
import { arrayOf, T } from "../../../types/index.js";
import type { Json } from "../../../types/json/parse.js";
import { printJsonb } from "../../../types/json/print.js";
import type { Expr } from "../../expr.js";
import { textsOf } from "../compose.js";
import type { HelperScript, Translator } from "../table.js";
import { indexFromStart } from "./edit.js";
import { indexIn } from "./slices.js";
import { isContainer, treeOf } from "./tree.js";

/** How far past its end an assignment may extend an array. */
const MAX_PADDING = 1_000_000;

const isInteger = ({ type }: Expr): boolean => type.pg.oid === T.int4.pg.oid || type.pg.oid === T.int2.pg.oid;

/** Subscripts are the elements of a path: each is a key or an index, as the document has it. */
function stepOf(translator: Translator, subscript: Expr): Expr {
  const { pg } = subscript.type;
  if (!isInteger(subscript) && pg.category !== "S" && pg.oid !== T.unknown.pg.oid) {
    throw new PgError(SqlState.datatypeMismatch, `subscript type ${pg.sqlName} is not supported`, {
      hint: "jsonb subscript must be coercible to either integer or text.",
    });
  }
  return { ...translator.cast(subscript, T.text), constant: subscript.constant };
}

export function readSubscripts(translator: Translator, document: Expr, subscripts: readonly Expr[]): Expr {
  return translator.invoke("jsonb_extract_path", document, ...subscripts.map((step) => stepOf(translator, step)));
}

/** What is missing on the way is made: an object, or an array padded with nulls. */
function assigned(target: Json | undefined, path: readonly string[], value: Json, level = 0): Json {
  const step = path[level];
  if (step === undefined) return value;
  const container = target === undefined ? (indexIn(step) === undefined ? new Map<string, Json>() : []) : target;
  if (!isContainer(container)) {
    throw new PgError(SqlState.invalidParameterValue, "cannot replace existing key", {
      detail: "The path assumes key is a composite object, but it is a scalar value.",
    });
  }
  if (container instanceof Map) return container.set(step, assigned(container.get(step), path, value, level + 1));

  const index = indexFromStart(step, level, container.length);
  if (index < 0 || index > container.length + MAX_PADDING) {
    throw new PgError(SqlState.invalidParameterValue, `path element at position ${level + 1} is out of range: ${step}`);
  }
  const element = assigned(container[index], path, value, level + 1);
  while (container.length < index) container.push(null);
  container[index] = element;
  return container;
}

export const assignScript: HelperScript = {
  name: "duckgres_jsonb_assign",
  parameters: [T.jsonb, arrayOf(T.text), T.jsonb],
  returns: T.jsonb,
  volatile: false,
  acceptsNull: true,
  run([document, steps, value]) {
    const path = textsOf(steps);
    if (!path.every((step) => step !== null)) {
      throw new PgError(SqlState.nullValueNotAllowed, "jsonb subscript in assignment must not be null");
    }
    return printJsonb(assigned(treeOf(document), path, treeOf(value)));
  },
};

/** The document with a jsonb `value` put in. A NULL document starts as the container that the first subscript suits. */
export function assignSubscripts(
  translator: Translator,
  document: Expr,
  subscripts: readonly Expr[],
  value: Expr,
): Expr {
  const empty = subscripts.slice(0, 1).some(isInteger) ? "[]" : "{}";
  const path = subscripts.map((step) => stepOf(translator, step).sql).join(", ");
  return { sql: `${assignScript.name}(coalesce(${document.sql}, '${empty}'), [${path}], ${value.sql})`, type: T.jsonb };
}
