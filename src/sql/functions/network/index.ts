/** inet, cidr and macaddr, which are held as they print. What filters and sorts IPv4 addresses runs in SQL. */

import { printMac } from "../../../types/codecs/network.js";
import { T } from "../../../types/index.js";
import type { Datum } from "../../../types/model.js";
import { pureScript } from "../compose.js";
import { forEach } from "../entries.js";
import { cast, type Definition, type FunctionTable, type Library, script } from "../table.js";
import {
  type Address,
  abbreviate,
  addressOf,
  binaryDigits,
  distance,
  hostMask,
  merge,
  networkOf,
  offset,
  pairOf,
  printAddress,
  withMaskLength,
} from "./addresses.js";

const digitsScript = pureScript("duckgres_inet_digits", [T.text], T.text, ([text]) => binaryDigits(addressOf(text)));

const host = (value: string): string => `split_part(${value}, '/', 1)`;
const family = (value: string): string => `(4 + 2 * CAST(contains(${value}, ':') AS INTEGER))`;
const width = (value: string): string => `(32 + 96 * CAST(contains(${value}, ':') AS INTEGER))`;
const maskLength = (value: string): string =>
  `coalesce(TRY_CAST(split_part(${value}, '/', 2) AS INTEGER), ${width(value)})`;

/** Of an IPv4 address. */
function number(value: string): string {
  const octet = (at: number): string =>
    `CAST(split_part(${at < 4 ? value : host(value)}, '.', ${at}) AS BIGINT) * ${256 ** (4 - at)}`;
  return `(${[1, 2, 3, 4].map(octet).join(" + ")})`;
}

/** The family's number, then every bit. */
function digits(value: string): string {
  const ofFour = `'4' || substr(bin(${2 ** 32} + ${number(value)}), 2)`;
  return `(CASE WHEN contains(${value}, ':') THEN ${digitsScript.name}(${value}) ELSE ${ofFour} END)`;
}

const prefix = (value: string): string => `left(${digits(value)}, 1 + ${maskLength(value)})`;

function holds(outer: string, inner: string): string {
  const network = (value: string): string => `(${number(value)} >> (32 - ${maskLength(outer)}))`;
  return `CASE WHEN contains(${outer}, ':') OR contains(${inner}, ':') THEN starts_with(${prefix(inner)}, ${prefix(outer)})
    ELSE ${maskLength(outer)} <= ${maskLength(inner)} AND ${network(inner)} = ${network(outer)} END`;
}

const holdsStrictly = (outer: string, inner: string): string =>
  `${maskLength(outer)} < ${maskLength(inner)} AND ${holds(outer, inner)}`;

/** By the common bits of the masks, then the shorter mask, then the whole address. */
const ORDER = `${prefix("$1")} || ' ' || ${digits("$1")}`;
const WITH_MASK = `${host("$1")} || '/' || ${maskLength("$1")}`;

function derived(derive: (address: Address, ...rest: Datum[]) => Address, type?: "cidr"): Definition {
  return script(([text, ...rest]) => printAddress(derive(addressOf(text), ...rest), type));
}

function bitwise(word: string, combine: (a: bigint, b: bigint) => bigint): Definition {
  return script((args) => {
    const [a, b] = pairOf(args, `cannot ${word} inet values of different sizes`);
    return printAddress({ ...a, value: combine(a.value, b.value), bits: Math.max(a.bits, b.bits) });
  });
}

const addressFunctions: FunctionTable = {
  ...forEach(["inet", "cidr"], (type) => ({ [`sort_key(${type}) text`]: ORDER })),
  "<<(inet, inet) bool": holdsStrictly("$2", "$1"),
  ">>(inet, inet) bool": holdsStrictly("$1", "$2"),
  "<<=(inet, inet) bool": holds("$2", "$1"),
  ">>=(inet, inet) bool": holds("$1", "$2"),
  "&&(inet, inet) bool": `${holds("$1", "$2")} OR ${holds("$2", "$1")}`,
  "host(inet) text": host("$1"),
  "text(inet) text": WITH_MASK,
  "family(inet) int4": family("$1"),
  "masklen(inet) int4": maskLength("$1"),
  "inet_same_family(inet, inet) bool": `${family("$1")} = ${family("$2")}`,
  "abbrev(inet) text": "$1",
  "abbrev(cidr) text": script(([text]) => abbreviate(addressOf(text))),
  "network(inet) cidr": derived(networkOf, "cidr"),
  "broadcast(inet) inet": derived((address) => ({ ...address, value: address.value | hostMask(address) })),
  "netmask(inet) inet": derived((address) => ({ ...address, value: ~hostMask(address), bits: address.width })),
  "hostmask(inet) inet": derived((address) => ({ ...address, value: hostMask(address), bits: address.width })),
  "set_masklen(inet, int4) inet": derived((address, length) => withMaskLength(address, Number(length))),
  "set_masklen(cidr, int4) cidr": derived(
    (address, length) => networkOf(withMaskLength(address, Number(length))),
    "cidr",
  ),
  "inet_merge(inet, inet) cidr": script((args) =>
    printAddress(merge(...pairOf(args, "cannot merge addresses from different families")), "cidr"),
  ),
  "~(inet) inet": derived((address) => ({ ...address, value: ~address.value })),
  "&(inet, inet) inet": bitwise("AND", (a, b) => a & b),
  "|(inet, inet) inet": bitwise("OR", (a, b) => a | b),
  "+(inet, int8) inet": derived((address, count) => offset(address, count as bigint)),
  "+(int8, inet) inet": ({ invoke, arg }) => invoke("+", arg(1), arg(0)),
  "-(inet, int8) inet": derived((address, count) => offset(address, -(count as bigint))),
  "-(inet, inet) int8": script((args) => distance(...pairOf(args, "cannot subtract inet values of different sizes"))),
};

function onHardware(combine: (...values: bigint[]) => bigint): Definition {
  return script((args) => {
    const value = combine(...args.map((text) => BigInt(`0x${String(text).replaceAll(":", "")}`)));
    return printMac(BigInt.asUintN(48, value).toString(16).padStart(12, "0"));
  });
}

const hardwareFunctions: FunctionTable = {
  "trunc(macaddr) macaddr": "left($1, 9) || '00:00:00'",
  "~(macaddr) macaddr": onHardware((value) => ~value),
  "&(macaddr, macaddr) macaddr": onHardware((a, b) => a & b),
  "|(macaddr, macaddr) macaddr": onHardware((a, b) => a | b),
};

export const network: Library = {
  functions: { ...addressFunctions, ...hardwareFunctions },
  casts: {
    "cidr as inet": cast("implicit", `CASE WHEN ${maskLength("$1")} = ${width("$1")} THEN ${host("$1")} ELSE $1 END`),
    "inet as cidr": cast("assignment", ({ invoke, value }) => invoke("network", value)),
    "inet as text": cast("assignment", WITH_MASK),
  },
  scripts: [digitsScript],
};
