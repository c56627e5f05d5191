import { type AsnType, BaseStringBlock, Constructed, OctetString, Primitive, Sequence } from 'asn1js';
import { AlgorithmIdentifier, Certificate, IssuerAndSerialNumber } from 'pkijs';
import { digestNamedBy, hash } from './algorithms.js';
import { Rejection } from './rejection.js';

const COMMON_NAME = '2.5.4.3';
const SERIAL_NUMBER = '2.5.4.5';
const SUBJECT_KEY_IDENTIFIER = '2.5.29.14';

export function childrenOf(node: AsnType | undefined): AsnType[] {
  return node instanceof Constructed ? node.valueBlock.value : [];
}

/**
 * The certificate that a signature names, wherever it stands among the others. Neither that name nor the
 * certificates are signed, so it must also have the hash in the signed signing-certificate-v2 attribute (RFC 5035).
 */
export function signerCertificate(signature: {
  certificates: AsnType[];
  signerId: unknown;
  signedFor: AsnType | undefined;
}): { certificate: Certificate; der: Uint8Array } {
  const named = signature.certificates
    .filter((node) => node instanceof Sequence)
    .map((node) => ({ der: node.valueBeforeDecodeView, certificate: new Certificate({ schema: node }) }))
    .filter(({ certificate }) => isNamedBy(signature.signerId, certificate));
  // Another reader may pick any certificate of that name, so each of them must be the right one.
  if (!named[0] || !named.every(({ der }) => wasSignedFor(signature.signedFor, der))) {
    throw new Rejection('wrong_certificate');
  }
  return named[0];
}

function isNamedBy(signerId: unknown, certificate: Certificate): boolean {
  if (signerId instanceof IssuerAndSerialNumber) {
    return (
      certificate.issuer.isEqual(signerId.issuer) && certificate.serialNumber.isEqual(signerId.serialNumber)
    );
  }
  const keyId: unknown = certificate.extensions?.find(
    ({ extnID }) => extnID === SUBJECT_KEY_IDENTIFIER,
  )?.parsedValue;
  if (!(signerId instanceof Primitive) || !(keyId instanceof OctetString)) return false;
  return Buffer.compare(signerId.valueBlock.valueHexView, keyId.valueBlock.valueHexView) === 0;
}

/** The attribute lists certificates, with the signer's first. Each is a digest's name, unless that is SHA-256, and a hash. */
function wasSignedFor(attribute: AsnType | undefined, der: Uint8Array): boolean {
  const [list] = childrenOf(attribute);
  const [first, second] = childrenOf(childrenOf(list)[0]);
  const [digest, expected] =
    first instanceof Sequence
      ? [digestNamedBy(new AlgorithmIdentifier({ schema: first })), second]
      : ['sha256' as const, first];
  return expected instanceof OctetString && hash(digest, [der]).equals(expected.valueBlock.valueHexView);
}

/** Read from the ASN.1 and never from text, where a name could imitate the number that follows it. */
export function subjectOf({ subject }: Certificate): { name: string; emiratesId: string | undefined } {
  const valuesOf = (type: string): string[] =>
    subject.typesAndValues
      .filter((attribute) => attribute.type === type)
      .map(({ value }) => (value instanceof BaseStringBlock ? value.getValue() : ''));
  const [number = '', another] = valuesOf(SERIAL_NUMBER);
  const isEmiratesId = another === undefined && /^\d{3}-?\d{4}-?\d{7}-?\d$/.test(number);
  const name = valuesOf(COMMON_NAME)
    .join(' ')
    .replace(/\p{Bidi_Control}/gu, '');
  return {
    name: name.replace(/[\p{Control}\s]+/gu, ' ').trim(),
    emiratesId: isEmiratesId ? number.replaceAll('-', '') : undefined,
  };
}
