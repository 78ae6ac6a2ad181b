import { createHash } from "node:crypto";

/** The DER object identifiers that name a certificate's signature hash. RFC 5929 puts SHA-256 in place of weaker ones. */
const SIGNATURE_HASHES: Readonly<Record<string, string>> = {
  "2a864886f70d010104": "sha256", // md5WithRSAEncryption
  "2a864886f70d010105": "sha256", // sha1WithRSAEncryption
  "2a864886f70d01010b": "sha256", // sha256WithRSAEncryption
  "2a864886f70d01010c": "sha384",
  "2a864886f70d01010d": "sha512",
  "2a864886f70d01010e": "sha224",
  "2a8648ce3d0401": "sha256", // ecdsa-with-SHA1
  "2a8648ce3d040301": "sha224", // ecdsa-with-SHA224
  "2a8648ce3d040302": "sha256",
  "2a8648ce3d040303": "sha384",
  "2a8648ce3d040304": "sha512",
  "608648016503040201": "sha256", // The bare hashes, which RSASSA-PSS has in its parameters.
  "608648016503040202": "sha384",
  "608648016503040203": "sha512",
};

/** The `tls-server-end-point` data of a DER certificate. Undefined for a signature with no hash, such as Ed25519. */
export function serverEndPoint(certificate: Buffer): Buffer | undefined {
  // Certificate is SEQUENCE { tbsCertificate, signatureAlgorithm, … }. Node.js 20 does not tell the algorithm.
  const signed = element(certificate, element(certificate, 0).start);
  const { start, end } = element(certificate, signed.end);
  const algorithm = certificate.subarray(start, end);
  const [, hash] = Object.entries(SIGNATURE_HASHES).find(([oid]) => algorithm.includes(oid, 0, "hex")) ?? [];
  return hash === undefined ? undefined : createHash(hash).update(certificate).digest();
}

/** Where the contents are of the DER element that begins at `offset`. */
function element(der: Buffer, offset: number): { start: number; end: number } {
  const first = der.readUInt8(offset + 1);
  const lengthBytes = first < 0x80 ? 0 : first & 0x7f;
  const start = offset + 2 + lengthBytes;
  return { start, end: start + (lengthBytes === 0 ? first : der.readUIntBE(offset + 2, lengthBytes)) };
}
