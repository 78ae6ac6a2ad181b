import type { DefElem, Node } from "@pgsql/types";
import type { ColumnDef, SequenceDef, TableDef } from "../catalog/model.js";
import { chooseName } from "../catalog/store/index.js";
import { PgError, SqlState } from "../errors.js";
import { resolveType } from "../sql/index.js";
import { items, names, required, unwrap } from "../sql/tree/nodes.js";
import { parseText, T, type ValueType } from "../types/index.js";
import type { DdlContext, Handlers } from "./context.js";
import { claimName, getColumn, getTarget, nameOfParts, notA, optionalTarget, rangeSchema, targetIn } from "./lookup.js";
import { optionsByName, optionText } from "./options.js";
import { nativeSequence } from "./session-sequences.js";

type Options = ReadonlyMap<string, DefElem>;

const BITS = new Map([
  [T.int2.pg.oid, 15n],
  [T.int4.pg.oid, 31n],
  [T.int8.pg.oid, 63n],
]);

function invalid(message: string): PgError {
  return new PgError(SqlState.invalidParameterValue, message);
}

function rangeOf(type: ValueType): [bigint, bigint] {
  const bits = BITS.get(type.pg.oid);
  if (bits === undefined) throw invalid("sequence type must be smallint, integer, or bigint");
  return [-(2n ** bits), 2n ** bits - 1n];
}

/** The options laid over an earlier definition, or over the defaults: init_params in sequence.c. */
function settle(context: DdlContext, options: Options, type: ValueType, old?: SequenceDef) {
  const number = (name: string): bigint | undefined => {
    const text = optionText(options.get(name) ?? {});
    return text === undefined ? undefined : (parseText(text, T.int8, context.environment.settings).datum as bigint);
  };
  const [least, greatest] = rangeOf(type);
  const [oldLeast, oldGreatest] = rangeOf(old?.type ?? type);
  const increment = number("increment") ?? old?.increment ?? 1n;
  if (increment === 0n) throw invalid("INCREMENT must not be zero");
  // A limit that was the old type's becomes the new type's.
  const keptMax = old && !options.has("maxvalue") ? (old.max === oldGreatest ? greatest : old.max) : undefined;
  const keptMin = old && !options.has("minvalue") ? (old.min === oldLeast ? least : old.min) : undefined;
  const max = number("maxvalue") ?? keptMax ?? (increment > 0n ? greatest : -1n);
  const min = number("minvalue") ?? keptMin ?? (increment > 0n ? 1n : least);
  for (const [word, limit] of Object.entries({ MAXVALUE: max, MINVALUE: min })) {
    if (limit < least || limit > greatest) {
      throw invalid(`${word} (${limit}) is out of range for sequence data type ${type.pg.sqlName}`);
    }
  }
  if (min >= max) throw invalid(`MINVALUE (${min}) must be less than MAXVALUE (${max})`);
  const start = number("start") ?? old?.start ?? (increment > 0n ? min : max);
  const first =
    number("restart") ?? (old && !options.has("restart") ? context.sequences.position(old.oid).lastValue : start);
  for (const [word, value] of Object.entries({ START: start, RESTART: first })) {
    if (value < min) throw invalid(`${word} value (${value}) cannot be less than MINVALUE (${min})`);
    if (value > max) throw invalid(`${word} value (${value}) cannot be greater than MAXVALUE (${max})`);
  }
  const cache = number("cache") ?? old?.cache ?? 1n;
  if (cache <= 0n) throw invalid(`CACHE (${cache}) must be greater than zero`);
  const cycle = options.has("cycle") ? optionText(options.get("cycle") ?? {}) === "true" : (old?.cycle ?? false);
  const position = old && !options.has("restart") ? old : restarted(context, first);
  return { type, start, increment, min, max, cache, cycle, counter: position.counter, origin: position.origin };
}

export function restarted(context: DdlContext, lastValue: bigint): Pick<SequenceDef, "counter" | "origin"> {
  return { counter: context.newOid(), origin: { lastValue, isCalled: false } };
}

function declaredType(context: DdlContext, options: Options): ValueType | undefined {
  const typeName = unwrap(options.get("as")?.arg, "TypeName");
  return typeName && resolveType(typeName, context.environment);
}

/** The sequence behind a serial or identity column. */
export function createOwnedSequence(context: DdlContext, table: TableDef, column: ColumnDef, nodes: readonly Node[]) {
  const options = optionsByName(nodes);
  const { schema } = table;
  const taken = (name: string) => targetIn(context, schema, name) !== undefined;
  const name =
    names(items(options.get("sequence_name")?.arg)).at(-1) ?? chooseName(table.name, column.name, "seq", taken);
  claimName(context, schema, name);
  const ownedBy = { table: table.oid, column: column.number };
  const oid = context.newOid();
  return context.put<SequenceDef>({
    kind: "sequence",
    oid,
    schema,
    name,
    ownedBy,
    ...settle(context, options, column.type),
  });
}

export function alterSequence(context: DdlContext, old: SequenceDef, options: Options, type = old.type): SequenceDef {
  if (old.native) throw nativeSequence("ALTER SEQUENCE", old);
  return context.put({ ...old, ...settle(context, options, declaredType(context, options) ?? type, old) });
}

/** The identity column that the sequence is a part of, if it is. */
export function identityColumnOf(context: DdlContext, { oid, ownedBy }: SequenceDef): ColumnDef | undefined {
  return ownedBy && context.table(ownedBy.table).columns.find(({ identity }) => identity?.sequence === oid);
}

async function applyOwnedBy(context: DdlContext, sequence: SequenceDef, options: Options): Promise<void> {
  const parts = names(items(options.get("owned_by")?.arg));
  const columnName = parts.pop();
  if (columnName === undefined) return;
  if (identityColumnOf(context, sequence)) {
    const { name } = context.table(required(sequence.ownedBy).table);
    throw new PgError(SqlState.featureNotSupported, "cannot change ownership of identity sequence", {
      detail: `Sequence "${sequence.name}" is linked to table "${name}".`,
    });
  }
  if (parts.length === 0) {
    const hint = "Specify OWNED BY table.column or OWNED BY NONE.";
    if (columnName !== "none") throw new PgError(SqlState.syntaxError, "invalid OWNED BY option", { hint });
    context.put({ ...sequence, ownedBy: undefined });
    return;
  }
  const table = await getTarget(context, nameOfParts(parts));
  if (table.kind !== "table") {
    throw new PgError(SqlState.wrongObjectType, `sequence cannot be owned by relation "${table.name}"`);
  }
  if (table.schema !== sequence.schema) {
    throw new PgError(
      SqlState.objectNotInPrerequisiteState,
      "sequence must be in same schema as table it is linked to",
    );
  }
  context.put({ ...sequence, ownedBy: { table: table.oid, column: getColumn(table, columnName).number } });
}

export const sequenceHandlers: Handlers = {
  async CreateSeqStmt(context, statement) {
    const schema = await rangeSchema(context, statement.sequence);
    const name = statement.sequence?.relname ?? "";
    if (claimName(context, schema, name, statement.if_not_exists)) {
      const options = optionsByName(statement.options);
      const settings = settle(context, options, declaredType(context, options) ?? T.int8);
      const sequence = context.put<SequenceDef>({ kind: "sequence", oid: context.newOid(), schema, name, ...settings });
      await applyOwnedBy(context, sequence, options);
    }
    return "CREATE SEQUENCE";
  },

  async AlterSeqStmt(context, statement) {
    const sequence = await optionalTarget(context, statement.sequence, statement.missing_ok);
    if (sequence) {
      if (sequence.kind !== "sequence") throw notA(sequence, "sequence");
      await context.lock(sequence);
      const options = optionsByName(statement.options);
      await applyOwnedBy(context, alterSequence(context, sequence, options), options);
    }
    return "ALTER SEQUENCE";
  },
};
