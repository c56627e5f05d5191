// Signs by hand, with OpenSSL, so that a test can make a valid signature that is wrong in exactly one way.
import { generateKeyPairSync } from 'node:crypto';
import { append, runOn } from './pdfs.js';
import { NATIONAL } from './support.js';

const ROOM = 8192;
export const CONTENTS = `<${'0'.repeat(ROOM)}>`;
export const RANGE = `[${'#'.repeat(40)}]`;
export const SIGNATURE = `<< /Type /Sig /Filter /Adobe.PPKLite /SubFilter /ETSI.CAdES.detached /M (D:20260131140500+04'00') /Contents ${CONTENTS} /ByteRange ${RANGE} >>`;

const keys = new Map();
function keyOf(kind) {
  const options = typeof kind === 'number' ? ['rsa', { modulusLength: kind }] : ['ec', { namedCurve: kind }];
  if (!keys.has(kind))
    keys.set(kind, generateKeyPairSync(...options).privateKey.export({ type: 'pkcs8', format: 'pem' }));
  return keys.get(kind);
}

/** A key, which is a curve or a size of RSA, and a certificate for it. All have one issuer. */
export function identity({
  person = `CN=Sample National+serialNumber=${NATIONAL.emiratesId}`,
  kind = 'P-256',
  serial = 1,
} = {}) {
  const key = keyOf(kind);
  const request = ['req', '-x509', '-utf8', '-multivalue-rdn', '-key', 'key', '-out', 'out'];
  keys.set(
    'issuer',
    keys.get('issuer') ?? runOn({ key: keyOf('P-384') }, 'openssl', ...request, '-subj', '/CN=Test issuer'),
  );
  const files = { key, issuer: keys.get('issuer'), issuerKey: keyOf('P-384') };
  const issuer = ['-CA', 'issuer', '-CAkey', 'issuerKey', '-set_serial', `${serial}`];
  return {
    key,
    certificate: runOn(files, 'openssl', ...request, ...issuer, '-subj', `/C=AE/O=Test/${person}`),
  };
}

export function cmsOver(data, { key, certificate, others, flags = ['-cades'] }) {
  const files = { data, key, certificate, others: others ?? '' };
  const command = ['cms', '-sign', '-binary', '-nosmimecap', '-in', 'data', '-outform', 'DER', '-out', 'out'];
  return runOn(
    files,
    'openssl',
    ...command,
    '-signer',
    'certificate',
    '-inkey',
    'key',
    ...flags,
    ...(others ? ['-certfile', 'others'] : []),
  );
}

/** The objects of an update that adds a field, with object `first + 1` as its value. */
export const objectsOf = (signature = SIGNATURE, first = 20) => ({
  1: `<< /Type /Catalog /Pages 2 0 R /AcroForm << /SigFlags 3 /Fields [${first} 0 R] >> >>`,
  [first]: `<< /FT /Sig /T (Signature${first}) /Type /Annot /Subtype /Widget /Rect [0 0 0 0] /V ${first + 1} 0 R >>`,
  [first + 1]: signature,
});

/**
 * Appends `objects`, and fills in the last `contents` and each RANGE. `range` may change the byte range, which is then
 * what is signed. `cms` may change the signature, and `before` the file.
 */
export function forge(
  pdf,
  {
    objects = objectsOf(),
    range = (usual) => usual,
    cms = (usual) => usual,
    before = (text) => text,
    contents = CONTENTS,
    ...signer
  },
) {
  const text = before(append(pdf, objects).toString('latin1'));
  const [start, end] = [text.lastIndexOf(contents), text.lastIndexOf(contents) + contents.length];
  const [a, b, c, d, ...more] = range([0, start, end, text.length - end]);
  const file = Buffer.from(
    text.replaceAll(RANGE, `[${[a, b, c, d, ...more].join(' ').padEnd(40)}]`),
    'latin1',
  );
  const signed = Buffer.concat([file.subarray(a, a + b), file.subarray(c, c + d)]);
  file.write(cms(cmsOver(signed, signer), signed).toString('hex'), start + 1);
  return file;
}
