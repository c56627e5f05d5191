import { generateKeyPair, type KeyObject, randomBytes, sign } from 'node:crypto';
import { promisify } from 'node:util';
import * as asn1 from 'asn1js';

const DAY_MS = 24 * 3600_000;
const OID = {
  commonName: '2.5.4.3',
  serialNumber: '2.5.4.5',
  organization: '2.5.4.10',
  keyUsage: '2.5.29.15',
  basicConstraints: '2.5.29.19',
  ecdsaWithSha256: '1.2.840.10045.4.3.2',
};

/** Issues certificates that nothing trusts. They hold no URL, so no reader is led to call anyone. */
export interface Authority {
  certificate: Uint8Array;
  /** Everyone signs with this one key, because making an RSA key is slow. */
  signersKey: KeyObject;
  issue(person: { name: string; emiratesId: string | undefined }): Uint8Array;
}

export async function createAuthority(): Promise<Authority> {
  const generate = promisify(generateKeyPair);
  const [own, signers] = await Promise.all([
    generate('ec', { namedCurve: 'P-256' }),
    generate('rsa', { modulusLength: 2048 }),
  ]);
  const issuer = nameOf([attribute(OID.commonName, 'Throwaway test authority')]);

  function certify(subject: asn1.AsnType, key: KeyObject, extensions: asn1.AsnType[]): Uint8Array {
    const algorithm = sequence(new asn1.ObjectIdentifier({ value: OID.ecdsaWithSha256 }));
    const inDays = (days: number): asn1.AsnType =>
      new asn1.UTCTime({ valueDate: new Date(Date.now() + days * DAY_MS) });
    const body = sequence(
      tagged(0, new asn1.Integer({ value: 2 })),
      new asn1.Integer({ valueHex: Buffer.concat([Buffer.of(1), randomBytes(15)]) }),
      algorithm,
      issuer,
      sequence(inDays(-1), inDays(30)),
      subject,
      asn1.fromBER(key.export({ type: 'spki', format: 'der' })).result,
      tagged(3, sequence(...extensions)),
    );
    const signature = sign('sha256', bytesOf(body), own.privateKey);
    return bytesOf(sequence(body, algorithm, new asn1.BitString({ valueHex: signature })));
  }

  const isAuthority = extension(OID.basicConstraints, sequence(new asn1.Boolean({ value: true })));
  // Digital signature and non-repudiation.
  const forSigning = extension(
    OID.keyUsage,
    new asn1.BitString({ valueHex: Buffer.of(0xc0), unusedBits: 6 }),
  );
  return {
    certificate: certify(issuer, own.publicKey, [isAuthority]),
    signersKey: signers.privateKey,
    issue({ name, emiratesId }) {
      const person = [attribute(OID.commonName, name)];
      if (emiratesId) person.push(attribute(OID.serialNumber, emiratesId));
      return certify(nameOf(person), signers.publicKey, [forSigning]);
    },
  };
}

/** As in a real certificate, the name and the number share one RDN. DER sorts them, so the shorter comes first. */
function nameOf(last: asn1.AsnType[]): asn1.AsnType {
  const organization = attribute(OID.organization, 'express-uaepass simulator (NOT UAE PASS)');
  const sorted = last.toSorted((a, b) => Buffer.compare(bytesOf(a), bytesOf(b)));
  return sequence(new asn1.Set({ value: [organization] }), new asn1.Set({ value: sorted }));
}

function attribute(type: string, value: string): asn1.AsnType {
  const Text = type === OID.serialNumber ? asn1.PrintableString : asn1.Utf8String;
  return sequence(new asn1.ObjectIdentifier({ value: type }), new Text({ value }));
}

function extension(type: string, value: asn1.AsnType): asn1.AsnType {
  const critical = new asn1.Boolean({ value: true });
  return sequence(
    new asn1.ObjectIdentifier({ value: type }),
    critical,
    new asn1.OctetString({ valueHex: bytesOf(value) }),
  );
}

function sequence(...value: asn1.AsnType[]): asn1.AsnType {
  return new asn1.Sequence({ value });
}

function tagged(tagNumber: number, value: asn1.AsnType): asn1.AsnType {
  return new asn1.Constructed({ idBlock: { tagClass: 3, tagNumber }, value: [value] });
}

function bytesOf(value: asn1.AsnType): Uint8Array {
  return new Uint8Array(value.toBER());
}
