import { readsOnlyCatalog } from "../../catalog/index.js";
import { compile, isLongQuery, type PostgresStatement, type QueryPlan } from "../../sql/index.js";
import { unwrap, unwrapAll } from "../../sql/tree/nodes.js";
import type { Backend } from "../backend.js";
import { callsIn } from "../calls.js";
import { isVolatileScript } from "../context.js";
import { type Footprint, queryFootprint } from "../transaction/footprint.js";
import { evaluatedRows } from "./catalog-query.js";
import type { Command, Request, Result } from "./command.js";
import { read, write } from "./execution.js";
import { isKeepable, keptAnswer } from "./kept-answers.js";
import { nativeCommand } from "./native.js";
import { type Needs, needsOfPlan } from "./needs.js";
import { withTemplates } from "./oid-templates.js";
import { countingTag } from "./tags.js";
import { innerText } from "./wrappers.js";
import { runPlan } from "./write-plan.js";

const LOCK_STRENGTHS: Readonly<Record<string, string>> = {
  LCS_FORKEYSHARE: "KEY SHARE",
  LCS_FORSHARE: "SHARE",
  LCS_FORNOKEYUPDATE: "NO KEY UPDATE",
  LCS_FORUPDATE: "UPDATE",
};

const TREE_BYTES_PER_CHARACTER = 8;

interface Facts {
  readonly footprint: Footprint;
  readonly needs: Needs;
  readonly keepable: boolean;
  /** It is offered to the catalog's evaluator before DuckDB. */
  readonly evaluable: boolean;
  /** Running it again has no effect. */
  readonly repeatable: boolean;
}

/** A plan serves several schemas only if it reads nothing of a user's, so its facts are the same in all. */
const knownFacts = new WeakMap<QueryPlan, Facts>();

const hasEffect = (name: string) => name === "nextval" || isVolatileScript(name);

function factsOf(backend: Backend, { node }: PostgresStatement, plan: QueryPlan): Facts {
  let facts = knownFacts.get(plan);
  if (!facts) {
    const snapshot = backend.schema.snapshot();
    const readsViews = plan.dependencies.some(({ oid }) => snapshot.objects.get(oid)?.kind === "view");
    const needs = needsOfPlan(plan, snapshot);
    const repeatable =
      !plan.volatile || (plan.writes.length === 0 && !readsViews && !callsIn(plan.sql).some(hasEffect));
    const keepable = !needs.clock && !isLongQuery(node) && isKeepable(backend, node, plan);
    facts = {
      footprint: queryFootprint(node, plan, snapshot),
      needs,
      keepable,
      repeatable,
      evaluable: readsOnlyCatalog(plan) || readsOnlyParameters(plan),
    };
    knownFacts.set(plan, facts);
  }
  return facts;
}

/** The trip to DuckDB's thread would take most of its time. */
function readsOnlyParameters({ parameters, dependencies, verbatim, bounded, volatile }: QueryPlan): boolean {
  return parameters.length > 0 && dependencies.length === 0 && verbatim.length === 0 && bounded && !volatile;
}

/** SELECT, INSERT, UPDATE, DELETE or MERGE, in whichever tier it belongs to. */
export function queryCommand(request: Request): Promise<Command> {
  return withTemplates(request, analyzeQuery);
}

async function analyzeQuery(request: Request): Promise<Command> {
  const { backend, statement, types } = request;
  const inDuckDb = () => nativeCommand({ ...request, statement: innerText(statement) });
  if (statement.tier === "duckdb") return nativeCommand(request);
  if (backend.passthrough) return inDuckDb();
  await (backend.portals.streaming ? backend.refresh() : backend.claimEngine());
  const plan = await compile(statement, types, backend.environment);
  if (plan.kind === "duckdb") return inDuckDb();

  const { footprint, needs, keepable, repeatable, evaluable } = factsOf(backend, statement, plan);
  const writes = plan.writes.length > 0 || plan.before.length > 0 || plan.after.length > 0;
  const refusedAs = readOnlyName(statement, plan);
  return {
    parameters: plan.parameters,
    columns: plan.columns,
    lasting: !plan.momentary,
    compiled: { sql: plan.sql, writes, plan },
    run(invocation): Promise<Result> {
      if (refusedAs) backend.checkWritable(refusedAs);
      const { sql, attempt, columns, bounded } = plan;
      const { values } = invocation;
      if (!writes) {
        const shortcut = evaluable ? () => evaluatedRows(backend, plan, values) : undefined;
        const reading = { sql, attempt, columns: () => columns ?? [], footprint, needs, bounded, repeatable, shortcut };
        const fresh = () => read(backend, invocation, reading);
        return keepable ? keptAnswer(backend, plan, values, fresh) : fresh();
      }
      const run = () => runPlan(backend, statement, plan, values);
      return write(backend, {
        tag: countingTag(plan.command),
        footprint,
        needs,
        size: sql.length + TREE_BYTES_PER_CHARACTER * statement.text.length,
        values,
        run,
      });
    },
  };
}

/** What a read-only transaction calls the statement in refusing it. Undefined if it may run there. */
function readOnlyName({ node }: PostgresStatement, { command, writes, dependencies }: QueryPlan): string | undefined {
  if (writes.some(({ relation }) => !relation.temporary) || (command !== "SELECT" && writes.length === 0))
    return command;
  const [lock] = isLongQuery(node) ? [] : unwrapAll(unwrap(node, "SelectStmt")?.lockingClause, "LockingClause");
  return lock && dependencies.length > 0 ? `SELECT FOR ${LOCK_STRENGTHS[lock.strength ?? ""]}` : undefined;
}
