/** The functions that give a changed copy of a document. What they leave alone is in normal form, and is not parsed. */

import { PgError, SqlState } from "../../../errors.js";
import { compareJsonKeys, quoteJson } from "../../../types/json/print.js";
import type { Datum } from "../../../types/model.js";
import { textsOf } from "../compose.js";
import { type FunctionTable, script } from "../table.js";
import { type Container, indexIn, opened, withoutNullMembers } from "./slices.js";
import { prettyText, treeOf } from "./tree.js";

type Path = readonly (string | null)[];

/** What happens at the end of a path. An index counts from the start, and may lie outside the array. */
interface Edit {
  /** Otherwise an empty document is left alone, whatever the path. */
  readonly adds: boolean;
  ofObject(object: Map<string, string>, key: string): void;
  ofArray(array: string[], index: number): void;
}

function invalid(message: string, hint?: string): PgError {
  return new PgError(SqlState.invalidParameterValue, message, { hint });
}

function closed(container: Container): string {
  if (Array.isArray(container)) return `[${container.join(", ")}]`;
  const members = [...container].sort(([one], [two]) => compareJsonKeys(one, two));
  return `{${members.map(([key, value]) => `${quoteJson(key)}: ${value}`).join(", ")}}`;
}

function openedFor(action: string, document: Datum | undefined): Container {
  const container = opened(String(document));
  if (container) return container;
  throw invalid(`cannot ${action} scalar`);
}

const REMOVE: Edit = {
  adds: false,
  ofObject: (object, key) => object.delete(key),
  ofArray: (array, index) => index >= 0 && array.splice(index, 1),
};

function replace(value: string, create: boolean): Edit {
  return {
    adds: create,
    ofObject: (object, key) => (create || object.has(key)) && object.set(key, value),
    ofArray(array, index) {
      if (index >= 0 && index < array.length) array[index] = value;
      else if (create) array.splice(Math.max(index, 0), 0, value);
    },
  };
}

function insert(value: string, after: boolean): Edit {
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

function editAt(json: string, path: Path, edit: Edit, level = 0): string {
  const step = path[level];
  if (step === undefined) return json;
  if (step === null) throw new PgError(SqlState.nullValueNotAllowed, `path element at position ${level + 1} is null`);
  const container = opened(json);
  if (!container) return json;
  const last = level === path.length - 1;
  if (container instanceof Map) {
    const member = container.get(step);
    if (last) edit.ofObject(container, step);
    else if (member) container.set(step, editAt(member, path, edit, level + 1));
  } else {
    const index = indexFromStart(step, level, container.length);
    const element = container[index];
    if (last) edit.ofArray(container, index);
    else if (element) container[index] = editAt(element, path, edit, level + 1);
  }
  return closed(container);
}

/** Where the step of a path at that level points in an array. */
export function indexFromStart(step: string, level: number, length: number): number {
  const index = indexIn(step);
  if (index !== undefined) return index < 0 ? index + length : index;
  throw new PgError(
    SqlState.invalidTextRepresentation,
    `path element at position ${level + 1} is not an integer: "${step}"`,
  );
}

function edited([document, path]: readonly Datum[], edit: Edit): string {
  const json = String(document);
  if (!/^[[{]/.test(json)) throw invalid(`cannot ${edit === REMOVE ? "delete" : "set"} path in scalar`);
  return edit.adds || json.length > 2 ? editAt(json, textsOf(path), edit) : json;
}

function withoutKeys(document: Datum | undefined, keys: Path): string {
  const container = openedFor("delete from", document);
  if (container instanceof Map) return closed(new Map([...container].filter(([key]) => !keys.includes(key))));
  const strings = keys.flatMap((key) => (key === null ? [] : quoteJson(key)));
  return closed(container.filter((element) => !strings.includes(element)));
}

function withoutElement([document, index]: readonly Datum[]): string {
  const container = openedFor("delete from", document);
  if (container instanceof Map) throw invalid("cannot delete from object using integer index");
  REMOVE.ofArray(container, indexFromStart(String(index), 0, container.length));
  return closed(container);
}

function concatenated(documents: readonly Datum[]): string {
  const containers = documents.map((json) => opened(String(json)));
  if (containers.every((container) => container instanceof Map))
    return closed(new Map(containers.flatMap((map) => [...map])));
  return closed(
    containers.flatMap((container, side) => (Array.isArray(container) ? container : String(documents[side]))),
  );
}

function setLax(args: readonly Datum[]): Datum {
  const [document, path, value, create, treatment] = args;
  if (document === null || path === null || create === null) return null;
  if (treatment === "use_json_null" || (value !== null && treatment !== null)) {
    return edited(args, replace(String(value), create === true));
  }
  switch (treatment) {
    case "delete_key":
      return edited(args, REMOVE);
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

const deleteKey = script(([document, key]) => withoutKeys(document, [String(key)]));
const deletePath = script((args) => edited(args, REMOVE));
const TARGET = "jsonb_in jsonb, path text[], replacement jsonb";

export const editingFunctions: FunctionTable = {
  "||(jsonb, jsonb) jsonb": script(concatenated),
  "jsonb_concat(jsonb, jsonb) jsonb": script(concatenated),
  "-(jsonb, text) jsonb": deleteKey,
  "jsonb_delete(jsonb, text) jsonb": deleteKey,
  "-(jsonb, text[]) jsonb": script(([document, keys]) => withoutKeys(document, textsOf(keys))),
  "-(jsonb, int4) jsonb": script(withoutElement),
  "#-(jsonb, text[]) jsonb": deletePath,
  "jsonb_delete_path(jsonb, text[]) jsonb": deletePath,
  [`jsonb_set(${TARGET}, create_if_missing bool = true) jsonb`]: script((args) =>
    edited(args, replace(String(args[2]), args[3] === true)),
  ),
  [`jsonb_set_lax(${TARGET}, create_if_missing bool = true, null_value_treatment text = 'use_json_null') jsonb`]:
    script(setLax, { acceptsNull: true }),
  [`jsonb_insert(${TARGET}, insert_after bool = false) jsonb`]: script((args) =>
    edited(args, insert(String(args[2]), args[3] === true)),
  ),
  "json_strip_nulls(json) json": script(([document]) => withoutNullMembers(String(document), ",", ":")),
  "jsonb_strip_nulls(jsonb) jsonb": script(([document]) => withoutNullMembers(String(document), ", ", ": ")),
  "jsonb_pretty(jsonb) text": script(([document]) => prettyText(treeOf(document))),
};
