/** The functions that give a changed copy of a document. */

import { PgError, SqlState } from "../../../errors.js";
import type { Json } from "../../../types/json/parse.js";
import { printJsonb } from "../../../types/json/print.js";
import type { Datum } from "../../../types/model.js";
import { textsOf } from "../compose.js";
import { type Definition, type FunctionTable, script } from "../table.js";
import { indexIn, withoutNullMembers } from "./slices.js";
import { isContainer, type JsonObject, prettyText, treeOf } from "./tree.js";

type Path = readonly (string | null)[];

/** What happens at the end of a path. An index counts from the start, and may lie outside the array. */
interface Edit {
  /** Otherwise an empty document is left alone, whatever the path. */
  readonly adds: boolean;
  ofObject(object: JsonObject, key: string): void;
  ofArray(array: Json[], index: number): void;
}

function invalid(message: string, hint?: string): PgError {
  return new PgError(SqlState.invalidParameterValue, message, { hint });
}

const REMOVE: Edit = {
  adds: false,
  ofObject: (object, key) => object.delete(key),
  ofArray: (array, index) => index >= 0 && array.splice(index, 1),
};

function replace(value: Json, create: boolean): Edit {
  return {
    adds: create,
    ofObject: (object, key) => (create || object.has(key)) && object.set(key, value),
    ofArray(array, index) {
      if (index >= 0 && index < array.length) array[index] = value;
      else if (create) array.splice(Math.max(index, 0), 0, value);
    },
  };
}

function insert(value: Json, after: boolean): Edit {
  return {
    adds: true,
    ofObject(object, key) {
      if (object.has(key))
        throw invalid("cannot replace existing key", "Try using the function jsonb_set to replace key value.");
      object.set(key, value);
    },
    ofArray: (array, index) => array.splice(Math.max(index + Number(after), 0), 0, value),
  };
}

function editAt(value: Json | undefined, path: Path, edit: Edit, level = 0): void {
  const step = path[level];
  if (value === undefined || step === undefined) return;
  const position = `path element at position ${level + 1}`;
  if (step === null) throw new PgError(SqlState.nullValueNotAllowed, `${position} is null`);
  const last = level === path.length - 1;
  if (value instanceof Map) {
    if (last) edit.ofObject(value, step);
    else editAt(value.get(step), path, edit, level + 1);
  } else if (Array.isArray(value)) {
    const written = indexIn(step);
    if (written === undefined)
      throw new PgError(SqlState.invalidTextRepresentation, `${position} is not an integer: "${step}"`);
    const index = written < 0 ? written + value.length : written;
    if (last) edit.ofArray(value, index);
    else editAt(value[index], path, edit, level + 1);
  }
}

function edited(document: Datum | undefined, path: Datum | undefined, edit: Edit): Json {
  const tree = treeOf(document);
  if (!isContainer(tree)) throw invalid(`cannot ${edit === REMOVE ? "delete" : "set"} path in scalar`);
  if (edit.adds || (Array.isArray(tree) ? tree.length : tree.size) > 0) editAt(tree, textsOf(path), edit);
  return tree;
}

function deletable(document: Datum | undefined): Json[] | JsonObject {
  const tree = treeOf(document);
  if (isContainer(tree)) return tree;
  throw invalid("cannot delete from scalar");
}

function withoutKeys(document: Datum | undefined, keys: Path): Json {
  const tree = deletable(document);
  const kept = (key: Json): boolean => typeof key !== "string" || !keys.includes(key);
  return Array.isArray(tree) ? tree.filter(kept) : new Map([...tree].filter(([key]) => kept(key)));
}

function withoutElement([document, written]: readonly Datum[]): Json {
  const tree = deletable(document);
  if (!Array.isArray(tree)) throw invalid("cannot delete from object using integer index");
  const index = Number(written);
  REMOVE.ofArray(tree, index < 0 ? index + tree.length : index);
  return tree;
}

function concatenated(documents: readonly Datum[]): Json {
  const [one, two] = [treeOf(documents[0]), treeOf(documents[1])];
  return one instanceof Map && two instanceof Map ? new Map([...one, ...two]) : [one, two].flat();
}

function setLax([document, path, value, create, treatment]: readonly Datum[]): Datum {
  if (document === null || path === null || create === null) return null;
  if (value !== null && treatment !== null)
    return printJsonb(edited(document, path, replace(treeOf(value), create === true)));
  switch (treatment) {
    case "use_json_null":
      return printJsonb(edited(document, path, replace(null, create === true)));
    case "delete_key":
      return printJsonb(edited(document, path, REMOVE));
    case "return_target":
      return String(document);
    case "raise_exception":
      throw new PgError(SqlState.nullValueNotAllowed, "JSON value must not be null", {
        detail: 'Exception was raised because null_value_treatment is "raise_exception".',
        hint: "To avoid, either change the null_value_treatment argument or ensure that an SQL NULL is not passed.",
      });
    default:
      throw invalid(
        'null_value_treatment must be "delete_key", "return_target", "use_json_null", or "raise_exception"',
      );
  }
}

function editing(run: (args: readonly Datum[]) => Json): Definition {
  return script((args) => printJsonb(run(args)));
}

const deleteKey = editing(([document, key]) => withoutKeys(document, [String(key)]));
const deletePath = editing(([document, path]) => edited(document, path, REMOVE));
const TARGET = "jsonb_in jsonb, path text[], replacement jsonb";

export const editingFunctions: FunctionTable = {
  "||(jsonb, jsonb) jsonb": editing(concatenated),
  "jsonb_concat(jsonb, jsonb) jsonb": editing(concatenated),
  "-(jsonb, text) jsonb": deleteKey,
  "jsonb_delete(jsonb, text) jsonb": deleteKey,
  "-(jsonb, text[]) jsonb": editing(([document, keys]) => withoutKeys(document, textsOf(keys))),
  "-(jsonb, int4) jsonb": editing(withoutElement),
  "#-(jsonb, text[]) jsonb": deletePath,
  "jsonb_delete_path(jsonb, text[]) jsonb": deletePath,
  [`jsonb_set(${TARGET}, create_if_missing bool = true) jsonb`]: editing(([document, path, value, create]) =>
    edited(document, path, replace(treeOf(value), create === true)),
  ),
  [`jsonb_set_lax(${TARGET}, create_if_missing bool = true, null_value_treatment text = 'use_json_null') jsonb`]:
    script(setLax, { acceptsNull: true }),
  [`jsonb_insert(${TARGET}, insert_after bool = false) jsonb`]: editing(([document, path, value, after]) =>
    edited(document, path, insert(treeOf(value), after === true)),
  ),
  "json_strip_nulls(json) json": script(([document]) => withoutNullMembers(String(document).trim(), ",", ":")),
  "jsonb_strip_nulls(jsonb) jsonb": script(([document]) => withoutNullMembers(String(document), ", ", ": ")),
  "jsonb_pretty(jsonb) text": script(([document]) => prettyText(treeOf(document))),
};
