import { constants, createHash, type KeyObject, verify } from 'node:crypto';
import { AlgorithmIdentifier, RSASSAPSSParams } from 'pkijs';
import { Rejection } from './rejection.js';

type Digest = 'sha256' | 'sha384' | 'sha512';

const DIGESTS = new Map<string, Digest>([
  ['2.16.840.1.101.3.4.2.1', 'sha256'],
  ['2.16.840.1.101.3.4.2.2', 'sha384'],
  ['2.16.840.1.101.3.4.2.3', 'sha512'],
]);

/** Each signature algorithm, with its kind of key, and its digest if it names one. */
const SCHEMES = new Map<string, { key: 'rsa' | 'ec'; digest?: Digest; pss?: true }>([
  ['1.2.840.113549.1.1.1', { key: 'rsa' }],
  ['1.2.840.113549.1.1.10', { key: 'rsa', pss: true }],
  ['1.2.840.113549.1.1.11', { key: 'rsa', digest: 'sha256' }],
  ['1.2.840.113549.1.1.12', { key: 'rsa', digest: 'sha384' }],
  ['1.2.840.113549.1.1.13', { key: 'rsa', digest: 'sha512' }],
  ['1.2.840.10045.4.3.2', { key: 'ec', digest: 'sha256' }],
  ['1.2.840.10045.4.3.3', { key: 'ec', digest: 'sha384' }],
  ['1.2.840.10045.4.3.4', { key: 'ec', digest: 'sha512' }],
]);

const MIN_RSA_BITS = 2048;
const CURVES = new Set<unknown>(['prime256v1', 'secp384r1', 'secp521r1']);

/** Throws `Rejection` for anything but SHA-256, SHA-384 and SHA-512. */
export function digestNamedBy({ algorithmId }: AlgorithmIdentifier): Digest {
  const digest = DIGESTS.get(algorithmId);
  if (!digest) throw new Rejection('weak_algorithm');
  return digest;
}

export function hash(digest: Digest, parts: readonly Uint8Array[]): Buffer {
  const hasher = createHash(digest);
  for (const part of parts) hasher.update(part);
  return hasher.digest();
}

/** Throws `Rejection` unless the key made this signature, with an algorithm that is strong enough. */
export function verifySignature(signed: {
  data: Uint8Array;
  signature: Uint8Array;
  key: KeyObject;
  algorithm: AlgorithmIdentifier;
  digest: Digest;
}): void {
  const { data, signature, key, algorithm, digest } = signed;
  const scheme = SCHEMES.get(algorithm.algorithmId);
  const { modulusLength = 0, namedCurve } = key.asymmetricKeyDetails ?? {};
  if (!scheme || (modulusLength < MIN_RSA_BITS && !CURVES.has(namedCurve)))
    throw new Rejection('weak_algorithm');

  // The algorithm's name is not signed, so it must agree with the key and the digest that are.
  const pss = scheme.pss && new RSASSAPSSParams({ schema: algorithm.algorithmParams as unknown });
  const named = pss
    ? [
        pss.hashAlgorithm,
        new AlgorithmIdentifier({ schema: pss.maskGenAlgorithm.algorithmParams as unknown }),
      ].map(digestNamedBy)
    : [scheme.digest ?? digest];
  const agrees = key.asymmetricKeyType === scheme.key && named.every((one) => one === digest);
  const padding = pss && { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: pss.saltLength };
  if (!agrees || !verify(digest, data, { key, ...padding }, signature))
    throw new Rejection('invalid_signature');
}
