/** PostgreSQL text with its names held by OID, so that it means the same after a rename or under another search path. */

import { randomBytes } from "node:crypto";
import type { FuncCall, Node } from "@pgsql/types";
import type { NameRef, Snapshot, SqlText } from "../../catalog/model.js";
import { identifier } from "../../catalog/names/identifiers.js";
import { PgError, SqlState } from "../../errors.js";
import { quoteText } from "../../quote.js";
import { relationNamed } from "../../sql/functions/sequences.js";
import type { Dependency, Environment } from "../../sql/plan.js";
import { findType } from "../../sql/resolve/names.js";
import type { QualifiedName } from "../../sql/schema.js";
import { lastName, names, unwrap } from "../../sql/tree/nodes.js";
import type { Rule } from "../../sql/tree/walk.js";
import { declaredOid } from "../../types/index.js";
import { type Columned, columnAt, nameOfParts } from "../lookup.js";

export function stringNode(sval: string): Node {
  return { String: { sval } };
}

/** The text with every name qualified. `table` has the columns that an expression names. */
export function render(text: SqlText, snapshot: Snapshot, table?: Columned): string {
  const spell = (ref: NameRef): string => {
    if (ref.kind === "column") return table ? identifier(columnAt(table, ref.number).name) : "";
    const object = snapshot.objects.get(ref.oid);
    if (!object || object.kind === "schema") {
      throw new PgError(SqlState.undefinedObject, `object with OID ${ref.oid} does not exist`);
    }
    const name = `${identifier(object.schema)}.${identifier(object.name)}`;
    return ref.kind === "regclass" ? quoteText(name) : name;
  };
  return text.map((part) => (typeof part === "string" ? part : spell(part))).join("");
}

const SEQUENCE_FUNCTIONS = new Set(["nextval", "currval", "setval"]);

/** Puts stand-ins for names into a tree, and finds them again in the printed text. */
export class Names {
  readonly #refs: NameRef[] = [];
  readonly #prefix = `ref${randomBytes(6).toString("hex")}_`;

  constructor(
    private readonly snapshot: Snapshot,
    private readonly environment: Environment,
    /** What the resolver found, which settles the overloads of routines. */
    private readonly resolved: readonly Dependency[],
  ) {}

  standIn(ref: NameRef): string {
    return `${this.#prefix}${this.#refs.push(ref) - 1}`;
  }

  /** Those of the resolver, and what it does not report, such as a sequence that is named in a string. */
  get dependencies(): Dependency[] {
    const all = new Map(this.resolved.filter(({ oid }) => this.snapshot.objects.has(oid)).map((d) => [d.oid, d]));
    for (const ref of this.#refs) {
      if (ref.kind === "column" || all.has(ref.oid)) continue;
      all.set(ref.oid, { kind: ref.kind === "regclass" ? "relation" : ref.kind, oid: ref.oid, columns: [] });
    }
    return [...all.values()];
  }

  text(printed: string): SqlText {
    const parts = printed.split(new RegExp(`['"]?${this.#prefix}(\\d+)['"]?`));
    return parts.flatMap((part, index) => (index % 2 === 0 ? part || [] : (this.#refs[Number(part)] ?? [])));
  }

  /** Stands in for types, routines, and relations that are named in strings. */
  readonly rule: Rule = {
    TypeCast: (cast) => {
      const { arg, typeName } = cast;
      if (lastName(typeName?.names) === "regclass") return { TypeCast: { ...cast, arg: this.#regclass(arg) ?? arg } };
      const ref = this.#typeRef(nameOfParts(names(typeName?.names)));
      return ref && { TypeCast: { ...cast, typeName: { ...typeName, names: [stringNode(this.standIn(ref))] } } };
    },
    FuncCall: (call) => {
      const standIn = this.#routine(call);
      return standIn ? { FuncCall: { ...call, funcname: [stringNode(standIn)] } } : this.#sequenceCall(call);
    },
  };

  /** A type that a user made, or the table whose row type it is. */
  #typeRef(name: QualifiedName): NameRef | undefined {
    const { schema, searchPath } = this.environment;
    const type = findType(name, this.environment);
    if (type && this.snapshot.objects.has(declaredOid(type))) return { kind: "type", oid: declaredOid(type) };
    const relation = type?.fields && !type.native ? schema.relation(name, searchPath) : undefined;
    return relation && this.snapshot.objects.has(relation.oid) ? { kind: "relation", oid: relation.oid } : undefined;
  }

  /** The stand-in for the function, if a user made it. */
  #routine(call: FuncCall): string | undefined {
    const { schema, searchPath } = this.environment;
    const routine = schema
      .routines(nameOfParts(names(call.funcname)), searchPath)
      .find((candidate) => this.resolved.some(({ oid }) => oid === candidate.oid));
    return routine && this.standIn({ kind: "routine", oid: routine.oid });
  }

  #sequenceCall(call: FuncCall): Node | undefined {
    const [first, ...rest] = call.args ?? [];
    const arg = SEQUENCE_FUNCTIONS.has(lastName(call.funcname)) ? this.#regclass(first) : undefined;
    const typeName = { names: [stringNode("regclass")], typemod: -1 };
    return arg && { FuncCall: { ...call, args: [{ TypeCast: { arg, typeName } }, ...rest] } };
  }

  /** The stand-in for a string that names a user's relation. */
  #regclass(node: Node | undefined): Node | undefined {
    const text = unwrap(node, "A_Const")?.sval?.sval;
    const relation = text === undefined ? undefined : relationNamed(text, this.environment);
    if (!relation || !this.snapshot.objects.has(relation.oid)) return undefined;
    return { A_Const: { sval: { sval: this.standIn({ kind: "regclass", oid: relation.oid }) } } };
  }
}
