import type { SQLValueFunction } from "@pgsql/types";
import { withTypmod } from "../../types/index.js";
import type { Expr } from "../expr.js";
import { coerce } from "./coerce.js";
import type { Scope } from "./scope.js";

const SYNONYMS: Readonly<Record<string, string>> = {
  user: "current_user",
  current_role: "current_user",
  current_catalog: "current_database",
};

/** `current_date`, `user` and the other functions that are written without parentheses. */
export function keywordName({ op = "SVFOP_CURRENT_DATE" }: SQLValueFunction): string {
  return op.replace(/^SVFOP_|_N$/g, "").toLowerCase();
}

export function resolveKeyword(scope: Scope, keyword: SQLValueFunction): Expr {
  const name = keywordName(keyword);
  const value = scope.invoke(SYNONYMS[name] ?? name);
  const { typmod = 0 } = keyword;
  return typmod < 0 ? value : coerce(scope, value, withTypmod(value.type, [typmod]), "explicit");
}
