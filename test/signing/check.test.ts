import { sign, X509Certificate } from 'node:crypto';
import { deflateSync } from 'node:zlib';
import { OctetString } from 'asn1js';
import { Attribute, ContentInfo, SignedAndUnsignedAttributes, SignedData } from 'pkijs';
import { beforeAll, expect, it } from 'vitest';
import { checkSignedFile } from '../../src/signing/check/signed-file.js';
import { describeWith } from '../support/programs.js';
import { cmsOver, CONTENTS, forge, identity, objectsOf, RANGE, SIGNATURE } from './forge.js';
import { append, judge, makePdf } from './pdfs.js';
import { jobFor, NATIONAL, RESIDENT, verdictOn } from './support.js';

const sent = makePdf();
const [ID, OTHER_ID] = [NATIONAL.emiratesId, RESIDENT.emiratesId];
let signer, stranger;

const signed = (options) => forge(sent, { ...signer, ...options });
const withSignature = (from, to) => ({ objects: objectsOf(SIGNATURE.replace(from, to)) });
const stream = (data, more = '') => `<< ${more} /Length ${data.length} >>\nstream\n${data}\nendstream`;
const cades = (...flags) => ({ flags: ['-cades', ...flags] });
const derOf = ({ certificate }) => new X509Certificate(certificate).raw;
const replaced = (bytes, from, to) => {
  expect(bytes.includes(from)).toBe(true);
  return Buffer.from(
    bytes
      .toString('latin1')
      .replace(Buffer.from(from).toString('latin1'), () => Buffer.from(to).toString('latin1')),
    'latin1',
  );
};
const signedDataOf = (cms) => new SignedData({ schema: ContentInfo.fromBER(cms).content });

/** Changes the parsed signature. With `key`, its attributes are then signed again. */
const edited = (change, key) => (cms) => {
  const data = signedDataOf(cms);
  const [info] = data.signerInfos;
  change(data, info);
  if (key) {
    const attributes = Buffer.from(info.signedAttrs.toSchema().toBER()).fill(0x31, 0, 1);
    info.signature = new OctetString({ valueHex: sign('sha256', attributes, key) });
  }
  return Buffer.from(
    new ContentInfo({ contentType: ContentInfo.SIGNED_DATA, content: data.toSchema() }).toSchema().toBER(),
  );
};

describeWith(['openssl', 'pdfsig', 'qpdf'], 'the check', () => {
  beforeAll(() => {
    signer = identity();
    stranger = identity({ person: `CN=Sample Resident+serialNumber=${OTHER_ID}`, kind: 'P-521', serial: 2 });
  });

  it('passes a signature that OpenSSL made and Poppler accepts', () => {
    const file = signed(identity({ kind: 2048 }));
    expect(judge(file)).toMatchObject([{ valid: true, whole: true }]);
    expect(checkSignedFile(file, jobFor(sent))).toEqual({
      signer: { name: 'Sample National', emiratesId: ID },
      signedAt: new Date('2026-01-31T10:05:00Z'),
    });
  });

  it.each([
    ['SHA-384', () => ({ ...identity({ kind: 2048 }), ...cades('-md', 'sha384') })],
    ['SHA-512 and an elliptic curve', () => cades('-md', 'sha512')],
    ['RSA-PSS', () => ({ ...identity({ kind: 2048 }), ...cades('-keyopt', 'rsa_padding_mode:pss') })],
    ['a signer who is named by key id', () => cades('-keyid')],
    [
      'other certificates first',
      () => ({
        others: stranger.certificate,
        cms: edited((data) =>
          data.certificates.sort(
            (a, b) => b.serialNumber.valueBlock.valueDec - a.serialNumber.valueBlock.valueDec,
          ),
        ),
      }),
    ],
    [
      'an unsigned attribute, as a timestamp is',
      () => ({
        cms: edited((_data, info) => {
          const token = ContentInfo.fromBER(cmsOver('time', stranger)).toSchema();
          const attributes = [new Attribute({ type: '1.2.840.113549.1.9.16.2.14', values: [token] })];
          info.unsignedAttrs = new SignedAndUnsignedAttributes({ type: 1, attributes });
        }),
      }),
    ],
    ['its attributes signed again', () => ({ cms: edited(() => undefined, signer.key) })],
    ['the number after the name', () => identity({ person: `CN=Ali+serialNumber=${ID}` })],
    [
      'the number before the name',
      () => identity({ person: `CN=A name that is longer than the number+serialNumber=${ID}` }),
    ],
    ['dashes in the number', () => identity({ person: 'CN=Ali/serialNumber=784-1900-0000001-1' })],
    ['the older name for a detached signature', () => withSignature('ETSI.CAdES', 'adbe.pkcs7')],
    ['an escape in a key', () => withSignature('/ByteRange', '/Byte#52ange')],
    ['a signature inside its field', () => ({ objects: { 20: `<</FT/Sig/V${SIGNATURE}>>` } })],
    [
      'a field in an object stream',
      () => ({
        objects: {
          21: SIGNATURE,
          22: stream(
            deflateSync('20 0 <</FT/Sig/V 21 0 R>>').toString('latin1'),
            '/Type /ObjStm /Filter /FlateDecode',
          ),
        },
      }),
    ],
    [
      'a stream whose length is in another object',
      () => ({
        objects: { ...objectsOf(), 18: '<< /Length 19 0 R >>\nstream\r\n) > (\nendstream', 19: '5' },
      }),
    ],
    [
      'decoys in a string, a comment and a stream',
      () => {
        const decoy = '30 0 obj << /V << /ByteRange [0 9 99999 9] /Contents <00> >> >> endobj';
        return {
          objects: {
            ...objectsOf(),
            22: `(\\) () ${decoy})`,
            23: `null % ${decoy}`,
            24: stream(`endstream endobj ${decoy}`),
          },
        };
      },
    ],
  ])('passes a signature with %s', (_title, options) => {
    expect(verdictOn(signed(options()), sent)).toBe('signed');
  });

  it.each([
    ["(D:20260131140500-03'30)", '2026-01-31T17:35:00Z'],
    ['(D\\07220260131140500Z)', '2026-01-31T14:05:00Z'],
    [`<FEFF${Buffer.from('D:20260131140500Z', 'utf16le').swap16().toString('hex')}>`, '2026-01-31T14:05:00Z'],
  ])('reads the time %s', (time, expected) => {
    const file = signed(withSignature(/\(D:.*?\)/, `${time} /Reason (/M (D:19990101000000Z))`));
    expect(checkSignedFile(file, jobFor(sent)).signedAt).toEqual(new Date(expected));
  });

  it('takes the time from the signed attributes if the dictionary has none, and otherwise gives none', () => {
    const noTime = withSignature(/\(D:.*?\)/, '(D:20261399000000Z)');
    expect(Date.now() - checkSignedFile(signed(noTime), jobFor(sent)).signedAt).toBeLessThan(60_000);
    const cms = edited((_data, { signedAttrs }) => {
      signedAttrs.attributes = signedAttrs.attributes.filter(({ type }) => type !== '1.2.840.113549.1.9.5');
    }, signer.key);
    expect(checkSignedFile(signed({ ...noTime, cms }), jobFor(sent)).signedAt).toBeUndefined();
  });

  it('gives an Arabic name, with no marks that reorder text', () => {
    const file = signed(identity({ person: `CN=\u202Eمواطنة تجريبية+serialNumber=${ID}` }));
    expect(checkSignedFile(file, jobFor(sent)).signer.name).toBe('مواطنة تجريبية');
  });

  // Each of these is a true signature over the byte range that it states.
  it.each([
    ['starts after the first byte', { range: ([, b, c, d]) => [1, b - 1, c, d] }, 'not_covered'],
    ['stops before the last byte', { range: ([a, b, c, d]) => [a, b, c, d - 1] }, 'not_covered'],
    ['runs past the end', { range: ([a, b, c, d]) => [a, b, c, d + 1] }, 'not_covered'],
    ['leaves out a byte before its value', { range: ([a, b, c, d]) => [a, b - 1, c, d] }, 'not_covered'],
    ['leaves out a byte after its value', { range: ([a, b, c, d]) => [a, b, c + 1, d - 1] }, 'not_covered'],
    ['has a third part', { range: (usual) => [...usual, 0, 0] }, 'not_covered'],
    ['has two byte ranges', withSignature(RANGE, `[0 1 2 3] /Byte#52ange ${RANGE}`), 'not_covered'],
    ["leaves out another key's value", withSignature('/Contents', '/Contents <00> /Padding'), 'not_covered'],
    [
      "leaves out another object's /Contents",
      { objects: { ...objectsOf(SIGNATURE.replace(CONTENTS, '<00>')), 22: `<< /Contents ${CONTENTS} >>` } },
      'not_covered',
    ],
    ['has two values', withSignature('/Contents', '/Contents <00> /Contents'), 'malformed'],
    ['is a timestamp', withSignature('ETSI.CAdES.detached', 'ETSI.RFC3161'), 'malformed'],
    [
      'is in an update with no cross-references',
      { before: (text) => text.slice(0, text.lastIndexOf('\nxref')) },
      'malformed',
    ],
    [
      'is in an update that points at the old cross-references',
      { before: (text) => text.replace(/(\/Prev (\d+) >>\nstartxref\n)\d+/, '$1$2') },
      'malformed',
    ],
    [
      'is in an update of over 2 MB',
      { objects: { ...objectsOf(), 22: stream('x'.repeat(2 ** 21)) } },
      'malformed',
    ],
    ['is in a comment', { objects: objectsOf(`null % ${SIGNATURE}`) }, 'not_signed'],
    ['is in a string', { objects: objectsOf(`(${SIGNATURE})`) }, 'not_signed'],
    ['is in a stream', { objects: objectsOf(stream(`21 0 obj ${SIGNATURE} endobj`)) }, 'not_signed'],
    [
      'is in an object stream',
      { objects: { 22: stream(`20 0 << /V ${SIGNATURE} >>`, '/Type /ObjStm') } },
      'not_signed',
    ],
    ['no field holds', { objects: { 21: SIGNATURE } }, 'not_signed'],
    [
      'a later object replaces',
      { objects: { ...objectsOf(), 22: 'null endobj 21 0 obj null' } },
      'not_signed',
    ],
    ['uses SHA-1', cades('-md', 'sha1'), 'weak_algorithm'],
    ['uses SHA-224', cades('-md', 'sha224'), 'weak_algorithm'],
    ['has no signing-certificate-v2', { flags: [] }, 'wrong_certificate'],
    ['has no certificate', cades('-nocerts'), 'wrong_certificate'],
    ['has no signed attributes', { flags: ['-noattr'] }, 'malformed'],
    ['is of another type of content', cades('-econtent_type', '1.2.3.4'), 'malformed'],
    [
      'has something hidden in its padding',
      { cms: (cms) => Buffer.concat([cms, Buffer.of(0, 0, 1)]) },
      'malformed',
    ],
  ])('rejects a signature that %s', (_title, options, reason) => {
    expect(verdictOn(signed(options), sent)).toBe(reason);
  });

  it.each([
    ['an RSA key of 1024 bits', () => identity({ kind: 1024 }), 'weak_algorithm'],
    ['a small curve', () => identity({ kind: 'prime192v1' }), 'weak_algorithm'],
    ["someone else's number", () => stranger, 'other_signer'],
    [
      "the signer's certificate beside the real one",
      () => ({ ...stranger, others: signer.certificate }),
      'other_signer',
    ],
    ['the number only in the name', () => identity({ person: `CN=x\\+serialNumber=${ID}` }), 'other_signer'],
    [
      'two numbers',
      () => identity({ person: `serialNumber=${ID}/serialNumber=${OTHER_ID}` }),
      'other_signer',
    ],
    ['a longer number', () => identity({ person: `CN=Ali+serialNumber=${ID}0` }), 'other_signer'],
    [
      'the number edited into its certificate',
      () => ({ ...stranger, cms: (cms) => replaced(cms, OTHER_ID, ID) }),
      'wrong_certificate',
    ],
    [
      'a second certificate of the same issuer and serial',
      () => ({ others: identity({ kind: 'P-521' }).certificate }),
      'wrong_certificate',
    ],
    [
      'the name of another certificate',
      () => ({
        others: stranger.certificate,
        cms: edited((_data, { sid }) => sid.serialNumber.valueBlock.valueHexView.fill(2)),
      }),
      'wrong_certificate',
    ],
    [
      "the signer's certificate and another key",
      () => ({ cms: edited(() => undefined, stranger.key) }),
      'invalid_signature',
    ],
    [
      'an algorithm that is not its own',
      () => ({
        cms: edited((_data, info) => (info.signatureAlgorithm.algorithmId = '1.2.840.113549.1.1.11')),
      }),
      'invalid_signature',
    ],
    ['the value of another file', () => ({ cms: () => cmsOver(sent, signer) }), 'invalid_signature'],
    [
      'content of its own',
      () => ({ cms: () => cmsOver('other', { ...signer, ...cades('-nodetach') }) }),
      'malformed',
    ],
    [
      'two digests',
      () => ({
        cms: edited(
          (_data, { signedAttrs: { attributes } }) =>
            attributes.push(attributes.find(({ type }) => type === '1.2.840.113549.1.9.4')),
          signer.key,
        ),
      }),
      'malformed',
    ],
    ['two signers', () => ({ cms: edited((data, info) => data.signerInfos.push(info)) }), 'malformed'],
    [
      'a digest that it does not list',
      () => ({ cms: edited((data) => (data.digestAlgorithms[0].algorithmId = '1.3.14.3.2.26')) }),
      'malformed',
    ],
  ])('rejects a signature with %s', (_title, options, reason) => {
    expect(verdictOn(signed(options()), sent)).toBe(reason);
  });

  it.each([
    [100_000, 'signed'],
    [200_000, 'malformed'],
  ])('with much room, finds a signature that carries %i more bytes %s', (bytes, verdict) => {
    const contents = `<${'0'.repeat(500_000)}>`;
    const cms = edited((_data, info) => {
      const values = [new OctetString({ valueHex: Buffer.alloc(bytes, 0xff) })];
      const attributes = [new Attribute({ type: '1.2.3.4', values })];
      info.unsignedAttrs = new SignedAndUnsignedAttributes({ type: 1, attributes });
    });
    expect(verdictOn(signed({ ...withSignature(CONTENTS, contents), contents, cms }), sent)).toBe(verdict);
  });

  it("rejects a certificate whose issuer's signature was changed", () => {
    const der = derOf(signer);
    const other = Buffer.from(der).fill(der.at(-1) ^ 1, der.length - 1);
    expect(verdictOn(signed({ cms: (cms) => replaced(cms, der, other) }), sent)).toBe('wrong_certificate');
  });

  it.each([
    ['a line break', (file) => Buffer.concat([file, Buffer.from('\n')]), 'not_covered'],
    ['an update that replaces the page', (file) => append(file, { 5: stream('') }), 'not_covered'],
    [
      'an update that takes the signature away',
      (file) => append(file, { 20: '<< /FT /Sig >>' }),
      'not_signed',
    ],
    [
      "a stranger's signature",
      (file) => forge(file, { ...stranger, objects: objectsOf(SIGNATURE, 30) }),
      'malformed',
    ],
  ])('rejects a good file with %s after it', (_title, add, reason) => {
    expect(verdictOn(add(signed()), sent)).toBe(reason);
  });

  it("rejects the signer's signature over a stranger's new one", () => {
    const file = forge(signed(stranger), { ...signer, objects: objectsOf(SIGNATURE, 30) });
    expect(verdictOn(file, sent)).toBe('malformed');
  });

  it('does not take an earlier signature for a new one, even when the update repeats it', () => {
    const earlier = signed();
    const repeated = objectsOf(/<< \/Type \/Sig .*>>/.exec(earlier.toString('latin1'))[0]);
    expect(verdictOn(append(earlier, repeated), earlier)).toBe('not_signed');
    const objects = { ...repeated, ...objectsOf(SIGNATURE, 30) };
    expect(verdictOn(forge(earlier, { ...signer, objects }), earlier)).toBe('signed');
    expect(verdictOn(forge(earlier, { ...stranger, objects }), earlier)).toBe('other_signer');
  });
});
