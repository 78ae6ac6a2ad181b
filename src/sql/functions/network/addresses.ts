/** Arithmetic on network addresses, as whole numbers. */

import { PgError, SqlState } from "../../../errors.js";
import { invalidSyntax } from "../../../types/codecs/codec.js";
import { printNetwork, readNetwork } from "../../../types/codecs/network.js";
import type { Datum } from "../../../types/model.js";

export interface Address {
  readonly value: bigint;
  /** 32 or 128. */
  readonly width: number;
  /** The length of the netmask. */
  readonly bits: number;
}

export function addressOf(text: Datum | undefined): Address {
  const network = readNetwork(String(text), false);
  if (!network) throw invalidSyntax("inet", String(text));
  const { address, bits } = network;
  return { value: BigInt(`0x${address.toString("hex")}`), width: address.length * 8, bits };
}

export function printAddress({ value, width, bits }: Address, type: "inet" | "cidr" = "inet"): string {
  const digits = BigInt.asUintN(width, value)
    .toString(16)
    .padStart(width / 4, "0");
  return printNetwork({ address: Buffer.from(digits, "hex"), bits }, type === "cidr");
}

export function hostMask({ width, bits }: Address): bigint {
  return (1n << BigInt(width - bits)) - 1n;
}

export function networkOf(address: Address): Address {
  return { ...address, value: address.value & ~hostMask(address) };
}

/** The family's number, then every bit. */
export function binaryDigits({ value, width }: Address): string {
  return (width === 32 ? "4" : "6") + value.toString(2).padStart(width, "0");
}

export function withMaskLength(address: Address, length: number): Address {
  if (length < -1 || length > address.width)
    throw new PgError(SqlState.invalidParameterValue, `invalid mask length: ${length}`);
  return { ...address, bits: length === -1 ? address.width : length };
}

/** Two addresses of one family. `refusal` is the error for any others. */
export function pairOf([first, second]: readonly Datum[], refusal: string): [Address, Address] {
  const [a, b] = [addressOf(first), addressOf(second)];
  if (a.width !== b.width) throw new PgError(SqlState.invalidParameterValue, refusal);
  return [a, b];
}

function outOfRange(): PgError {
  return new PgError(SqlState.numericValueOutOfRange, "result is out of range");
}

export function offset(address: Address, distance: bigint): Address {
  const value = address.value + distance;
  if (BigInt.asUintN(address.width, value) !== value) throw outOfRange();
  return { ...address, value };
}

export function distance(a: Address, b: Address): bigint {
  const difference = BigInt.asIntN(128, a.value - b.value);
  if (BigInt.asIntN(64, difference) !== difference) throw outOfRange();
  return difference;
}

/** The smallest network that holds both. */
export function merge(a: Address, b: Address): Address {
  const differing = a.value === b.value ? 0 : (a.value ^ b.value).toString(2).length;
  return networkOf({ ...a, bits: Math.min(a.bits, b.bits, a.width - differing) });
}

/** A cidr without the bytes, or the groups, that its mask leaves out. */
export function abbreviate(address: Address): string {
  const { value, width, bits } = address;
  if (width === 32) {
    const octets = printAddress({ ...address, bits: width }).split(".");
    return `${octets.slice(0, Math.max(Math.ceil(bits / 8), 1)).join(".")}/${bits}`;
  }
  const count = Math.max(Math.ceil(bits / 16), 2);
  const whole = printAddress(address, "cidr");
  if (bits === 0 || count === 8) return bits > 120 ? whole : whole.replace(".0/", "/");
  const groups = Array.from({ length: count }, (_, at) =>
    BigInt.asUintN(16, value >> BigInt(112 - 16 * at)).toString(16),
  );
  const runs = groups.join(":").match(/\b0(?::0)*\b/g) ?? [];
  const longest = runs.reduce((best, run) => (run.length > best.length ? run : best), "");
  const text = longest ? groups.join(":").replace(new RegExp(String.raw`:?\b${longest}\b:?`), "::") : groups.join(":");
  return `${text}/${bits}`;
}
