import type { DefElem, ExplainStmt, Node } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { isQuery, type Statement } from "../../sql/index.js";
import { unwrap, unwrapAll } from "../../sql/tree/nodes.js";
import { builtinType, parseBoolean, T, type TypedDatum } from "../../types/index.js";
import type { Backend } from "../backend.js";
import { opaquePlan, type PlanNode, readPlan } from "../explain/plan-tree.js";
import { type ExplainOptions, render } from "../explain/render.js";
import { Portal } from "../portal.js";
import { textRows } from "../rows/batch.js";
import { NO_FOOTPRINT } from "../transaction/footprint.js";
import { type Command, computedColumn, type Handlers, type Request } from "./command.js";
import { ddlCommand } from "./ddl.js";
import { nativeCommand } from "./native.js";
import { resolveExecute } from "./prepare.js";
import { queryCommand } from "./query.js";
import { commandName } from "./tags.js";
import { innerQuery, innerText } from "./wrappers.js";

const FORMATS = ["text", "json", "xml", "yaml"] as const;
const SWITCHES = new Set(["analyze", "verbose", "costs", "buffers", "wal", "settings", "timing", "summary"]);
/** What PostgreSQL assumes of a value without a fixed length. */
const VARIABLE_WIDTH = 32;

function optionText({ arg }: DefElem): string | undefined {
  const integer = unwrap(arg, "Integer");
  return integer ? String(integer.ival ?? 0) : unwrap(arg, "String")?.sval;
}

function readOptions(nodes: readonly Node[] | undefined): ExplainOptions {
  const on: Record<string, boolean | undefined> = {};
  let format: ExplainOptions["format"] = "text";
  for (const option of unwrapAll(nodes, "DefElem")) {
    const { defname: name = "", location } = option;
    const text = optionText(option);
    if (name === "format") {
      const known = FORMATS.find((each) => each === text);
      const message = `unrecognized value for EXPLAIN option "format": "${text}"`;
      if (!known) throw new PgError(SqlState.invalidParameterValue, message, { location });
      format = known;
      continue;
    }
    if (!SWITCHES.has(name))
      throw new PgError(SqlState.syntaxError, `unrecognized EXPLAIN option "${name}"`, { location });
    on[name] = parseBoolean(text ?? "on");
    if (on[name] === undefined) throw new PgError(SqlState.syntaxError, `${name} requires a Boolean value`);
  }
  const { analyze = false, verbose = false, costs = true, timing = analyze, summary = analyze } = on;
  const needy = analyze ? undefined : ["wal", "timing"].find((name) => on[name]);
  if (needy)
    throw new PgError(SqlState.invalidParameterValue, `EXPLAIN option ${needy.toUpperCase()} requires ANALYZE`);
  return { format, analyze, verbose, costs, timing, summary };
}

interface Subject {
  readonly statement: Statement;
  readonly command: Command;
  readonly values: readonly TypedDatum[];
}

async function planOf(backend: Backend, { statement, command, values }: Subject, analyze: boolean): Promise<PlanNode> {
  const { sql, plan } = command.compiled ?? {};
  const opaque = () =>
    opaquePlan(plan?.command ?? commandName(innerText(statement).text), plan?.writes[0]?.relation.name);
  if (sql === undefined || plan?.before.length) return opaque();
  await backend.claimEngine();
  await backend.transaction.read(NO_FOOTPRINT, false);
  const rows = await backend.connection.rows(`EXPLAIN (${analyze ? "ANALYZE, " : ""}FORMAT JSON) ${sql}`, values);
  await backend.running.settle();
  return (
    readPlan(String(rows.at(-1)?.[1])) ?? (analyze ? planOf(backend, { statement, command, values }, false) : opaque())
  );
}

/** A write goes the usual way, so that its constraints are checked. Only its total time is known then. */
async function runAndDiscard(backend: Backend, subject: Subject): Promise<number> {
  const formats = subject.command.columns?.map(() => 0 as const) ?? [];
  const portal = new Portal(backend, { ...subject, name: "", source: subject.statement.text, formats });
  let count = 0;
  try {
    await portal.execute(Number.POSITIVE_INFINITY, ({ from, to }) => {
      count += to - from;
    });
    return count;
  } finally {
    await portal.close();
  }
}

async function explanation(backend: Backend, subject: Subject, options: ExplainOptions): Promise<string[]> {
  const { columns, compiled } = subject.command;
  const profiled = options.analyze && compiled?.writes === false;
  const started = performance.now();
  let plan = await planOf(backend, subject, false);
  const planned = performance.now();
  if (profiled) plan = await planOf(backend, subject, true);
  else if (options.analyze) {
    const rows = await runAndDiscard(backend, subject);
    plan = { ...plan, actual: { rows, milliseconds: performance.now() - planned } };
  }
  const times = {
    "Planning Time": planned - started,
    ...(options.analyze && { "Execution Time": performance.now() - planned }),
  };
  const width = (columns ?? []).reduce(
    (sum, { type }) => sum + (type.pg.length > 0 ? type.pg.length : VARIABLE_WIDTH),
    0,
  );
  return render({ plan, width, times }, options);
}

async function explain(node: ExplainStmt, request: Request): Promise<Command> {
  const { backend } = request;
  if (backend.login.passthrough) return nativeCommand(request);
  const options = readOptions(node.options);
  const statement = innerQuery(request.statement, unwrap(node.query, "DeclareCursorStmt")?.query ?? node.query);
  const execute = statement.tier === "postgres" ? unwrap(statement.node, "ExecuteStmt") : undefined;
  const inner = { ...request, statement };
  const analyzed = execute
    ? { execute }
    : await (statement.tier === "postgres" && !isQuery(statement.node)
        ? ddlCommand(statement, inner)
        : queryCommand(inner));
  const type =
    (options.format === "json" || options.format === "xml" ? builtinType(options.format) : undefined) ?? T.text;
  const columns = [computedColumn({ name: "QUERY PLAN", type: { ...T.text, pg: type.pg } })];
  return {
    parameters: "execute" in analyzed ? [] : analyzed.parameters,
    columns,
    async run({ values }) {
      const subject =
        "execute" in analyzed ? await resolveExecute(backend, analyzed.execute) : { command: analyzed, values };
      const lines = await explanation(
        backend,
        { statement, command: subject.command, values: subject.values },
        options,
      );
      const rows = lines.map((line) => [line]);
      return { tag: "EXPLAIN", rows: textRows([{ name: "", type: T.text }], rows) };
    },
  };
}

export const explainHandlers: Handlers = { ExplainStmt: explain };
