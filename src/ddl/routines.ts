/** `LANGUAGE sql` functions. The resolver writes the body in place of each call. */

import type { CreateFunctionStmt, DefElem, FunctionParameter, Node, TypeName } from "@pgsql/types";
import type { RoutineDef, RoutineParameterDef } from "../catalog/model.js";
import { identifier } from "../catalog/names/identifiers.js";
import { PgError, SqlState } from "../errors.js";
import { polymorphicName, variadicElement } from "../sql/functions/signature.js";
import { compile, isQuery, parse, parseStored } from "../sql/index.js";
import { items, names, required, unwrap, unwrapAll } from "../sql/tree/nodes.js";
import { recordOf } from "../types/index.js";
import { type DdlContext, type Handlers, unsupported } from "./context.js";
import { creationSchema, nameOfParts, search } from "./lookup.js";
import { findRoutine, found, tagFor } from "./objects.js";
import { optionsByName, optionText } from "./options.js";
import { recompileCallers } from "./recompile.js";
import { checkPolymorphism, routineType } from "./routine-types.js";
import { deparse } from "./text/deparse.js";
import { withoutLocation } from "./text/expressions.js";
import { qualifiedQuery } from "./text/queries.js";
import { recompileDomains } from "./types/replace.js";

const ONE_SELECT = "Write the function in LANGUAGE sql, with one SELECT as its body.";

/** These change how fast a query is, and not what it gives. */
const TUNING_SETTINGS = /^(enable_|jit|max_parallel|plan_cache_mode)|_(mem|cost|limit)$/;

function invalid(message: string, hint?: string): PgError {
  return new PgError(SqlState.invalidFunctionDefinition, message, { hint });
}

function inputsOf(context: DdlContext, parameters: readonly FunctionParameter[]): RoutineParameterDef[] {
  if (parameters.some(({ mode, defexpr }) => defexpr && mode === "FUNC_PARAM_OUT"))
    throw invalid("only input parameters can have default values");
  const inputs = parameters
    .filter(({ mode }) => mode !== "FUNC_PARAM_OUT" && mode !== "FUNC_PARAM_TABLE")
    .map(({ name, argType, defexpr, mode }) => ({
      name,
      type: routineType(context, argType),
      default: defexpr && deparse(defexpr),
      ...(mode === "FUNC_PARAM_VARIADIC" && { variadic: true }),
    }));
  if (inputs.slice(0, -1).some(({ variadic }) => variadic))
    throw invalid("VARIADIC parameter must be the last input parameter");
  if (inputs.some(({ variadic, type }) => variadic && !variadicElement(type)))
    throw invalid("VARIADIC parameter must be an array");
  const twice = inputs.find(({ name }, index) => name && inputs.findIndex((other) => other.name === name) < index);
  if (twice) throw invalid(`parameter name "${twice.name}" used more than once`);
  if (inputs.some((input, index) => input.default === undefined && inputs[index - 1]?.default !== undefined)) {
    throw invalid("input parameters after one with a default value must also have defaults");
  }
  return inputs;
}

function resultOf(context: DdlContext, parameters: readonly FunctionParameter[], returnType: TypeName | undefined) {
  const outputs = parameters.filter(({ mode = "" }) => /OUT$|TABLE$/.test(mode));
  const fields = outputs.map(({ name, argType }, index) => ({
    name: name ?? `column${index + 1}`,
    type: routineType(context, argType),
  }));
  const twice = fields.find(({ name }, index) => fields.findIndex((other) => other.name === name) < index);
  if (twice) throw invalid(`parameter name "${twice.name}" used more than once`);
  const returnsSet = returnType?.setof ?? false;
  const [first, second] = fields;
  if (first) {
    const kind = outputs[0]?.mode === "FUNC_PARAM_TABLE" ? "table" : "out";
    // One output gives a plain value, but names the column of a set.
    return second || returnsSet
      ? ({ returns: recordOf(fields), returnsSet, outputs: kind } as const)
      : { returns: first.type, returnsSet, outputName: outputs[0]?.name };
  }
  if (!returnType) throw invalid("function result type must be specified");
  const returns = routineType(context, returnType);
  const name = nameOfParts(names(returnType.names));
  const relation = returns.fields && search(context, name, (schema) => context.snapshot.relation(schema, name.name));
  return { returns, returnsSet, returnsTypeOid: relation && "typeOid" in relation ? relation.typeOid : undefined };
}

async function bodyOf({ sql_body }: CreateFunctionStmt, written: string | undefined) {
  if (sql_body && written !== undefined) throw invalid("duplicate function body specified");
  const returned = unwrap(sql_body, "ReturnStmt")?.returnval;
  if (returned)
    return { source: `RETURN ${deparse(returned)}`, body: `SELECT ${deparse(returned)}`, standardBody: true };
  if (sql_body) {
    const body = deparse(onlySelect(items(items(sql_body)[0])));
    return { source: `BEGIN ATOMIC\n ${body};\nEND`, body, standardBody: true };
  }
  if (written === undefined) throw invalid("no function body specified");
  const statements = await parse(written).catch((error) => Promise.reject(withoutLocation(error)));
  const nodes = statements.map((statement) => {
    if (statement.tier === "postgres") return statement.node;
    throw withoutLocation(
      statement.syntaxError ?? unsupported("DuckDB's syntax in a function is", "Use CREATE MACRO."),
    );
  });
  onlySelect(nodes);
  return { source: written, body: required(statements[0]).text };
}

function onlySelect([node, second]: readonly Node[]): Node {
  const returned = unwrap(node, "ReturnStmt")?.returnval;
  if (returned && !second) return parseStored(`SELECT ${deparse(returned)}`);
  if (node && !second && "SelectStmt" in node && isQuery(node)) return node;
  throw unsupported("a function whose body is not one SELECT is", ONE_SELECT);
}

/** A function's options but its SET clauses, which can be many. */
function optionsOf(nodes: readonly Node[] = []): ReadonlyMap<string, DefElem> {
  return optionsByName(nodes.filter((node) => unwrap(node, "DefElem")?.defname !== "set"));
}

/** The search path of a SET clause. The body runs as part of its caller's statement, so no other can apply. */
function ownSearchPath(context: DdlContext, nodes: readonly Node[] | undefined): readonly string[] | undefined {
  let path: readonly string[] | undefined;
  for (const { name = "", args, kind } of unwrapAll(nodes, "DefElem").flatMap(
    ({ arg }) => unwrap(arg, "VariableSetStmt") ?? [],
  )) {
    if (name === "search_path" && kind === "VAR_SET_VALUE")
      path = unwrapAll(args, "A_Const").map(({ sval }) => sval?.sval ?? "");
    else if (name === "search_path" && kind === "VAR_SET_CURRENT") path = context.environment.searchPath;
    else if (TUNING_SETTINGS.test(name)) context.warn(`a function's setting of "${name}" has no effect`);
    else if (!kind?.startsWith("VAR_RESET"))
      throw unsupported(`a function's own setting of "${name}" is`, "Set it in the session.");
  }
  return path;
}

/** With a search path of its own, or a standard body, a function reads the same tables whoever calls it. */
function boundBody(
  context: DdlContext,
  { body, standardBody }: Pick<RoutineDef, "body" | "standardBody">,
  nodes?: readonly Node[],
) {
  const path = ownSearchPath(context, nodes);
  if (!path && !standardBody) return body;
  context.searchPath = standardBody ? undefined : path;
  const text = qualifiedQuery(context, parseStored(body));
  context.searchPath = undefined;
  return text;
}

function behaviorOf(context: DdlContext, options: ReadonlyMap<string, DefElem>, old?: RoutineDef) {
  const text = (name: string) => optionText(options.get(name) ?? {});
  if (options.has("window")) throw unsupported("window functions in SQL are", ONE_SELECT);
  if (text("security") === "true")
    context.warn("SECURITY DEFINER has no effect", { detail: "The function runs with its caller's rights." });
  return {
    strict: options.has("strict") ? text("strict") === "true" : (old?.strict ?? false),
    volatility: (text("volatility")?.[0] ?? old?.volatility ?? "v") as RoutineDef["volatility"],
  };
}

function namesake(
  { snapshot }: DdlContext,
  { schema, name, parameters }: Pick<RoutineDef, "schema" | "name" | "parameters">,
) {
  const signature = (list: readonly RoutineParameterDef[]) => String(list.map(({ type }) => type.pg.oid));
  return snapshot.routines(schema, name).find((other) => signature(other.parameters) === signature(parameters));
}

export function requireFreeSignature(context: DdlContext, routine: RoutineDef): void {
  if (!namesake(context, routine)) return;
  const types = routine.parameters.map(({ type }) => type.pg.sqlName).join(", ");
  throw new PgError(
    SqlState.duplicateFunction,
    `function ${routine.name}(${types}) already exists in schema "${routine.schema}"`,
  );
}

function checkReplacement(old: RoutineDef, next: RoutineDef): void {
  const hint = `Use DROP FUNCTION ${identifier(old.name)}(${old.parameters.map(({ type }) => type.pg.sqlName)}) first.`;
  const result = ({ returns, returnsSet }: RoutineDef) =>
    JSON.stringify([returnsSet, returns.pg.oid, returns.fields?.map(({ name, type }) => [name, type.pg.oid])]);
  if (result(old) !== result(next)) throw invalid("cannot change return type of existing function", hint);
  for (const [index, { name, default: fallback }] of old.parameters.entries()) {
    const parameter = next.parameters[index];
    if (name !== undefined && name !== parameter?.name)
      throw invalid(`cannot change name of input parameter "${name}"`, hint);
    if (fallback && !parameter?.default) throw invalid("cannot remove parameter defaults from existing function", hint);
  }
}

/** Compiles a call, which finds the faults that PostgreSQL finds with `check_function_bodies`. */
async function checkBody(context: DdlContext, { schema, name, parameters }: RoutineDef): Promise<void> {
  // A polymorphic body has no meaning until it is called.
  if (context.transaction.host.checksBodies?.() === false || parameters.some(({ type }) => polymorphicName(type)))
    return;
  const args = parameters.map(({ variadic }, index) => `${variadic ? "VARIADIC " : ""}$${index + 1}`);
  const text = `SELECT ${identifier(schema)}.${identifier(name)}(${args.join(", ")}) IS NULL`;
  const types = parameters.map(({ type }) => type);
  const plan = await compile({ node: parseStored(text), text }, types, context.environment).catch((error) => {
    // Another function's defaults can make the call itself ambiguous.
    if (error instanceof PgError && error.code === SqlState.ambiguousFunction && !error.fields.where) return undefined;
    throw withoutLocation(error);
  });
  if (!plan) return;
  if (plan.kind === "duckdb") throw unsupported("DuckDB's syntax in a function is", "Use CREATE MACRO.");
  if (plan.writes.length > 0) throw unsupported("a function that writes is", ONE_SELECT);
}

async function followRoutine(context: DdlContext, oid: number): Promise<void> {
  await recompileDomains(context, oid);
  await recompileCallers(context, oid);
}

export const routineHandlers: Handlers = {
  async CreateFunctionStmt(context, statement) {
    if (statement.is_procedure)
      throw unsupported("procedures are", "Send the statements from the client, in a transaction.");
    const options = optionsOf(statement.options);
    const language = optionText(options.get("language") ?? {}) ?? (statement.sql_body && "sql");
    if (language === undefined) throw invalid("no language specified");
    if (language.toLowerCase() !== "sql") throw unsupported(`language "${language}" is`, ONE_SELECT);
    const written = nameOfParts(names(statement.funcname));
    const schema = await creationSchema(context, written);
    const declared = unwrapAll(statement.parameters, "FunctionParameter");
    const signature = { schema, name: written.name, parameters: inputsOf(context, declared) };
    const old = namesake(context, signature);
    if (old && !statement.replace) {
      throw new PgError(SqlState.duplicateFunction, `function "${old.name}" already exists with same argument types`);
    }
    const definition = await bodyOf(statement, names(items(options.get("as")?.arg))[0]);
    const routine: RoutineDef = {
      kind: "routine",
      oid: old?.oid ?? context.newOid(),
      comment: old?.comment,
      ...signature,
      ...resultOf(context, declared, statement.returnType),
      ...behaviorOf(context, options),
      ...definition,
      body: boundBody(context, definition, statement.options),
    };
    checkPolymorphism(
      routine.parameters.map(({ type }) => type),
      routine.returns,
    );
    if (old) {
      checkReplacement(old, routine);
      await context.lock(old);
    }
    await checkBody(context, context.put(routine));
    if (old) await followRoutine(context, routine.oid);
    return "CREATE FUNCTION";
  },

  async AlterFunctionStmt(context, { objtype, func, actions }) {
    const old = found(findRoutine(context, func));
    await context.lock(old);
    context.put({ ...old, ...behaviorOf(context, optionsOf(actions), old), body: boundBody(context, old, actions) });
    await followRoutine(context, old.oid);
    return tagFor("ALTER", objtype);
  },
};
