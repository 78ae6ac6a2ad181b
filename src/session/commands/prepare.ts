import type { CreateTableAsStmt, ExecuteStmt, Node, PrepareStmt } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { compileExpression, isQuery, resolveType } from "../../sql/index.js";
import { hasDomainRules } from "../../sql/resolve/domains.js";
import { locationOf, unwrap, unwrapAll } from "../../sql/tree/nodes.js";
import { formatText, formatType, parseText, T, type TypedDatum, type ValueType } from "../../types/index.js";
import type { Backend } from "../backend.js";
import type { Portal } from "../portal.js";
import type { PreparedStatement } from "../prepared.js";
import { analysis, commandOf } from "../preparing.js";
import { type Command, type Handlers, type Request, utility } from "./command.js";
import { ddlCommand } from "./ddl.js";
import { queryCommand } from "./query.js";
import { innerQuery } from "./wrappers.js";

async function prepareInSql({ name = "", argtypes, query }: PrepareStmt, request: Request): Promise<string> {
  const { backend, source } = request;
  await backend.refresh();
  const declared = unwrapAll(argtypes, "TypeName").map((typeName) => {
    const type = resolveType(typeName, backend.environment);
    return type.pg.oid === T.unknown.pg.oid ? undefined : type;
  });
  const statement = innerQuery(request.statement, query);
  const analyze = (types: Request["types"]) =>
    statement.tier === "postgres" && !isQuery(statement.node)
      ? ddlCommand(statement, { ...request, statement, types })
      : queryCommand({ ...request, statement, types });
  backend.statements.add(name, await analysis(backend, { statement, source, fromSql: true, analyze }, declared));
  return "PREPARE";
}

/** The command and values that an EXECUTE stands for. */
export async function resolveExecute(
  backend: Backend,
  { name = "", params = [] }: ExecuteStmt,
): Promise<{ prepared: PreparedStatement; command: Command; values: TypedDatum[] }> {
  const prepared = backend.statements.get(name);
  const { parameters } = prepared;
  if (parameters.length > 0 && params.length !== parameters.length) {
    throw new PgError(SqlState.syntaxError, `wrong number of parameters for prepared statement "${name}"`, {
      detail: `Expected ${parameters.length} parameters but got ${params.length}.`,
    });
  }
  await backend.claimEngine();
  const values: TypedDatum[] = [];
  for (const [index, node] of params.slice(0, parameters.length).entries()) {
    values.push(await evaluate(backend, node, parameters[index] ?? T.text, index + 1));
  }
  const command = await commandOf(backend, prepared, values).catch(withoutLocation);
  return { prepared, command, values };
}

/** An argument goes through its text, which gives a numeric its own scale as Bind would. */
async function evaluate(backend: Backend, node: Node, type: ValueType, number: number): Promise<TypedDatum> {
  const { environment } = backend;
  const constant = unwrap(node, "A_Const");
  const location = locationOf(node);
  try {
    // A domain's constraints are part of the cast to it.
    const plain = !hasDomainRules(type);
    if (plain && constant?.isnull) return { datum: null, type };
    if (plain && constant?.sval) return parseText(constant.sval.sval ?? "", type, environment.settings);
    const options = { environment, place: "EXECUTE parameter" };
    const given = await compileExpression(node, options);
    const value =
      plain && given.type.pg.oid === type.pg.oid
        ? given
        : await compileExpression(node, { ...options, target: type, column: "" }).catch((error) => {
            throw error?.code === SqlState.datatypeMismatch ? wrongType(number, given.type, type) : error;
          });
    const datum = (await backend.connection.rows(`SELECT ${value.sql}`))[0]?.[0] ?? null;
    if (datum === null || !value.type.decimal) return { datum, type: value.type };
    return parseText(formatText(datum, value.type, environment.settings), type, environment.settings);
  } catch (error) {
    throw error instanceof PgError ? error.with({ location }) : error;
  }
}

function wrongType(number: number, given: ValueType, expected: ValueType): PgError {
  const types = `of type ${formatType(given)} cannot be coerced to the expected type ${formatType(expected)}`;
  return new PgError(SqlState.datatypeMismatch, `parameter $${number} ${types}`, {
    hint: "You will need to rewrite or cast the expression.",
  });
}

/** A place in the text of the PREPARE means nothing in that of the EXECUTE. */
function withoutLocation(error: unknown): never {
  if (!(error instanceof PgError)) throw error;
  throw new PgError(error.code, error.message, { ...error.fields, location: undefined, position: undefined });
}

async function createAsExecute(
  node: CreateTableAsStmt,
  execute: ExecuteStmt,
  request: Request,
  portal: Portal,
): Promise<string> {
  const { prepared, command, values } = await resolveExecute(request.backend, execute);
  if (prepared.statement?.tier !== "postgres" || command.compiled?.plan?.command !== "SELECT") {
    throw new PgError(SqlState.wrongObjectType, "prepared statement is not a SELECT");
  }
  const statement = { ...prepared.statement, node: { CreateTableAsStmt: { ...node, query: prepared.statement.node } } };
  const create = await ddlCommand(statement, { ...request, statement, types: values.map(({ type }) => type) });
  return (await create.run({ values, portal }).catch(withoutLocation)).tag;
}

/** The prepared statements that are being executed, since Parse can prepare an EXECUTE of itself. */
const executing = new WeakSet<PreparedStatement>();

export const prepareHandlers: Handlers = {
  PrepareStmt: (node, request) => utility(() => prepareInSql(node, request)),

  ExecuteStmt: (node, { backend }) => ({
    parameters: [],
    columns: backend.statements.find(node.name ?? "")?.columns ?? null,
    changesColumns: true,
    async run({ portal }) {
      const { prepared, command, values } = await resolveExecute(backend, node);
      if (executing.has(prepared)) throw new PgError(SqlState.statementTooComplex, "stack depth limit exceeded");
      executing.add(prepared);
      try {
        portal.expectColumns(command.columns);
        return await command.run({ values, portal });
      } catch (error) {
        return withoutLocation(error);
      } finally {
        executing.delete(prepared);
      }
    },
  }),

  CreateTableAsStmt(node, request) {
    const execute = unwrap(node.query, "ExecuteStmt");
    return execute && utility(({ portal }) => createAsExecute(node, execute, request, portal));
  },

  DeallocateStmt: ({ name }, { backend: { statements } }) =>
    utility(() => {
      if (name === undefined) statements.removeNamed();
      else if (statements.get(name)) statements.remove(name);
      return name === undefined ? "DEALLOCATE ALL" : "DEALLOCATE";
    }),
};
