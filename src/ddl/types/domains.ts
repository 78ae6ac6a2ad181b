import type { AlterDomainStmt, Constraint, CreateDomainStmt, Node } from "@pgsql/types";
import type { CheckDef, DomainDef } from "../../catalog/model.js";
import { chooseName } from "../../catalog/store/index.js";
import { PgError, SqlState } from "../../errors.js";
import { names, required, unwrap, unwrapAll } from "../../sql/tree/nodes.js";
import type { DdlContext, Handlers } from "../context.js";
import { validateDomains } from "../integrity/domains.js";
import { creationSchema, nameOfParts } from "../lookup.js";
import { findDomain, found } from "../objects.js";
import { collationOf, columnType } from "../table/columns.js";
import { constraintNameTaken } from "../table/constraints.js";
import { type DeclaredDomain, domainExpression, putDomain } from "./definitions.js";
import { replaceType, requireFreeTypeName, usersOf } from "./replace.js";

const IMPOSSIBLE: Readonly<Record<string, string>> = {
  CONSTR_UNIQUE: "unique",
  CONSTR_PRIMARY: "primary key",
  CONSTR_EXCLUSION: "exclusion",
  CONSTR_FOREIGN: "foreign key",
};

function requireFreeConstraintName(domain: DeclaredDomain, name: string): void {
  if (!domain.constraints.some((check) => check.name === name)) return;
  throw new PgError(SqlState.duplicateObject, `constraint "${name}" for domain "${domain.name}" already exists`);
}

function findCheck(domain: DeclaredDomain, name: string): CheckDef | PgError {
  const message = `constraint "${name}" of domain "${domain.name}" does not exist`;
  return domain.constraints.find((check) => check.name === name) ?? new PgError(SqlState.undefinedObject, message);
}

async function withConstraint(context: DdlContext, domain: DeclaredDomain, node: Constraint): Promise<DeclaredDomain> {
  const { contype = "CONSTR_CHECK", conname, raw_expr, is_no_inherit, skip_validation: notValid } = node;
  if (contype === "CONSTR_NOTNULL" || contype === "CONSTR_NULL")
    return { ...domain, notNull: contype === "CONSTR_NOTNULL" };
  if (contype === "CONSTR_DEFAULT") return withDefault(context, domain, raw_expr);
  if (IMPOSSIBLE[contype])
    throw new PgError(SqlState.syntaxError, `${IMPOSSIBLE[contype]} constraints not possible for domains`);
  if (contype !== "CONSTR_CHECK") {
    throw new PgError(SqlState.featureNotSupported, "specifying constraint deferrability not supported for domains");
  }
  if (is_no_inherit) {
    throw new PgError(SqlState.invalidObjectDefinition, "check constraints for domains cannot be marked NO INHERIT");
  }
  const name = conname ?? chooseName(domain.name, "", "check", constraintNameTaken(context, domain));
  requireFreeConstraintName(domain, name);
  const expression = await domainExpression(context, domain, required(raw_expr), "check");
  const check: CheckDef = { kind: "check", oid: context.newOid(), name, columns: [], expression, notValid };
  return { ...domain, constraints: [...domain.constraints, check] };
}

async function withDefault(
  context: DdlContext,
  domain: DeclaredDomain,
  node: Node | undefined,
): Promise<DeclaredDomain> {
  const given = unwrap(node, "A_Const")?.isnull ? undefined : node;
  return { ...domain, default: given && (await domainExpression(context, domain, given, "default")) };
}

async function createDomain(context: DdlContext, { domainname, typeName, collClause, constraints }: CreateDomainStmt) {
  const written = nameOfParts(names(domainname));
  const schema = await creationSchema(context, written);
  requireFreeTypeName(context, schema, written.name);
  const base = await columnType(context, required(typeName));
  if ("PX".includes(base.pg.category)) {
    throw new PgError(
      SqlState.datatypeMismatch,
      `"${names(typeName?.names).at(-1)}" is not a valid base type for a domain`,
    );
  }
  const nodes = unwrapAll(constraints, "Constraint");
  const count = (kind: Constraint["contype"]) => nodes.filter(({ contype }) => contype === kind).length;
  if (count("CONSTR_DEFAULT") > 1) throw new PgError(SqlState.syntaxError, "multiple default expressions");
  if (count("CONSTR_NULL") > 0 && count("CONSTR_NOTNULL") > 0) {
    throw new PgError(SqlState.syntaxError, "conflicting NULL/NOT NULL constraints");
  }
  const parent = context.snapshot.objects.get(base.domain?.oid ?? 0);
  const inherited = parent?.kind === "domain" ? parent : undefined;
  let domain: DeclaredDomain = {
    kind: "domain",
    arrayOid: context.newOid(),
    oid: context.newOid(),
    schema,
    name: written.name,
    base,
    notNull: false,
    default: inherited?.default,
    collation: collationOf(context, collClause?.collname, base) ?? inherited?.collation,
    constraints: [],
  };
  for (const node of nodes) domain = await withConstraint(context, domain, node);
  putDomain(context, domain);
}

function withCheck(domain: DeclaredDomain, check: CheckDef): DeclaredDomain {
  return { ...domain, constraints: domain.constraints.map((each) => (each.oid === check.oid ? check : each)) };
}

function withoutCheck(domain: DeclaredDomain, { oid }: CheckDef): DeclaredDomain {
  return { ...domain, constraints: domain.constraints.filter((check) => check.oid !== oid) };
}

type Alteration = (
  context: DdlContext,
  domain: DomainDef,
  statement: AlterDomainStmt,
) => DeclaredDomain | Promise<DeclaredDomain>;

/** By the letters of `AlterDomainStmt.subtype`. */
const ALTERATIONS: Readonly<Record<string, Alteration>> = {
  T: (context, domain, { def }) => withDefault(context, domain, def),
  N: (_, domain) => ({ ...domain, notNull: false }),
  O: (_, domain) => ({ ...domain, notNull: true }),
  C: (context, domain, { def }) => withConstraint(context, domain, required(unwrap(def, "Constraint"))),
  V: (_, domain, { name = "" }) => withCheck(domain, { ...found(findCheck(domain, name)), notValid: undefined }),
  X(context, domain, { name = "", missing_ok }) {
    const check = findCheck(domain, name);
    if (!(check instanceof PgError)) return withoutCheck(domain, check);
    context.skipOrThrow(missing_ok, check);
    return domain;
  },
};
const TIGHTENING = ["O", "C", "V"];

export function changeDomain(context: DdlContext, old: DomainDef, next: DeclaredDomain): Promise<void> {
  return replaceType(context, old, () => putDomain(context, next));
}

export async function changeDomainCheck(
  context: DdlContext,
  domain: DomainDef,
  name: string,
  change: Partial<CheckDef>,
) {
  const check = found(findCheck(domain, name));
  if (change.name !== undefined) requireFreeConstraintName(domain, change.name);
  await changeDomain(context, domain, withCheck(domain, { ...check, ...change }));
}

export const domainHandlers: Handlers = {
  async CreateDomainStmt(context, statement) {
    await createDomain(context, statement);
    return "CREATE DOMAIN";
  },

  async AlterDomainStmt(context, statement) {
    const { typeName, subtype = "" } = statement;
    const old = found(await findDomain(context, nameOfParts(names(typeName))));
    await changeDomain(context, old, await required(ALTERATIONS[subtype])(context, old, statement));
    for (const user of TIGHTENING.includes(subtype) ? usersOf(context, old.oid).others : []) {
      if (user.kind === "table") await validateDomains(context.transaction, user);
    }
    return "ALTER DOMAIN";
  },
};
