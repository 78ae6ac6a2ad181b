import type { Call, FunctionTable } from "../table.js";

/** No trigger, partition, extension, foreign server or the like can be made, so no OID is that of one. */
const NO_SUCH_OBJECT = "CAST(NULL AS $type)";
const NO_ROWS = "CAST([] AS $type[])";

const VIEW_BY_NAME = "duckgres_object_oid('regclass', $1)";

/** The bits of `pg_relation_is_updatable` for UPDATE, INSERT and DELETE. */
const ALL_EVENTS = 28;
const DELETE_EVENT = 16;

/** By property, the access methods that have it. */
const METHOD_PROPERTIES = `CASE if($1 IN (403, 405, 783, 2742, 3580, 4000), lower($2), NULL)
  WHEN 'can_order' THEN $1 = 403
  WHEN 'can_unique' THEN $1 = 403
  WHEN 'can_multi_col' THEN $1 IN (403, 783, 2742, 3580)
  WHEN 'can_exclude' THEN $1 IN (403, 405, 783, 4000)
  WHEN 'can_include' THEN $1 IN (403, 783, 4000)
END`;

/** By property, the access methods whose indexes have it. */
const INDEX_PROPERTIES = `(SELECT CASE lower($2)
  WHEN 'clusterable' THEN r.relam IN (403, 783)
  WHEN 'index_scan' THEN r.relam IN (403, 405, 783, 4000)
  WHEN 'bitmap_scan' THEN true
  WHEN 'backward_scan' THEN r.relam IN (403, 405)
END FROM duckgres_catalog('pg_class') AS r WHERE r.oid = $1 AND r.relkind = 'i')`;

function splitOptions(call: Call): string {
  const option = call.variable();
  const value = `CASE WHEN contains(${option}, '=') THEN substr(${option}, strpos(${option}, '=') + 1) END`;
  return call.template(`list_transform($1, lambda ${option}: {f1: split_part(${option}, '=', 1), f2: ${value}})`);
}

export const definitionFunctions: FunctionTable = {
  "format_type(oid, int4) text": (call) =>
    call.template(
      call.arg(1).constant === null
        ? "duckgres_type_name($1)"
        : "coalesce(duckgres_format_type($1, $2), duckgres_type_name($1))",
    ),
  "oidvectortypes(oidvector) text": "duckgres_type_names($1)",
  "pg_get_expr(pg_node_tree, oid) text": "duckgres_expression($1, false)",
  "pg_get_expr(pg_node_tree, oid, bool) text": "duckgres_expression($1, $3)",
  "pg_get_constraintdef(oid) text": "duckgres_constraintdef($1, false)",
  "pg_get_constraintdef(oid, bool) text": "duckgres_constraintdef($1, $2)",
  "pg_get_indexdef(oid) text": "duckgres_indexdef($1, 0, false)",
  "pg_get_indexdef(oid, int4, bool) text": "duckgres_indexdef($1, $2, $3)",
  "pg_get_viewdef(oid) text": "duckgres_viewdef($1)",
  "pg_get_viewdef(oid, bool) text": "duckgres_styled_viewdef($1, $2, 0)",
  "pg_get_viewdef(oid, int4) text": "duckgres_styled_viewdef($1, true, $2)",
  "pg_get_viewdef(text) text": `duckgres_viewdef(${VIEW_BY_NAME})`,
  "pg_get_viewdef(text, bool) text": `duckgres_styled_viewdef(${VIEW_BY_NAME}, $2, 0)`,
  "pg_get_ruledef(oid) text": "duckgres_ruledef($1, false)",
  "pg_get_ruledef(oid, bool) text": "duckgres_ruledef($1, $2)",
  "pg_get_functiondef(oid) text": "duckgres_function_text($1, 'definition')",
  "pg_get_function_arguments(oid) text": "duckgres_function_text($1, 'arguments')",
  "pg_get_function_identity_arguments(oid) text": "duckgres_function_text($1, 'identity_arguments')",
  "pg_get_function_result(oid) text": "duckgres_function_text($1, 'result')",
  "pg_get_function_sqlbody(oid) text": "duckgres_function_text($1, 'sqlbody')",
  "pg_get_function_arg_default(oid, int4) text": "duckgres_function_arg_default($1, $2)",
  "pg_get_serial_sequence(text, text) text": "duckgres_serial_sequence($1, $2)",
  "pg_describe_object(oid, oid, int4) text": "duckgres_describe_object($1, $2, $3)",
  "pg_identify_object(oid, oid, int4) setof (type text, schema text, name text, identity text)":
    "[duckgres_identify_object($1, $2, $3)]",

  "obj_description(oid) text": "duckgres_comment($1, 0)",
  "obj_description(oid, name) text": "duckgres_comment_in($1, $2)",
  "col_description(oid, int4) text": "duckgres_comment($1, $2)",

  "pg_table_is_visible(oid) bool": "duckgres_table_is_visible($1)",
  "pg_type_is_visible(oid) bool": "duckgres_type_is_visible($1)",
  "pg_function_is_visible(oid) bool": "duckgres_function_is_visible($1)",
  "pg_collation_is_visible(oid) bool": "duckgres_collation_is_visible($1)",
  // All operators, and their classes and families, are in pg_catalog.
  "pg_operator_is_visible(oid) bool": "$1 IN (SELECT oid FROM duckgres_catalog('pg_operator')) OR NULL",
  "pg_opclass_is_visible(oid) bool": "$1 IN (SELECT oid FROM duckgres_catalog('pg_opclass')) OR NULL",
  "pg_opfamily_is_visible(oid) bool": "$1 IN (SELECT oid FROM duckgres_catalog('pg_opfamily')) OR NULL",

  "pg_relation_is_publishable(regclass) bool": "duckgres_is_user_table($1)",
  "pg_relation_is_updatable(regclass, bool) int4": `if(duckgres_is_updatable($1, 0), ${ALL_EVENTS}, if(duckgres_is_updatable($1, -1), ${DELETE_EVENT}, 0))`,
  "pg_column_is_updatable(regclass, int2, bool) bool": "$2 > 0 AND duckgres_is_updatable($1, $2)",
  "pg_relation_filenode(regclass) oid":
    "(SELECT nullif(r.relfilenode, 0) FROM duckgres_catalog('pg_class') AS r WHERE r.oid = $1)",
  "pg_filenode_relation(oid, oid) regclass": `(SELECT r.oid FROM duckgres_catalog('pg_class') AS r
    WHERE nullif(r.relfilenode, 0) = $2 AND $1 IN (0, 1663))`,
  "pg_indexam_has_property(oid, text) bool": METHOD_PROPERTIES,
  "pg_index_has_property(regclass, text) bool": INDEX_PROPERTIES,
  "pg_index_column_has_property(regclass, int4, text) bool": "duckgres_index_column_property($1, $2, $3)",
  "pg_tablespace_location(oid) text": "CASE WHEN $1 IS NOT NULL THEN '' END",
  "pg_options_to_table(text[]) setof (option_name text, option_value text)": splitOptions,

  "shobj_description(oid, name) text": NO_SUCH_OBJECT,
  "pg_get_triggerdef(oid) text": NO_SUCH_OBJECT,
  "pg_get_triggerdef(oid, bool) text": NO_SUCH_OBJECT,
  "pg_get_partkeydef(oid) text": NO_SUCH_OBJECT,
  "pg_get_partition_constraintdef(oid) text": NO_SUCH_OBJECT,
  "pg_get_replica_identity_index(regclass) regclass": NO_SUCH_OBJECT,
  "pg_get_statisticsobjdef(oid) text": NO_SUCH_OBJECT,
  "pg_get_statisticsobjdef_columns(oid) text": NO_SUCH_OBJECT,
  "pg_get_statisticsobjdef_expressions(oid) text[]": NO_SUCH_OBJECT,
  "pg_statistics_obj_is_visible(oid) bool": NO_SUCH_OBJECT,
  "pg_conversion_is_visible(oid) bool": NO_SUCH_OBJECT,
  "pg_ts_config_is_visible(oid) bool": NO_SUCH_OBJECT,
  "pg_ts_dict_is_visible(oid) bool": NO_SUCH_OBJECT,
  "pg_ts_parser_is_visible(oid) bool": NO_SUCH_OBJECT,
  "pg_ts_template_is_visible(oid) bool": NO_SUCH_OBJECT,
  "pg_relation_filepath(regclass) text": NO_SUCH_OBJECT,
  "pg_database_collation_actual_version(oid) text": NO_SUCH_OBJECT,
  "pg_collation_actual_version(oid) text": NO_SUCH_OBJECT,
  "has_server_privilege(oid, text) bool": NO_SUCH_OBJECT,
  "has_foreign_data_wrapper_privilege(oid, text) bool": NO_SUCH_OBJECT,
  "pg_available_extensions() setof (name name, default_version text, comment text)": NO_ROWS,
  "pg_available_extension_versions() setof (name name, version text, superuser bool, trusted bool, relocatable bool, schema name, requires name[], comment text)":
    NO_ROWS,
  "pg_extension_update_paths(name) setof (source text, target text, path text)": NO_ROWS,
  "pg_partition_root(regclass) regclass": NO_SUCH_OBJECT,
  "pg_partition_ancestors(regclass) setof (relid regclass)": NO_ROWS,
  "pg_partition_tree(regclass) setof (relid regclass, parentrelid regclass, isleaf bool, level int4)": NO_ROWS,
};
