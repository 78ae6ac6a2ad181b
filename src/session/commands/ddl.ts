import type { Node } from "@pgsql/types";
import { DuckDbSyntax, findAll, isQuery, type PostgresStatement } from "../../sql/index.js";
import { bodyOf, type Tag, tagOf, unwrap, unwrapAll } from "../../sql/tree/nodes.js";
import type { ValueType } from "../../types/index.js";
import type { Backend } from "../backend.js";
import { ANYTHING } from "../transaction/commit-log.js";
import { type Footprint, NO_FOOTPRINT, UNKNOWN_FOOTPRINT } from "../transaction/footprint.js";
import type { Command, Request } from "./command.js";
import { nativeCommand } from "./native.js";
import { queryCommand } from "./query.js";
import { commandName } from "./tags.js";

const DEFINES: Footprint = { ...NO_FOOTPRINT, changes: ["schema"] };
const REPLACES_ROWS: Footprint = { ...NO_FOOTPRINT, changes: [ANYTHING] };
const FILLS_TABLE: Footprint = { ...DEFINES, reads: [ANYTHING] };

/** The rest neither read nor change any table's rows. */
const FOOTPRINTS: { readonly [K in Tag]?: Footprint } = {
  AlterTableStmt: REPLACES_ROWS,
  TruncateStmt: REPLACES_ROWS,
  CreateTableAsStmt: FILLS_TABLE,
  SelectStmt: FILLS_TABLE,
  RefreshMatViewStmt: UNKNOWN_FOOTPRINT,
};

/** These write nothing. */
const UPKEEP = new Set<Tag>(["LockStmt", "VacuumStmt", "ReindexStmt", "ClusterStmt", "ConstraintsSetStmt"]);

export async function ddlCommand(statement: PostgresStatement, request: Request): Promise<Command> {
  const { backend } = request;
  const { node, text } = statement;
  return {
    parameters: await parametersOf(statement, request),
    columns: null,
    async run(invocation) {
      checkPlace(backend, node, text);
      await backend.claimEngine();
      let tag = "";
      const run = async () => {
        tag = await backend.schema.execute({
          statement,
          parameters: invocation.values,
          recorded: backend.transaction.recorded,
        });
        return tag;
      };
      try {
        const footprint = FOOTPRINTS[tagOf(node)] ?? (UPKEEP.has(tagOf(node)) ? NO_FOOTPRINT : DEFINES);
        const kind = UPKEEP.has(tagOf(node)) ? "detached" : "definition";
        await backend.transaction.write({ footprint, kind, run, bytes: () => text.length });
        return { tag };
      } catch (error) {
        if (!(error instanceof DuckDbSyntax)) throw error;
        await backend.transaction.engine.restore(backend.transaction.engine.mark);
        return (await nativeCommand(request)).run(invocation);
      }
    },
  };
}

/** Only CREATE TABLE AS takes parameters. */
async function parametersOf(statement: PostgresStatement, request: Request): Promise<readonly ValueType[]> {
  const query = unwrap(statement.node, "CreateTableAsStmt")?.query;
  if (!query || !isQuery(query) || findAll(query, "ParamRef").length === 0) return [];
  return (await queryCommand({ ...request, statement: { ...statement, node: query } })).parameters;
}

/** Refuses what PostgreSQL refuses in this kind of transaction. */
function checkPlace(backend: Backend, node: Node, text: string): void {
  const { transaction } = backend;
  const tag = tagOf(node);
  const name = unwrap(node, "CreateTableAsStmt")?.objtype === "OBJECT_TABLE" ? "CREATE TABLE AS" : commandName(text);
  if (!UPKEEP.has(tag)) backend.checkWritable(name);
  if (tag === "LockStmt") transaction.requireBlock(name);
  if (tag === "ConstraintsSetStmt") transaction.warnOutsideBlock("SET CONSTRAINTS");
  if (unwrap(node, "VacuumStmt")?.is_vacuumcmd) transaction.forbidBlock(name);
  const reindexOptions = unwrapAll(unwrap(node, "ReindexStmt")?.params, "DefElem");
  const concurrent = "concurrent" in bodyOf(node) || reindexOptions.some(({ defname }) => defname === "concurrently");
  if (concurrent && tag !== "RefreshMatViewStmt") transaction.forbidBlock(`${name} CONCURRENTLY`);
}
