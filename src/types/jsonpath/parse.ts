import { PgError, SqlState } from "../../errors.js";
import { JsonNumber } from "../json/parse.js";
import { normalizeNumeric } from "../numeric-text.js";
import {
  isPredicate,
  type JsonPath,
  PATH_METHODS,
  type PathAccessor,
  type PathArithmetic,
  type PathExpression,
  type PathPredicate,
  type PathSubscript,
  type PathValue,
} from "./model.js";
import { type PathToken, pathSyntaxError, pathTokens } from "./tokens.js";

/** Evaluation recurses once for each operator and accessor. */
const MAX_TOKENS = 2000;

const END: PathToken = { kind: "end", text: "" };
const LITERALS = new Map(Object.entries({ null: null, true: true, false: false }));
const REGEX_FLAGS = "ismxq";

export function parseJsonPath(text: string): JsonPath {
  const tokens = pathTokens(text);
  if (tokens.length === 0) {
    throw new PgError(SqlState.invalidTextRepresentation, `invalid input syntax for type jsonpath: "${text}"`);
  }
  if (tokens.length > MAX_TOKENS) throw new PgError(SqlState.statementTooComplex, "stack depth limit exceeded");
  return new PathParser(tokens).path();
}

function regexFlags(written: string): string {
  const unknown = [...written].find((flag) => !REGEX_FLAGS.includes(flag));
  if (unknown) {
    throw new PgError(SqlState.syntaxError, "invalid input syntax for type jsonpath", {
      detail: `Unrecognized flag character "${unknown}" in LIKE_REGEX predicate.`,
    });
  }
  if (written.includes("x") && !written.includes("q")) {
    throw new PgError(
      SqlState.featureNotSupported,
      'XQuery "x" flag (expanded regular expressions) is not implemented',
    );
  }
  return [...REGEX_FLAGS].filter((flag) => written.includes(flag)).join("");
}

/** Parentheses can hold a value or a predicate, so both are parsed alike and told apart afterwards. */
class PathParser {
  private position = 0;
  private filters = 0;
  private subscripts = 0;

  constructor(private readonly tokens: readonly PathToken[]) {}

  path(): JsonPath {
    const strict = this.accept("strict", "lax") === "strict";
    const expression = this.expression();
    return this.token === END ? { strict, expression } : this.fail();
  }

  private get token(): PathToken {
    return this.tokens[this.position] ?? END;
  }

  private fail(): never {
    throw pathSyntaxError(this.token.text);
  }

  /** A symbol, or a keyword in any case. */
  private accept<Text extends string>(...texts: Text[]): Text | undefined {
    const { kind, text } = this.token;
    const found = kind === "symbol" || kind === "word" ? texts.find((one) => one === text.toLowerCase()) : undefined;
    if (found) this.position++;
    return found;
  }

  private take(...kinds: PathToken["kind"][]): string | undefined {
    return kinds.includes(this.token.kind) ? this.tokens[this.position++]?.text : undefined;
  }

  private expect(text: string): void {
    if (!this.accept(text)) this.fail();
  }

  private closed<Inner>(inner: Inner, bracket = ")"): Inner {
    this.expect(bracket);
    return inner;
  }

  private value(expression: PathExpression): PathValue {
    return isPredicate(expression) ? this.fail() : expression;
  }

  private predicate(expression: PathExpression): PathPredicate {
    return isPredicate(expression) ? expression : this.fail();
  }

  private expression(operator: "&&" | "||" = "||"): PathExpression {
    const operand = (): PathExpression => (operator === "||" ? this.expression("&&") : this.test());
    let left = operand();
    while (this.accept(operator))
      left = { kind: "logic", operator, left: this.predicate(left), right: this.predicate(operand()) };
    return left;
  }

  private exists(): PathPredicate {
    this.expect("(");
    return this.closed({ kind: "exists", operand: this.value(this.expression()) });
  }

  private parenthesized(): PathPredicate {
    this.expect("(");
    return this.closed(this.predicate(this.expression()));
  }

  private test(): PathExpression {
    if (this.accept("!")) return { kind: "not", operand: this.accept("exists") ? this.exists() : this.parenthesized() };
    if (this.accept("exists")) return this.exists();
    const left = this.sum();
    if (isPredicate(left))
      return this.accept("is") ? this.closed({ kind: "isUnknown", operand: left }, "unknown") : left;
    if (this.accept("like_regex")) {
      const pattern = this.take("string") ?? this.fail();
      const flags = this.accept("flag") ? regexFlags(this.take("string") ?? this.fail()) : "";
      return { kind: "likeRegex", operand: left, pattern, flags };
    }
    if (this.accept("starts")) {
      this.expect("with");
      if (this.token.kind !== "string" && this.token.kind !== "variable") this.fail();
      return { kind: "comparison", operator: "starts with", left, right: this.value(this.primary()) };
    }
    const operator = this.accept("==", "!=", "<>", "<", "<=", ">", ">=");
    if (!operator) return left;
    return { kind: "comparison", operator: operator === "<>" ? "!=" : operator, left, right: this.value(this.sum()) };
  }

  private sum(): PathExpression {
    return this.arithmetic(["+", "-"], () => this.arithmetic(["*", "/", "%"], () => this.signed()));
  }

  private arithmetic(operators: PathArithmetic[], operand: () => PathExpression): PathExpression {
    let left = operand();
    for (let operator = this.accept(...operators); operator; operator = this.accept(...operators)) {
      left = { kind: "arithmetic", operator, left: this.value(left), right: this.value(operand()) };
    }
    return left;
  }

  private signed(): PathExpression {
    const operator = this.accept("+", "-");
    if (!operator) return this.accessed();
    const operand = this.value(this.signed());
    if (operand.kind !== "literal" || !(operand.value instanceof JsonNumber))
      return { kind: "sign", operator, operand };
    const text = operator === "+" ? operand.value.text : normalizeNumeric(`-${operand.value.text}e0`.replace("--", ""));
    return { kind: "literal", value: new JsonNumber(text) };
  }

  private accessed(): PathExpression {
    let source = this.primary();
    for (let accessor = this.accessor(); accessor; accessor = this.accessor())
      source = { kind: "access", source, accessor };
    return source;
  }

  private primary(): PathExpression {
    if (this.accept("(")) return this.closed(this.expression());
    const context = this.accept("$", "@", "last");
    if (context === "@" && this.filters === 0)
      throw new PgError(SqlState.syntaxError, "@ is not allowed in root expressions");
    if (context === "last" && this.subscripts === 0) {
      throw new PgError(SqlState.syntaxError, "LAST is allowed only in array subscripts");
    }
    if (context) return { kind: context };
    const { kind, text } = this.token;
    const word = kind === "word" ? LITERALS.get(text) : undefined;
    if (word === undefined && !["string", "number", "variable"].includes(kind)) this.fail();
    this.position++;
    if (kind === "variable") return { kind, name: text };
    if (kind === "number") return { kind: "literal", value: new JsonNumber(normalizeNumeric(text)) };
    return { kind: "literal", value: word === undefined ? text : word };
  }

  private accessor(): PathAccessor | undefined {
    if (this.accept(".")) return this.afterDot();
    if (this.accept("[")) return this.closed(this.accept("*") ? { kind: "elements" } : this.subscriptList(), "]");
    if (!this.accept("?")) return undefined;
    this.filters++;
    const condition = this.parenthesized();
    this.filters--;
    return { kind: "filter", condition };
  }

  private subscriptList(): PathAccessor {
    const subscripts: PathSubscript[] = [];
    this.subscripts++;
    do subscripts.push({ from: this.value(this.sum()), to: this.accept("to") && this.value(this.sum()) });
    while (this.accept(","));
    this.subscripts--;
    return { kind: "subscripts", subscripts };
  }

  private afterDot(): PathAccessor {
    if (this.accept("*")) return { kind: "members" };
    if (this.accept("**")) {
      if (!this.accept("{")) return { kind: "descendants", first: 0, last: Infinity };
      const first = this.level();
      return this.closed({ kind: "descendants", first, last: this.accept("to") ? this.level() : first }, "}");
    }
    const name = this.tokens[this.position + 1]?.text === "(" ? this.accept(...PATH_METHODS) : undefined;
    if (!name) return { kind: "member", key: this.take("word", "string") ?? this.fail() };
    this.expect("(");
    return this.closed({ kind: "method", name, template: name === "datetime" ? this.take("string") : undefined });
  }

  private level(): number {
    if (this.accept("last")) return Infinity;
    return /^\d+$/.test(this.token.text) ? Number(this.take("number") ?? this.fail()) : this.fail();
  }
}
