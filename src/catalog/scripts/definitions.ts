import { T } from "../../types/index.js";
import { findComment } from "../comments.js";
import { identify } from "../definitions/identity.js";
import {
  columnNumber,
  constraintDefinition,
  indexColumnProperty,
  indexDefinition,
  serialSequence,
} from "../definitions/relations.js";
import { argumentDefault, functionText } from "../definitions/routines.js";
import { printNodeTree } from "../definitions/sql-text.js";
import { isUpdatable, ruleDefinition, viewDefinition } from "../definitions/views.js";
import { entryOf } from "../members.js";
import { identifier } from "../names/identifiers.js";
import { relations } from "../names/objects.js";
import { attributesOfRelation } from "../rows/attributes.js";
import { rowWidth, storageKey } from "../sizes.js";
import { systemRelation } from "../system/relations.js";
import { bool, type CatalogScript, define, int4, oid, row, text } from "./script.js";

export const definitionScripts: readonly CatalogScript[] = [
  define("expression", [text, bool], text, printNodeTree),
  define("indexdef", [oid, int4, bool], text, indexDefinition),
  define("index_column_property", [oid, int4, text], bool, indexColumnProperty),
  define("constraintdef", [oid, bool], text, constraintDefinition),
  define("viewdef", [oid], text, ({ context }, id) =>
    viewDefinition(context.environment, id, { pretty: false, wrap: 0 }),
  ),
  define("styled_viewdef", [oid, bool, int4], text, ({ context }, id, pretty, wrap) =>
    viewDefinition(context.environment, id, { pretty, wrap }),
  ),
  define("ruledef", [oid, bool], text, ({ context }, id, pretty) => ruleDefinition(context.environment, id, pretty)),
  define("function_text", [oid, text], text, ({ context }, ...args) => functionText(context.environment, ...args)),
  define("function_arg_default", [oid, int4], text, ({ context }, ...args) =>
    argumentDefault(context.environment, ...args),
  ),
  define("serial_sequence", [text, text], text, serialSequence),
  define("column_number", [oid, text], int4, columnNumber),
  define("has_column", [oid, int4], bool, ({ snapshot }, id, number) =>
    attributesOfRelation(snapshot, id).some(({ attnum }) => attnum === number),
  ),
  define("comment", [oid, int4], text, ({ snapshot }, id, column) => findComment(snapshot, id, column)?.description),
  define("comment_in", [oid, text], text, ({ snapshot }, id, catalog) => {
    const comment = findComment(snapshot, id, 0);
    return comment?.classoid === systemRelation("pg_catalog", catalog)?.oid ? comment?.description : undefined;
  }),
  define("describe_object", [oid, oid, int4], text, (caller, ...address) => identify(caller, ...address)?.description),
  define("identify_object", [oid, oid, int4], row(T.text, T.text, T.text, T.text), (caller, ...address) => {
    const { type, schema, name, identity } = identify({ ...caller, searchPath: [] }, ...address) ?? {};
    return [type, schema && identifier(schema), name && identifier(name), identity];
  }),
  define("is_user_table", [oid], bool, ({ snapshot }, id) => {
    const table = entryOf(snapshot, id, "table");
    return relations.locate(snapshot, id) && table !== undefined && !table.query;
  }),
  define("is_updatable", [oid, int4], bool, (caller, id, column) =>
    isUpdatable(caller.context.environment, id, column),
  ),
  define("is_lake", [], bool, ({ snapshot }) => snapshot.lake),
  define("storage_key", [oid], text, ({ snapshot }, id) => storageKey(snapshot, id)),
  define("row_width", [oid, bool, bool], int4, ({ snapshot }, ...args) => rowWidth(snapshot, ...args)),
];
