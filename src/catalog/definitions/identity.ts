import { PgError, SqlState } from "../../errors.js";
import { entryOf } from "../members.js";
import { aliasText } from "../names/aliases.js";
import { identifier } from "../names/identifiers.js";
import { findProc, type Place, placeOfProc, relations, types } from "../names/objects.js";
import { schemaName } from "../names/schemas.js";
import { attributesOfRelation } from "../rows/attributes.js";
import type { Scope } from "../scope.js";
import { ClassOid } from "../system/oids.js";
import { systemRelationByOid } from "../system/relations.js";

/** What `pg_identify_object` and `pg_describe_object` say of an object. */
export interface Identity extends Partial<Place> {
  readonly type: string;
  /** How SQL names it in `scope`. */
  readonly identity: string;
  readonly description: string;
}

type Identify = (scope: Scope, oid: number, column: number) => Identity | undefined;

function plain(type: string, identity: string, place: Partial<Place>): Identity {
  return { type, schema: place.schema, name: place.name, identity, description: `${type} ${identity}` };
}

function relationKind({ snapshot }: Scope, oid: number): string {
  const found = entryOf(snapshot, oid, "table", "view", "sequence", "index", "compositeRelation");
  if (!found) return systemRelationByOid(oid)?.kind === "v" ? "view" : "table";
  if (found.kind === "compositeRelation") return "composite type";
  return found.kind === "table" && found.query ? "materialized view" : found.kind;
}

const relation: Identify = (scope, oid, column) => {
  const place = relations.locate(scope.snapshot, oid);
  if (!place) return undefined;
  const kind = relationKind(scope, oid);
  const whole = plain(kind, aliasText(scope, "regclass", oid), place);
  if (column === 0) return whole;
  const name = attributesOfRelation(scope.snapshot, oid).find(({ attnum }) => attnum === column)?.attname;
  if (typeof name !== "string") return undefined;
  const identity = `${whole.identity}.${identifier(name)}`;
  return { ...whole, type: `${kind} column`, identity, description: `column ${name} of ${whole.description}` };
};

const BY_CATALOG: Readonly<Record<number, Identify>> = {
  [ClassOid.pg_class]: relation,
  [ClassOid.pg_type](scope, oid) {
    const place = types.locate(scope.snapshot, oid);
    return place && plain("type", aliasText(scope, "regtype", oid), place);
  },
  [ClassOid.pg_namespace]({ snapshot }, oid) {
    const name = schemaName(snapshot, oid);
    return name === undefined ? undefined : plain("schema", identifier(name), { name });
  },
  [ClassOid.pg_proc](scope, oid) {
    const proc = findProc(scope.snapshot, oid);
    if (!proc) return undefined;
    const { schema } = placeOfProc(scope.snapshot, proc);
    return plain("function", aliasText(scope, "regprocedure", oid), { schema });
  },
  [ClassOid.pg_constraint](scope, oid) {
    const found = entryOf(scope.snapshot, oid, "constraint", "domainCheck");
    if (found?.kind === "domainCheck") {
      const { domain, constraint } = found;
      const identity = `${identifier(constraint.name)} on ${aliasText(scope, "regtype", domain.oid)}`;
      return {
        type: "domain constraint",
        schema: domain.schema,
        identity,
        description: `constraint ${constraint.name}`,
      };
    }
    const table = found && relation(scope, found.table.oid, 0);
    if (!table) return undefined;
    const { name } = found.constraint;
    const identity = `${identifier(name)} on ${table.identity}`;
    const description = `constraint ${name} on ${table.description}`;
    return { type: "table constraint", schema: table.schema, identity, description };
  },
  [ClassOid.pg_attrdef](scope, oid) {
    const found = entryOf(scope.snapshot, oid, "default");
    const column = found && relation(scope, found.table.oid, found.column.number);
    if (!column) return undefined;
    const description = `default value for ${column.description}`;
    return { type: "default value", identity: `for ${column.identity}`, description };
  },
  [ClassOid.pg_rewrite](scope, oid) {
    const found = entryOf(scope.snapshot, oid, "rule");
    const view = found && relation(scope, found.view.oid, 0);
    if (!view) return undefined;
    return {
      type: "rule",
      identity: `"_RETURN" on ${view.identity}`,
      description: `rule _RETURN on ${view.description}`,
    };
  },
};

export function identify(scope: Scope, catalog: number, oid: number, column: number): Identity | undefined {
  const find = BY_CATALOG[catalog];
  if (!find) throw new PgError(SqlState.featureNotSupported, `objects of catalog ${catalog} cannot be described`);
  return find(scope, oid, column);
}
