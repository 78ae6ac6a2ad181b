/** `to_char` of a number. The placing of signs and blanks follows PostgreSQL's formatting.c in the C locale. */
import { PgError, SqlState } from "../../../../errors.js";
import {
  absolute,
  divideTo,
  type Finite,
  formatNumeric,
  multiply,
  type Numeric,
  orderOf,
  rescale,
  round,
  scaled,
  signOf,
  tenTo,
  toDouble,
} from "../exact.js";
import type { Picture } from "./picture.js";

const ROMAN = Object.entries({
  M: 1000,
  CM: 900,
  D: 500,
  CD: 400,
  C: 100,
  XC: 90,
  L: 50,
  XL: 40,
  X: 10,
  IX: 9,
  V: 5,
  IV: 4,
  I: 1,
});
const ROMAN_WIDTH = 15;

function roman(value: number): string {
  if (!(value >= 1 && value <= 3999)) return "#".repeat(ROMAN_WIDTH);
  let rest = value;
  let text = "";
  for (const [letters, worth] of ROMAN) {
    text += letters.repeat(Math.floor(rest / worth));
    rest %= worth;
  }
  return text;
}

function ordinalSuffix(digits: string): string {
  if (!/\d$/.test(digits)) throw new PgError(SqlState.invalidTextRepresentation, `"${digits}" is not a number`);
  return digits.at(-2) === "1" ? "TH" : (["TH", "ST", "ND", "RD"][Number(digits.at(-1))] ?? "TH");
}

/** The value of a double, to its last binary digit. */
function exactly(value: number): Finite {
  let halvings = 0;
  let whole = value;
  for (; !Number.isInteger(whole); whole *= 2) halvings++;
  return { units: BigInt(whole) * 5n ** BigInt(halvings), scale: halvings };
}

/** As C's printf rounds: a tie goes to the even neighbour. */
function roundFloat(value: Finite, places: number): Finite {
  const down = rescale(value, places, "toZero");
  const isTie = value.scale > places && (2n * value.units) % tenTo(value.scale - places) === 0n;
  return isTie && down.units % 2n === 0n ? down : rescale(value, places);
}

function scientific(value: Numeric, { before, after }: Picture, isFloat: boolean): string {
  if (typeof value === "number") return ` ${"#".repeat(before)}.${"#".repeat(after + 4)}`;
  const exponentOf = (x: Finite) => (x.units === 0n ? 0 : orderOf(x) - 1);
  const rounded = isFloat ? roundFloat(value, after - exponentOf(value)) : value;
  const exponent = exponentOf(rounded);
  const mantissa = formatNumeric(divideTo(rounded, scaled(1n, -exponent), after));
  return `${value.units < 0n ? "" : " "}${mantissa}e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
}

/** Writes one number, position by position. */
class Layout {
  #text = "";
  /** How many digit positions are done, and how many characters of `#digits`. */
  #position = 0;
  #used = 0;
  #afterDigit = false;
  #signWritten: boolean;
  readonly #digits: string;
  /** The positions before the point that the number does not fill. */
  readonly #unfilled: number;
  readonly #fill: boolean;
  readonly #brackets: boolean;
  /** With FM, the index of the last character of `#digits` that is written. */
  readonly #last: number | undefined;
  readonly #positions: number;

  constructor(
    private readonly picture: Picture,
    digits: string,
    private readonly sign: "+" | "-",
  ) {
    const { keys, before, after, zerosTo } = picture;
    const whole = digits.includes(".") ? digits.indexOf(".") : digits.length;
    this.#digits = whole > before ? `${"#".repeat(before)}.${"#".repeat(after)}` : digits;
    this.#unfilled = Math.max(before - whole, 0);
    this.#fill = keys.has("FM");
    const unsigned = sign === "+" && this.#fill && !keys.has("PL");
    this.#brackets = keys.has("PR") && !(unsigned && !keys.has("MI"));
    this.#signWritten = keys.has("MI") || (unsigned && !keys.has("S"));
    if (this.#fill && keys.has(".") && this.#digits.includes(".")) {
      const zeros = Math.min(this.#digits.length - 1, zerosTo - this.#unfilled);
      this.#last = Math.max(this.#digits.replace(/(?<!0)0+$/, "").length - 1, zeros);
    }
    const roomForSign = this.#unfilled > 0 || !this.#signWritten;
    this.#positions = before + after - 1 + Number(roomForSign) + Number(keys.has("."));
  }

  write(): string {
    for (const part of this.picture.parts) {
      const text = part.key === undefined ? part.text : this.#pattern(part.key);
      this.#text += part.key !== undefined && part.lowerCase ? text.toLowerCase() : text;
    }
    // PostgreSQL's result ends where the picture asks for more digits than there are.
    return this.#text.split("\0")[0] ?? "";
  }

  get #blank(): string {
    return this.#fill ? "" : " ";
  }

  #pattern(key: string): string {
    const { keys } = this.picture;
    const isRoman = keys.has("RN");
    switch (key) {
      case "9":
      case "0":
      case ".":
        return isRoman ? "" : this.#digitPosition(key);
      case ",":
        return this.#afterDigit ? "," : this.#blank;
      case "L":
        return " ";
      case "RN":
        return this.#digits.padStart(this.#fill ? 0 : ROMAN_WIDTH);
      case "TH":
        return isRoman || keys.has(".") || this.sign === "-" || this.#digits.startsWith("#")
          ? ""
          : ordinalSuffix(this.#digits);
      case "MI":
        return this.sign === "-" ? "-" : this.#blank;
      case "PL":
        return this.sign === "+" ? "+" : this.#blank;
      case "SG":
        return this.sign;
      default:
        return "";
    }
  }

  #digitPosition(key: string): string {
    const { zerosFrom, after } = this.picture;
    // The 0 of 0.5 is not written, unless FM leaves nothing after the point.
    const loneZero = zerosFrom === undefined && this.#used === 0 && this.#digits.startsWith("0") && after > 0;
    const endsAtPoint = this.#last !== undefined && this.#digits[this.#last] === ".";
    const begins = this.#position >= this.#unfilled || this.#position === zerosFrom;
    const sign = !this.#signWritten && begins && (!loneZero || endsAtPoint) ? this.#leadingSign() : "";
    this.#afterDigit = false;
    const digit = this.#position < this.#unfilled ? this.#padding() : this.#digit(key, loneZero, endsAtPoint);
    const ends = ++this.#position === this.#positions && this.#last !== this.#used;
    return sign + digit + (ends ? this.#trailingSign() : "");
  }

  #padding(): string {
    this.#afterDigit = this.#position >= (this.picture.zerosFrom ?? Infinity);
    return this.#afterDigit ? "0" : this.#blank;
  }

  #digit(key: string, loneZero: boolean, endsAtPoint: boolean): string {
    const index = this.#used;
    const character = this.#digits[index] ?? "\0";
    this.#used = Math.min(index + 1, this.#digits.length);
    if (character === ".") return character;
    if (index > (this.#last ?? Infinity) && key !== "0") return "";
    if (loneZero) return endsAtPoint ? "0" : this.#blank;
    this.#afterDigit = true;
    return character;
  }

  #leadingSign(): string {
    const { keys, signLeads } = this.picture;
    if (keys.has("S") && !signLeads) return "";
    this.#signWritten = true;
    if (keys.has("S")) return this.sign;
    if (this.#brackets) return this.sign === "+" ? " " : "<";
    return this.sign === "+" ? this.#blank : "-";
  }

  #trailingSign(): string {
    if (this.#signWritten && this.#brackets) return this.sign === "+" ? " " : ">";
    return this.picture.keys.has("S") && !this.picture.signLeads ? this.sign : "";
  }
}

function layOut(picture: Picture, value: Numeric, negative: boolean): string {
  const before = picture.before + picture.shift;
  return new Layout({ ...picture, before }, formatNumeric(absolute(value)), negative ? "-" : "+").write();
}

function writeRoman(picture: Picture, value: Numeric): string {
  return new Layout({ ...picture, before: ROMAN_WIDTH }, roman(toDouble(value)), "+").write();
}

export function writeNumeric(value: Numeric, picture: Picture): string {
  if (picture.keys.has("RN")) return writeRoman(picture, round(value, 0));
  if (picture.keys.has("EEEE")) return scientific(value, picture, false);
  const rounded = round(multiply(value, scaled(1n, -picture.shift)), picture.after);
  return layOut(picture, rounded, signOf(rounded) < 0);
}

/** A float is written to no more than the significant digits that its type always holds. */
export function writeFloat(value: number, significant: number, picture: Picture): string {
  const shifted = value * 10 ** picture.shift;
  const placesBeside = (whole: string) => Math.min(picture.after, Math.max(significant - whole.length, 0));
  if (!Number.isFinite(shifted)) {
    const after = picture.keys.has("EEEE") ? picture.after : placesBeside(String(Math.abs(shifted)));
    return writeNumeric(shifted, { ...picture, after });
  }
  const exact = exactly(shifted);
  if (picture.keys.has("RN")) return writeRoman(picture, roundFloat(exact, 0));
  if (picture.keys.has("EEEE")) return scientific(exact, picture, true);
  const after = placesBeside(formatNumeric(absolute(roundFloat(exact, 0))));
  return layOut({ ...picture, after }, roundFloat(exact, after), value < 0 || Object.is(value, -0));
}
