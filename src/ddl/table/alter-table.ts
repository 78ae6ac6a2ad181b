import type { AlterTableCmd, Constraint } from "@pgsql/types";
import type { ConstraintDef, TableDef } from "../../catalog/model.js";
import { PgError, SqlState } from "../../errors.js";
import { findAll } from "../../sql/index.js";
import { items, lastName, required, unwrap, unwrapAll } from "../../sql/tree/nodes.js";
import { changeOwner } from "../access.js";
import { type DdlContext, type Handlers, unsupported } from "../context.js";
import { dropItems } from "../drop.js";
import { requireDomains } from "../integrity/domains.js";
import { markRowsChecked } from "../integrity/rows.js";
import { requireDistinctKeys, requireNoNulls, validateConstraint } from "../integrity/validation.js";
import { getColumn, indexOf, notA, optionalTarget, type Target, wordFor } from "../lookup.js";
import { RELATION_WORDS, tagFor } from "../objects.js";
import { storageOptions } from "../options.js";
import { recompileWholeRowReaders } from "../recompile.js";
import { alterComposite } from "../types/composites.js";
import { checkViewOptions, setViewDefault } from "../views.js";
import { type Action, addColumn, COLUMN_ACTIONS } from "./alter-column.js";
import { alterTypes } from "./alter-type.js";
import { constraintsOfColumn } from "./columns.js";
import { defineConstraint, missingConstraint } from "./constraints.js";
import { alterStorage } from "./storage.js";

async function addConstraint(context: DdlContext, table: TableDef, node: Constraint): Promise<void> {
  const { transaction } = context;
  const after = await defineConstraint(context, table, node);
  const added = required(after.constraints.at(-1));
  const index = indexOf(after, added);
  if (index) await requireDistinctKeys(transaction, table, index);
  for (const [position, column] of table.columns.entries()) {
    if (!column.notNull && after.columns[position]?.notNull) await requireNoNulls(transaction, table, column);
  }
  await validateConstraint(transaction, after, added);
  await alterStorage(context, table, after);
  // The rows that the transaction has inserted are as old to it as the others.
  if (added.notValid) await markRowsChecked(transaction, after);
}

function getConstraint(table: TableDef, name: string): ConstraintDef {
  const constraint = table.constraints.find((each) => each.name === name);
  if (!constraint) throw missingConstraint(table, name);
  return constraint;
}

export function replaceConstraint(table: TableDef, constraint: ConstraintDef): TableDef {
  return { ...table, constraints: table.constraints.map((each) => (each.oid === constraint.oid ? constraint : each)) };
}

/** For what tunes PostgreSQL's storage, planner or replication, none of which is there. */
function ignored(clause: string, ofColumn = false): Action {
  return async (context, table, { name }) => {
    if (ofColumn && name !== undefined) getColumn(table, name);
    context.warn(`${clause} has no effect`);
  };
}

/** For what asks for the state that every table is in. */
const alreadySo: Action = async () => {};

function refused(what: string, hint: string): Action {
  return () => Promise.reject(unsupported(what, hint));
}

const keepsForeignKeys: Action = async (context, table) => {
  if (
    table.constraints.some(({ kind }) => kind === "foreignKey") ||
    context.snapshot.references(table.oid).length > 0
  ) {
    context.warn(`the foreign keys of table "${table.name}" stay enforced`, {
      hint: "Make them DEFERRABLE, or drop them and add them again afterwards.",
    });
  }
};

const rowSecurity = refused("row-level security is", "Give the user a database of its own, or a read-only account.");

const ACTIONS: Readonly<Record<string, Action>> = {
  ...COLUMN_ACTIONS,
  AT_AddConstraint: (context, table, { def }) => addConstraint(context, table, required(unwrap(def, "Constraint"))),

  async AT_DropConstraint(context, table, { name = "", missing_ok, behavior }) {
    const constraint = table.constraints.find((each) => each.name === name);
    if (constraint) await dropItems(context, [{ kind: "constraint", table, constraint }], behavior === "DROP_CASCADE");
    else context.skipOrThrow(missing_ok, missingConstraint(table, name));
  },

  async AT_ValidateConstraint(context, table, { name = "" }) {
    const constraint = getConstraint(table, name);
    if ("indexOid" in constraint) {
      const message = `constraint "${name}" of relation "${table.name}" is not a foreign key or check constraint`;
      throw new PgError(SqlState.wrongObjectType, message);
    }
    if (!constraint.notValid) return;
    const valid = { ...constraint, notValid: undefined };
    await validateConstraint(context.transaction, table, valid);
    context.put(replaceConstraint(table, valid));
  },

  async AT_AlterConstraint(context, table, { def }) {
    const { conname = "", deferrable, initdeferred, alterEnforceability } = required(unwrap(def, "ATAlterConstraint"));
    const constraint = getConstraint(table, conname);
    if (constraint.kind !== "foreignKey") {
      throw new PgError(
        SqlState.wrongObjectType,
        `constraint "${conname}" of relation "${table.name}" is not a foreign key constraint`,
      );
    }
    if (alterEnforceability || constraint.inEngine)
      throw unsupported("this change to a constraint is", "Drop it and add it again.");
    context.put(replaceConstraint(table, { ...constraint, deferrable, initiallyDeferred: initdeferred }));
  },

  AT_SetLogged: async (context, table) => context.put({ ...table, unlogged: undefined }),
  AT_SetUnLogged: async (context, table) => context.put({ ...table, unlogged: true }),
  AT_SetStatistics: ignored("SET STATISTICS", true),
  AT_SetOptions: ignored("a column's option", true),
  AT_SetStorage: ignored("SET STORAGE", true),
  AT_SetCompression: ignored("SET COMPRESSION", true),
  AT_ClusterOn: ignored("CLUSTER ON"),
  AT_SetAccessMethod: ignored("SET ACCESS METHOD"),
  AT_SetTableSpace: ignored("SET TABLESPACE"),
  AT_ReplicaIdentity: ignored("REPLICA IDENTITY"),
  AT_ResetOptions: alreadySo,
  AT_DropCluster: alreadySo,
  AT_DropOids: alreadySo,
  AT_DisableRowSecurity: alreadySo,
  AT_NoForceRowSecurity: alreadySo,
  AT_EnableTrigAll: alreadySo,
  AT_EnableTrigUser: alreadySo,
  AT_DisableTrigUser: alreadySo,
  AT_DisableTrigAll: keepsForeignKeys,
  AT_EnableRowSecurity: rowSecurity,
  AT_ForceRowSecurity: rowSecurity,
};

/** PostgreSQL drops first, then changes types, then adds columns, then the rest, and foreign keys last. */
function passOf({ subtype = "AT_AddColumn", def }: AlterTableCmd): number {
  if (subtype.startsWith("AT_Drop") || (subtype === "AT_ColumnDefault" && !def)) return 0;
  if (subtype === "AT_AlterColumnType") return 1;
  if (subtype === "AT_AddColumn") return 2;
  if (subtype === "AT_SetNotNull") return 3;
  if (subtype === "AT_ValidateConstraint" || subtype === "AT_SetIdentity" || subtype === "AT_AlterConstraint") return 6;
  return unwrap(def, "Constraint")?.contype === "CONSTR_FOREIGN" ? 5 : 4;
}

function actionName({ subtype = "AT_AddColumn" }: AlterTableCmd): string {
  return subtype
    .slice("AT_".length)
    .replace(/\B[A-Z]/g, " $&")
    .toUpperCase();
}

async function alterTable(context: DdlContext, oid: number, commands: readonly AlterTableCmd[]): Promise<void> {
  const queue = [...commands];
  const retypings = commands.filter(({ subtype }) => subtype === "AT_AlterColumnType");
  // USING can read a column that the same statement drops.
  const read = retypings
    .flatMap(({ def }) => findAll(required(def), "ColumnRef"))
    .map(({ fields }) => lastName(fields));
  const pass = (command: AlterTableCmd) =>
    command.subtype === "AT_DropColumn" && read.includes(command.name ?? "") ? 1.5 : passOf(command);
  const next = () => queue.sort((a, b) => pass(a) - pass(b)).shift();
  for (let command = next(); command; command = next()) {
    const table = context.table(oid);
    if (command.subtype === "AT_AlterColumnType") {
      await alterTypes(context, table, [command, ...queue.splice(0, retypings.length - 1)]);
    } else if (command.subtype === "AT_AddColumn") {
      const column = required(unwrap(command.def, "ColumnDef"));
      if (!(await addColumn(context, table, column, command.missing_ok))) continue;
      const widened = context.table(oid);
      await requireDomains(context.transaction, widened, "true", false, widened.columns.slice(-1));
      await recompileWholeRowReaders(context, oid);
      queue.push(
        ...constraintsOfColumn(column).map(
          (node) => ({ subtype: "AT_AddConstraint", def: { Constraint: node } }) as const,
        ),
      );
    } else if (!alterAnyRelation(context, table, command)) {
      const action = ACTIONS[command.subtype ?? ""];
      if (!action) {
        throw unsupported(
          `ALTER TABLE action ${actionName(command)} is`,
          "Tables have no triggers, rules, partitions or inheritance.",
        );
      }
      await action(context, table, command);
    }
  }
}

/** The actions that every kind of relation takes. False for any other. */
function alterAnyRelation(context: DdlContext, target: Target, { subtype, def, newowner }: AlterTableCmd): boolean {
  if (subtype === "AT_ChangeOwner") {
    changeOwner(context, newowner);
    return true;
  }
  if (target.kind === "sequence" || (subtype !== "AT_SetRelOptions" && subtype !== "AT_ResetRelOptions")) return false;
  const changed = <Def extends { readonly options?: readonly string[] }>(old: Def): Def => ({
    ...old,
    options: storageOptions(items(def), old.options, subtype === "AT_ResetRelOptions"),
  });
  if (target.kind === "view") checkViewOptions(context, context.put(changed(target)));
  else if (target.kind === "table") context.put(changed(target));
  else
    context.put({
      ...target.table,
      indexes: target.table.indexes.map((each) => (each === target.index ? changed(each) : each)),
    });
  return true;
}

/** A materialized view takes only those that have no effect. */
const TUNING =
  /^AT_(Set(Statistics|Options|Storage|Compression|AccessMethod|TableSpace)|ResetOptions|ClusterOn|DropCluster)$/;

export const alterTableHandlers: Handlers = {
  async AlterTableStmt(context, { relation, cmds, objtype = "OBJECT_TABLE", missing_ok }) {
    const tag = tagFor("ALTER", objtype);
    if (objtype === "OBJECT_TYPE") {
      await alterComposite(context, relation, unwrapAll(cmds, "AlterTableCmd"));
      return tag;
    }
    const target = await optionalTarget(context, relation, missing_ok);
    if (!target) return tag;
    const word = wordFor(target);
    if (objtype !== "OBJECT_TABLE" && RELATION_WORDS[objtype] !== word)
      throw notA(target, RELATION_WORDS[objtype] ?? "foreign table");
    await context.lock(target.kind === "index" ? target.table : target);
    const commands = unwrapAll(cmds, "AlterTableCmd");
    if (target.kind === "table" && !target.query) {
      await alterTable(context, target.oid, commands);
      return tag;
    }
    for (const command of commands) {
      if (alterAnyRelation(context, required(await optionalTarget(context, relation, false)), command)) continue;
      const view = context.snapshot.objects.get(target.kind === "view" ? target.oid : 0);
      if (view?.kind === "view" && command.subtype === "AT_ColumnDefault") {
        await setViewDefault(context, view, command);
        continue;
      }
      const harmless = word === "sequence" ? /^AT_Set(Un)?Logged$/ : word === "view" ? undefined : TUNING;
      if (!harmless?.test(command.subtype ?? "")) {
        const message = `ALTER action ${actionName(command)} cannot be performed on relation "${target.name}"`;
        const detail = `This operation is not supported for ${word === "index" ? "indexes" : `${word}s`}.`;
        throw new PgError(SqlState.wrongObjectType, message, { detail });
      }
      context.warn(`${actionName(command)} has no effect`);
    }
    return tag;
  },
};
