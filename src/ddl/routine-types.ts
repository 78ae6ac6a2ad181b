/** The types in a function's signature, which may be polymorphic. */

import type { TypeName } from "@pgsql/types";
import { PgError, SqlState } from "../errors.js";
import { polymorphicName } from "../sql/functions/signature.js";
import { resolveType } from "../sql/index.js";
import { lastName, required } from "../sql/tree/nodes.js";
import { arrayOf, builtinType, builtinTypeByOid, userTypeOid, type ValueType } from "../types/index.js";
import type { DdlContext } from "./context.js";

/** A function's types have no length or precision. */
export function routineType(context: DdlContext, typeName: TypeName | undefined): ValueType {
  const builtin = typeName?.arrayBounds ? undefined : builtinType(lastName(typeName?.names));
  if (builtin && polymorphicName(builtin)) return builtin;
  const type = resolveType(required(typeName), context.environment);
  if (userTypeOid(type) !== undefined) return type;
  const element = builtinTypeByOid((type.element ?? type).pg.oid);
  if (type.typmod < 0 || !element) return type;
  return type.element ? arrayOf(element, type.dimensions) : element;
}

/** A polymorphic result takes its type from an input of the same family. */
export function checkPolymorphism(inputs: readonly ValueType[], returns: ValueType): void {
  const family = (type: ValueType) => polymorphicName(type)?.startsWith("anycompatible");
  const results = returns.fields?.map(({ type }) => type) ?? [returns];
  const open = results.find(
    (type) => family(type) !== undefined && !inputs.some((input) => family(input) === family(type)),
  );
  if (!open) return;
  throw new PgError(SqlState.invalidFunctionDefinition, "cannot determine result data type", {
    detail: `A result of type ${open.pg.sqlName} requires at least one input of its family of types.`,
  });
}
