import { X509Certificate } from 'node:crypto';
import { type AsnType, fromBER, ObjectIdentifier, OctetString, UTCTime } from 'asn1js';
import { type Certificate, ContentInfo, SignedData, type SignerInfo } from 'pkijs';
import { MAX_CMS_BYTES } from '../pdf/limits.js';
import { digestNamedBy, hash, verifySignature } from './algorithms.js';
import { childrenOf, signerCertificate } from './certificate.js';
import { Rejection } from './rejection.js';

const DATA = '1.2.840.113549.1.7.1';
const SIGNED_DATA = '1.2.840.113549.1.7.2';
const CONTENT_TYPE = '1.2.840.113549.1.9.3';
const MESSAGE_DIGEST = '1.2.840.113549.1.9.4';
const SIGNING_TIME = '1.2.840.113549.1.9.5';
const SIGNING_CERTIFICATE_V2 = '1.2.840.113549.1.9.16.2.47';

/**
 * Verifies a detached CMS signature (RFC 5652) over `parts`, and gives the certificate whose key made it.
 * pkijs only parses. Its own `verify()` would take an edited certificate, or content that the signature carries.
 */
export function verifyCms(
  bytes: Buffer,
  parts: readonly Buffer[],
): { certificate: Certificate; signingTime: Date | undefined } {
  const { signer, certificates } = parse(bytes);
  const digest = digestNamedBy(signer.digestAlgorithm);
  const contentType = signedAttribute(signer, CONTENT_TYPE);
  const messageDigest = signedAttribute(signer, MESSAGE_DIGEST);
  const isData = contentType instanceof ObjectIdentifier && contentType.getValue() === DATA;
  if (!signer.signedAttrs || !isData || !(messageDigest instanceof OctetString))
    throw new Rejection('malformed');

  const { certificate, der } = signerCertificate({
    certificates,
    signerId: signer.sid,
    signedFor: signedAttribute(signer, SIGNING_CERTIFICATE_V2),
  });
  // The key signs the attributes, and the attributes hold the digests of the file and of the certificate.
  verifySignature({
    data: new Uint8Array(signer.signedAttrs.encodedValue),
    signature: signer.signature.valueBlock.valueHexView,
    key: new X509Certificate(der).publicKey,
    algorithm: signer.signatureAlgorithm,
    digest,
  });
  if (!hash(digest, parts).equals(messageDigest.valueBlock.valueHexView))
    throw new Rejection('invalid_signature');

  const time = signedAttribute(signer, SIGNING_TIME);
  return { certificate, signingTime: time instanceof UTCTime ? time.toDate() : undefined };
}

function parse(bytes: Buffer): { signer: SignerInfo; certificates: AsnType[] } {
  const { result, offset } = fromBER(bytes.subarray(0, MAX_CMS_BYTES));
  // The room that the signature did not need is not signed, so it may hold nothing but zeros.
  if (offset < 0 || bytes.subarray(offset).some((byte) => byte !== 0)) throw new Rejection('malformed');
  const { contentType, content } = new ContentInfo({ schema: result }) as {
    contentType: string;
    content: AsnType;
  };
  // They are taken as they are written. pkijs would encode them again, and so could undo an edit.
  const certificates = childrenOf(
    childrenOf(content).find(({ idBlock }) => idBlock.tagClass === 3 && idBlock.tagNumber === 0),
  );

  const { encapContentInfo, digestAlgorithms, signerInfos } = new SignedData({ schema: content });
  const [signer, another] = signerInfos;
  const detached = encapContentInfo.eContentType === DATA && !encapContentInfo.eContent;
  if (contentType !== SIGNED_DATA || !detached || !signer || another) throw new Rejection('malformed');
  // A reader hashes the file with the digests in this list, and fails the signature if the signer's is not there.
  if (!digestAlgorithms.some(({ algorithmId }) => algorithmId === signer.digestAlgorithm.algorithmId)) {
    throw new Rejection('malformed');
  }
  return { signer, certificates };
}

/** With two values, another reader might take the one that we did not check. */
function signedAttribute({ signedAttrs }: SignerInfo, type: string): AsnType | undefined {
  const [value, another] = (signedAttrs?.attributes ?? [])
    .filter((attribute) => attribute.type === type)
    .flatMap(({ values }) => values as AsnType[]);
  if (another) throw new Rejection('malformed');
  return value;
}
