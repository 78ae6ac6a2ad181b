/**
 * The functions that PostgreSQL 15 and DuckDB both have by name, with the numbers of arguments that PostgreSQL's take
 * (`pg_proc.pronargs`; negative for "that many or more"). Many differ in meaning, so DuckDB's never answers for one.
 */
const BY_ARGUMENT_COUNTS: readonly (readonly [readonly number[], string])[] = [
  [[-2], `concat_ws json_extract_path json_extract_path_text`],
  [[-1], `concat`],
  [
    [0],
    `current_database current_query current_schema current_user gen_random_uuid inet_client_addr inet_client_port
    inet_server_addr inet_server_port now pg_conf_load_time pg_my_temp_schema pg_postmaster_start_time
    pg_timezone_names pi random row_number session_user transaction_timestamp txid_current version`,
  ],
  [
    [1],
    `abs acos acosh array_agg ascii asin asinh atan atanh avg bit_and bit_count bit_length bit_or bit_xor
    bool_and bool_or cardinality cbrt ceil ceiling char_length character_length chr cos cosh cot current_schemas
    currval degrees enum_first enum_last exp factorial first_value floor isfinite json_array_length json_each
    last_value ln log10 lower max md5 min mode nextval ntile octet_length pg_collation_is_visible
    pg_conversion_is_visible pg_function_is_visible pg_is_other_temp_schema pg_opclass_is_visible
    pg_operator_is_visible pg_opfamily_is_visible pg_size_pretty pg_sleep pg_table_is_visible
    pg_ts_config_is_visible pg_ts_dict_is_visible pg_ts_parser_is_visible pg_ts_template_is_visible
    pg_type_is_visible pg_typeof radians reverse setseed sha256 sign sin sinh sqrt stddev stddev_pop stddev_samp
    sum tan tanh to_hex to_json unnest upper var_pop var_samp variance`,
  ],
  [
    [2],
    `array_append array_cat array_length array_prepend atan2 col_description corr covar_pop covar_samp date_part
    decode encode format_type gcd get_bit lcm left like_escape mod nth_value position pow power regr_avgx
    regr_avgy regr_count regr_intercept regr_r2 regr_slope regr_sxx regr_sxy regr_syy repeat right
    shobj_description starts_with string_agg strpos timezone`,
  ],
  [[3], `make_date make_time replace set_bit split_part translate`],
  [[6], `make_timestamp`],
  [[-2, 1], `format`],
  [[-1, 0], `cume_dist dense_rank percent_rank rank`],
  [[0, 1], `count`],
  [
    [1, 2],
    `age array_to_json current_setting enum_range json_object length log ltrim obj_description
    pg_get_constraintdef pg_get_viewdef round row_to_json rtrim to_timestamp trunc`,
  ],
  [
    [2, 3],
    `array_position array_to_string date_trunc generate_series generate_subscripts has_any_column_privilege
    has_database_privilege has_foreign_data_wrapper_privilege has_function_privilege has_language_privilege
    has_schema_privilege has_sequence_privilege has_server_privilege has_table_privilege
    has_tablespace_privilege lpad pg_get_expr pg_has_role regexp_matches regexp_split_to_array
    regexp_split_to_table rpad string_to_array substr substring`,
  ],
  [[3, 4], `has_column_privilege`],
  [[6, 7], `make_timestamptz`],
  [[1, 2, 3], `lag lead`],
  [[3, 4, 5, 6], `regexp_replace`],
];

export const NAMESAKES: ReadonlyMap<string, readonly number[]> = new Map(
  BY_ARGUMENT_COUNTS.flatMap(([counts, names]) => names.split(/\s+/).map((name) => [name, counts] as const)),
);
