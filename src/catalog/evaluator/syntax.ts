/** DuckDB's own parse tree, as `json_serialize_sql` gives it: the part of it that the evaluator knows. */

export interface TypeNode {
  readonly id: string;
  readonly type_info?: { readonly child_type?: TypeNode; readonly name?: string };
}

interface ExpressionFields {
  BETWEEN: { input: Expression; lower: Expression; upper: Expression };
  CASE: { case_checks: readonly { when_expr: Expression; then_expr: Expression }[]; else_expr: Expression };
  /** TRY_CAST is the same here, since a cast that fails is left to DuckDB. */
  CAST: { child: Expression; cast_type: TypeNode; try_cast?: boolean };
  COLUMN_REF: { column_names: readonly string[] };
  COMPARISON: { left: Expression; right: Expression };
  CONJUNCTION: { children: readonly Expression[] };
  CONSTANT: { value: { type: TypeNode; is_null: boolean; value?: unknown } };
  FUNCTION: {
    function_name: string;
    schema?: string;
    children?: readonly Expression[];
    filter?: Expression;
    order_bys?: { orders?: readonly Order[] };
    distinct?: boolean;
  };
  LAMBDA: { lhs: Expression; expr: Expression };
  OPERATOR: { children: readonly Expression[] };
  PARAMETER: { identifier: string };
  POSITIONAL_REFERENCE: { index: number };
  STAR: { relation_name?: string; exclude_list?: readonly string[]; expr?: Expression };
  SUBQUERY: { subquery_type: string; subquery: Statement; child?: Expression; comparison_type: string };
  WINDOW: { partitions?: readonly Expression[]; orders?: readonly Order[] };
}

export type ExpressionClass = keyof ExpressionFields;

export type Expression<Class extends ExpressionClass = ExpressionClass> = {
  [K in Class]: Readonly<{ class: K; type: string; alias?: string } & ExpressionFields[K]>;
}[Class];

export interface Order {
  readonly type: string;
  readonly null_order: string;
  readonly expression: Expression;
}

export type TableNode = Readonly<
  { alias?: string; column_name_alias?: readonly string[] } & (
    | { type: "EMPTY" }
    | { type: "BASE_TABLE"; table_name: string }
    | { type: "SUBQUERY"; subquery: Statement }
    | { type: "TABLE_FUNCTION"; function: Expression<"FUNCTION"> }
    | { type: "EXPRESSION_LIST"; values: readonly (readonly Expression[])[] }
    | { type: "JOIN"; left: TableNode; right: TableNode; condition?: Expression; join_type: string; ref_type: string }
  )
>;

export type Modifier = Readonly<
  | { type: "DISTINCT_MODIFIER"; distinct_on_targets?: readonly Expression[] }
  | { type: "ORDER_MODIFIER"; orders: readonly Order[] }
  | { type: "LIMIT_MODIFIER"; limit?: Expression; offset?: Expression }
>;

interface QueryFields {
  readonly modifiers?: readonly Modifier[];
  readonly cte_map?: { readonly map?: readonly { readonly key: string; readonly value: { query: Statement } }[] };
}

export interface SelectNode extends QueryFields {
  readonly type: "SELECT_NODE";
  readonly select_list: readonly Expression[];
  readonly from_table: TableNode;
  readonly where_clause?: Expression;
  readonly group_expressions?: readonly Expression[];
  readonly group_sets?: readonly (readonly number[])[];
  readonly aggregate_handling: string;
  readonly having?: Expression;
}

export interface SetOperationNode extends QueryFields {
  readonly type: "SET_OPERATION_NODE";
  readonly setop_type: string;
  /** True where it is left out. */
  readonly setop_all?: boolean;
  readonly left: QueryNode;
  readonly right: QueryNode;
}

export type QueryNode = SelectNode | SetOperationNode;

export interface Statement {
  readonly node: QueryNode;
}

/** The fields above, and those that do not bear on the answer. DuckDB leaves out a field that has its default. */
const KNOWN_FIELDS = new Set(
  `aggregate_handling alias case_checks cast_type child child_type children class column_name_alias column_names
  comparison_type condition cte_map distinct distinct_on_targets else_expr exclude_list expr expression filter
  from_table function function_name group_expressions group_sets having id identifier index input is_null join_type key
  left lhs limit lower map modifiers name node null_order offset order_bys orders partitions query ref_type
  relation_name right schema select_list setop_all setop_type subquery subquery_type table_name then_expr try_cast
  type type_info upper value values when_expr where_clause
  end error is_operator materialized named_param_map query_location scale start statements width`.split(/\s+/),
);

function isKnown(node: unknown): boolean {
  if (typeof node !== "object" || node === null) return true;
  if (Array.isArray(node)) return node.every(isKnown);
  return Object.entries(node).every(([field, value]) => KNOWN_FIELDS.has(field) && isKnown(value));
}

/** Undefined if the query uses anything that is not described here, such as QUALIFY or USING. */
export function readTree(json: string): QueryNode | undefined {
  const tree: { statements?: readonly Statement[] } = JSON.parse(json);
  return isKnown(tree) ? tree.statements?.[0]?.node : undefined;
}
