import { isIPv6, SocketAddress } from "node:net";
import { PgError, SqlState } from "../../errors.js";
import { type Codec, invalidBinary, invalidSyntax, trimSpace } from "./codec.js";
import { text } from "./strings.js";

/** Network addresses are held as they print. */

export interface Network {
  /** 4 or 16 bytes. */
  readonly address: Buffer;
  readonly bits: number;
}

/** The binary format's address families, by the length of an address. */
const FAMILIES = new Map([
  [4, 2],
  [16, 3],
]);

function readIpv6(written: string): Buffer {
  const hex = written.replace(/\d+\.\d+\.\d+\.\d+$/, (quad) =>
    Buffer.from(quad.split(".").map(Number)).toString("hex").replace(/^.{4}/, "$&:"),
  );
  const [head = [], tail = []] = hex.split("::").map((half) => (half === "" ? [] : half.split(":")));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill("0"), ...tail];
  return Buffer.from(groups.map((group) => group.padStart(4, "0")).join(""), "hex");
}

/** A cidr without a mask has that of its address class, widened to cover the bytes that were written. */
function classfulBits([first = 0, ...rest]: readonly number[]): number {
  if (first >= 224 && first < 240 && rest.length === 0) return first === 224 ? 4 : 8;
  const classBits = [8, 16, 24, 8, 32][[128, 192, 224, 240, 256].findIndex((limit) => first < limit)] ?? 32;
  return Math.max(classBits, (rest.length + 1) * 8);
}

export function readNetwork(input: string, isCidr: boolean): Network | undefined {
  const [, written = "", mask] = /^([\da-f:.]+)(?:\/(\d+))?$/i.exec(input) ?? [];
  if (isIPv6(written))
    return Number(mask) > 128 ? undefined : { address: readIpv6(written), bits: Number(mask ?? 128) };
  if (!/^\d+(\.\d+){0,3}$/.test(written)) return undefined;
  const octets = written.split(".").map(Number);
  const bits = Number(mask ?? (isCidr ? classfulBits(octets) : 32));
  if (bits > 32 || octets.some((octet) => octet > 255) || (!isCidr && bits >> 3 > octets.length)) return undefined;
  return { address: Buffer.from([...octets, 0, 0, 0].slice(0, 4)), bits };
}

export function printNetwork({ address, bits }: Network, isCidr: boolean): string {
  const groups = address.toString("hex").replace(/.{4}(?!$)/g, "$&:");
  const host =
    address.length === 4 ? address.join(".") : new SocketAddress({ address: groups, family: "ipv6" }).address;
  return isCidr || bits < address.length * 8 ? `${host}/${bits}` : host;
}

function hasHostBits({ address, bits }: Network): boolean {
  return BigInt.asUintN(address.length * 8 - bits, BigInt(`0x${address.toString("hex")}`)) !== 0n;
}

function network(typeName: "inet" | "cidr"): Codec<string> {
  const isCidr = typeName === "cidr";
  const fields = { detail: "Value has bits set to right of mask." };
  const read = (input: string): Network => {
    const value = readNetwork(input, isCidr);
    if (!value) throw invalidSyntax(typeName, input);
    if (isCidr && hasHostBits(value))
      throw new PgError(SqlState.invalidTextRepresentation, `invalid cidr value: "${input}"`, fields);
    return value;
  };
  return {
    ...text,
    parse: (input) => printNetwork(read(input), isCidr),
    receive(reader) {
      const [family, bits = 0, , length = 0] = reader.bytes(4);
      const invalid = (what: string) => invalidBinary(`invalid ${what} in external "${typeName}" value`);
      if (![...FAMILIES.values()].some((known) => known === family)) throw invalid("address family");
      if (FAMILIES.get(length) !== family) throw invalid("length");
      if (bits > length * 8) throw invalid("bits");
      const value = { address: reader.bytes(length), bits };
      if (isCidr && hasHostBits(value)) throw invalidBinary('invalid external "cidr" value').with(fields);
      return printNetwork(value, isCidr);
    },
    send(value) {
      const { address, bits } = read(value);
      return Uint8Array.of(FAMILIES.get(address.length) ?? 0, bits, isCidr ? 1 : 0, address.length, ...address);
    },
  };
}

export const inet = network("inet");
export const cidr = network("cidr");

/** `x` stands for a hexadecimal digit. */
const MAC_LAYOUTS = /^(?:xx?([:-])xx?(?:\1xx?){4}|x{6}[:-]?x{6}|x{4}([.-])x{4}\2x{4})$/;

export const printMac = (digits: string) => digits.toLowerCase().replace(/..(?!$)/g, "$&:");

export const macaddr: Codec<string> = {
  ...text,
  parse(input) {
    const written = trimSpace(input);
    if (written.includes("x") || !MAC_LAYOUTS.test(written.replace(/[\da-f]/gi, "x")))
      throw invalidSyntax("macaddr", input);
    return printMac(
      written
        .split(/[:.-]/)
        .map((group) => group.padStart(2, "0"))
        .join(""),
    );
  },
  receive: (reader) => printMac(reader.bytes(6).toString("hex")),
  send: (value) => Buffer.from(value.replaceAll(":", ""), "hex"),
};
