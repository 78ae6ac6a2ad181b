/** `to_number`. Like PostgreSQL's, it reads by position and passes over what it does not expect. */
import { PgError, SqlState } from "../../../../errors.js";
import { fitDeclared, multiply, type Numeric, parseNumeric, whole } from "../exact.js";
import { power } from "../powers.js";
import type { Picture } from "./picture.js";

const isDigit = (character = "") => /\d/.test(character);
const isSign = (character = "") => character === "+" || character === "-";

class Scanner {
  sign: string | undefined;
  integer = "";
  /** Undefined until the point is read. */
  fraction: string | undefined;
  #at = 0;

  constructor(
    private readonly input: readonly string[],
    private readonly picture: Picture,
  ) {}

  scan(): void {
    for (const { key } of this.picture.parts) {
      if (this.#current === undefined) return;
      if (key === undefined) this.#at++;
      else this.#pattern(key);
    }
  }

  get #current(): string | undefined {
    return this.input[this.#at];
  }

  get #hasDigits(): boolean {
    return this.integer !== "" || Boolean(this.fraction);
  }

  #pattern(key: string): void {
    const { keys } = this.picture;
    const signs = { MI: "-", PL: "+", SG: "+-" }[key];
    if (key === "9" || key === "0" || key === ".") {
      this.#digitPosition(key);
      this.#at++;
    } else if (key === ",") {
      if (!keys.has("FM") && this.#current === ",") this.#at++;
    } else if (signs?.includes(this.#current ?? "")) {
      this.sign = this.input[this.#at++];
    } else if (signs || key === "L") {
      this.#skipText(1);
    } else if (key === "TH" && !keys.has(".")) {
      this.#skipText(2);
    }
  }

  #skipText(count: number): void {
    for (let left = count; left > 0 && !/[\d.,+-]/.test(this.#current ?? "0"); left--) this.#at++;
  }

  #digitPosition(key: string): void {
    const { keys, after } = this.picture;
    if (this.#current === " ") this.#at++;
    if (!this.sign && key !== "." && !this.#hasDigits) {
      const sign = this.#current === "<" && keys.has("PR") ? "-" : this.#current;
      if (isSign(sign)) {
        this.sign = sign;
        this.#at++;
      }
    }
    if (isDigit(this.#current) && this.fraction?.length === after) return;
    const read = this.#readDigit();
    if (this.sign || !this.#hasDigits) return;
    if (keys.has("S") && read && isSign(this.input[this.#at + 1])) this.sign = this.input[++this.#at];
    else if (!read && (keys.has("MI") || keys.has("PL")) && isSign(this.#current)) this.sign = this.#current;
  }

  #readDigit(): boolean {
    const character = this.#current;
    if (character === "." && this.picture.keys.has(".") && this.fraction === undefined) this.fraction = "";
    else if (!isDigit(character)) return false;
    else if (this.fraction === undefined) this.integer += character;
    else this.fraction += character;
    return true;
  }
}

export function readNumber(text: string, picture: Picture): Numeric {
  const unsupported = ["RN", "EEEE"].find((key) => picture.keys.has(key));
  if (unsupported) throw new PgError(SqlState.featureNotSupported, `"${unsupported}" not supported for input`);
  const scanner = new Scanner([...text], picture);
  scanner.scan();
  const { sign, integer, fraction = "" } = scanner;
  if (integer + fraction === "") {
    throw new PgError(SqlState.invalidTextRepresentation, `invalid input syntax for type numeric: "${sign ?? " "}"`);
  }
  const precision = picture.before + picture.shift + fraction.length;
  const value = fitDeclared(parseNumeric(`${sign ?? ""}${integer}.${fraction}`), precision, fraction.length);
  return picture.keys.has("V") ? multiply(value, power(whole(10), whole(-picture.shift))) : value;
}
