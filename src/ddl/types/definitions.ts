/** From what was declared of a domain or a composite type to the type that its values have. */

import type { Node } from "@pgsql/types";
import type { ColumnDef, CompositeDef, DomainDef, Expression, SqlText } from "../../catalog/model.js";
import { parseExpression } from "../../sql/index.js";
import { compositeOf, type Domain } from "../../types/index.js";
import type { DdlContext } from "../context.js";
import { type Relabeling, relabeled } from "../recompile.js";
import { defineExpression } from "../text/expressions.js";
import { render } from "../text/sql-text.js";

export type DeclaredDomain = Omit<DomainDef, "type">;

export function putComposite(context: DdlContext, declared: Omit<CompositeDef, "type">): CompositeDef {
  const { oid, arrayOid, name, columns } = declared;
  const fields = columns.map((column) => ({ name: column.name, type: column.type }));
  return context.put({ ...declared, type: compositeOf({ oid, arrayOid, name, fields }) });
}

/** A domain over another has that one's constraints too, which are checked first. */
export function putDomain(context: DdlContext, declared: DeclaredDomain): DomainDef {
  const { oid, arrayOid, name, base, notNull, constraints } = declared;
  const own = constraints
    .toSorted((a, b) => (a.name < b.name ? -1 : 1))
    .map(({ name, expression, notValid }) => ({
      name,
      condition: render(expression.source ?? [], context.snapshot),
      notValid,
    }));
  const domain: Domain = {
    oid,
    arrayOid,
    name,
    notNull: notNull || base.domain?.notNull === true,
    checks: [...(base.domain?.checks ?? []), ...own],
    defaultSql: declared.default?.sql,
    collation: declared.collation,
  };
  return context.put({ ...declared, type: { ...base, domain } });
}

/** A domain's default, or a check of it. A check reads the one column `value`. */
export async function domainExpression(
  context: DdlContext,
  domain: DeclaredDomain,
  node: Node,
  kind: "default" | "check",
): Promise<Expression> {
  const column: ColumnDef = {
    number: 1,
    name: kind === "check" ? "value" : domain.name,
    type: domain.base,
    notNull: false,
  };
  const table = { name: "", columns: kind === "check" ? [column] : [] };
  const [expression] = await defineExpression(context, table, node, kind === "check" ? { kind } : { kind, column });
  const spelled = (text: SqlText = []): SqlText =>
    text.map((part) => (typeof part === "object" && part.kind === "column" ? "VALUE" : part));
  const { text, pretty, source } = expression;
  return { ...expression, text: spelled(text), pretty: spelled(pretty), source: spelled(source), columns: [] };
}

export async function recompiledDomain(
  context: DdlContext,
  domain: DeclaredDomain,
  relabeling?: Relabeling,
): Promise<DeclaredDomain> {
  const redo = ({ source = [] }: Expression, kind: "default" | "check") =>
    relabeled(parseExpression(render(source, context.snapshot)), relabeling, (node) =>
      domainExpression(context, domain, node, kind),
    );
  const constraints = [];
  for (const check of domain.constraints)
    constraints.push({ ...check, expression: await redo(check.expression, "check") });
  return { ...domain, constraints, default: domain.default && (await redo(domain.default, "default")) };
}
