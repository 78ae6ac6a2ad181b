/** DuckDB's plan, under the property names of PostgreSQL's EXPLAIN. */
export interface PlanNode {
  readonly type: string;
  readonly relation?: string;
  /** A hundredth for each row that the node and those below it are expected to produce: DuckDB has no costs. */
  readonly cost: number;
  readonly rows: number;
  readonly actual?: { readonly milliseconds: number; readonly rows: number };
  readonly details: Readonly<Record<string, string | readonly string[]>>;
  readonly children: readonly PlanNode[];
}

/** One operator of DuckDB's `EXPLAIN (FORMAT JSON)`. With ANALYZE the name has another key, and there are timings. */
interface Operator {
  readonly name?: string;
  readonly operator_name?: string;
  readonly cpu_time?: number;
  readonly operator_cardinality?: number;
  readonly extra_info?: Readonly<Record<string, string | readonly string[]>>;
  readonly children?: readonly Operator[];
}

const COST_PER_ROW = 0.01;

const NODE_TYPES: Readonly<Record<string, string>> = {
  DUMMY_SCAN: "Result",
  EMPTY_RESULT: "Result",
  HASH_GROUP_BY: "HashAggregate",
  PERFECT_HASH_GROUP_BY: "HashAggregate",
  UNGROUPED_AGGREGATE: "Aggregate",
  ORDER_BY: "Sort",
  STREAMING_LIMIT: "Limit",
  NESTED_LOOP_JOIN: "Nested Loop",
  WINDOW: "WindowAgg",
  UNION: "Append",
};

const DETAIL_NAMES: Readonly<Record<string, string>> = {
  Filters: "Filter",
  Projections: "Output",
  "Order By": "Sort Key",
  Groups: "Group Key",
};

function titleCase(name: string): string {
  return name
    .trim()
    .toLowerCase()
    .replaceAll("_", " ")
    .replace(/\b\w/g, (letter) => letter.toUpperCase());
}

/** Undefined where DuckDB gave no plan. */
export function readPlan(json: string): PlanNode | undefined {
  const parsed: Operator | readonly Operator[] = JSON.parse(json);
  const root = "length" in parsed ? parsed[0] : parsed.children?.[0]?.children?.[0];
  return root && planNode(root);
}

function planNode(operator: Operator): PlanNode {
  const name = (operator.name ?? operator.operator_name ?? "").trim();
  const children = (operator.children ?? []).map(planNode);
  const { Table: table, Type: _, "Estimated Cardinality": estimate, ...details } = operator.extra_info ?? {};
  const inherited = name === "UNGROUPED_AGGREGATE" ? 1 : (children[0]?.rows ?? 1);
  const rows = Math.max(1, Math.min(Number(estimate) || inherited, Number(details.Top) || Number.POSITIVE_INFINITY));
  const { cpu_time: seconds, operator_cardinality: actualRows = 0 } = operator;
  return {
    type: NODE_TYPES[name] ?? titleCase(name),
    relation: typeof table === "string" ? table.split(".").at(-1)?.replaceAll('"', "") : undefined,
    cost: children.reduce((sum, child) => sum + child.cost, rows * COST_PER_ROW),
    rows,
    actual: seconds === undefined ? undefined : { milliseconds: seconds * 1000, rows: actualRows },
    details: Object.fromEntries(
      Object.entries(details).flatMap(([key, value]) => (value.length > 0 ? [[DETAIL_NAMES[key] ?? key, value]] : [])),
    ),
    children,
  };
}

/** For a write that takes several statements, which cannot be planned without running the first. */
export function opaquePlan(command: string, relation: string | undefined): PlanNode {
  return { type: titleCase(command), relation, cost: COST_PER_ROW, rows: 1, details: {}, children: [] };
}
