import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { UaePassError } from '../../src/signing/index.js';
import { signablePdf } from '../../src/signing/pdf/signable.js';
import { REQUEST, useSimulator, verdictOn } from './support.js';

const shared = useSimulator();
const sent = REQUEST.pdf;
let file, gap, cms, certificate;

beforeAll(async () => {
  file = (await shared.signed({ box: { x: 9, y: 9, width: 99, height: 49 } }, {}, { longTerm: false })).pdf;
  const [start, end] = /ByteRange\s*\[0 (\d+) +(\d+)/.exec(file.toString('latin1')).slice(1).map(Number);
  gap = { start, end };
  const padded = Buffer.from(file.toString('latin1', start + 1, end - 1), 'hex');
  cms = padded.subarray(0, 4 + padded.readUInt16BE(2));
  // A certificate begins with two long sequences and its version.
  const at = /3082.{4}3082.{4}a003020102/.exec(cms.toString('hex')).index / 2;
  certificate = { start: at, end: at + 4 + cms.readUInt16BE(at + 2) };
  expect(verdictOn(file, sent)).toBe('signed');
});

/** The seed is fixed, so that a failure can be repeated. FUZZ_SEED and FUZZ_RUNS look further. */
function forAll(...arbitrariesThenCheck) {
  const { FUZZ_SEED = 1971, FUZZ_RUNS = 150 } = process.env;
  fc.assert(fc.property(...arbitrariesThenCheck), { seed: Number(FUZZ_SEED), numRuns: Number(FUZZ_RUNS) });
}

const position = fc.noBias(fc.nat(2 ** 30));
const flip = fc.integer({ min: 1, max: 255 });
const token = fc.oneof(
  fc.constantFrom(
    ...'<< >> [ ] ( ) \\ < > % / # 0 -1 99999999999999999999 R obj endobj stream endstream xref startxref %%EOF /V /ByteRange /Contents /Length /Type /ObjStm /Filter'.split(
      ' ',
    ),
    '\n',
    ' ',
    '\0',
    ' 7 0 obj ',
    ' 7 0 R ',
  ),
  fc.string({ unit: 'binary-ascii', maxLength: 4 }),
);
const tokens = fc.array(token, { maxLength: 40 }).map((list) => Buffer.from(list.join('')));

/** A position among the signed bytes of the update. */
function inUpdate(number) {
  const at = sent.length + (number % (file.length - sent.length - (gap.end - gap.start)));
  return at < gap.start ? at : at + gap.end - gap.start;
}

function withCms(changed) {
  const copy = Buffer.from(file).fill('0', gap.start + 1, gap.end - 1);
  copy.write(changed.toString('hex'), gap.start + 1);
  return copy;
}

const flipped = (bytes, at, bits) => Buffer.from(bytes).fill(bytes[at] ^ bits, at, at + 1);
const spliced = (bytes, at, length, added) =>
  Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + length)]);

it('never passes a file with a byte changed in what was sent', () => {
  forAll(
    position,
    flip,
    (at, bits) => verdictOn(flipped(file, at % sent.length, bits), sent) === 'other_document',
  );
});

it('never passes a file with a signed byte of its update changed', () => {
  forAll(position, flip, (at, bits) => verdictOn(flipped(file, inUpdate(at), bits), sent) !== 'signed');
});

it('never passes a file with syntax cut from its update or put into it', () => {
  forAll(position, fc.nat(30), tokens, (at, length, added) => {
    const changed = spliced(file, inUpdate(at), length, added);
    return changed.equals(file) || verdictOn(changed, sent) !== 'signed';
  });
});

it('never passes a file that is cut short, or goes on with anything', () => {
  forAll(position, tokens, (at, added) => {
    const [cut, longer] = [file.subarray(0, at % file.length), Buffer.concat([file, added, Buffer.of(10)])];
    return [cut, longer, Buffer.concat([sent, added])].every(
      (changed) => verdictOn(changed, sent) !== 'signed',
    );
  });
});

it('never passes a file with a byte of its certificate changed', () => {
  const size = certificate.end - certificate.start;
  expect(size).toBeGreaterThan(500);
  forAll(
    position,
    flip,
    (at, bits) => verdictOn(withCms(flipped(cms, certificate.start + (at % size), bits)), sent) !== 'signed',
  );
});

it('passes a damaged signature only if its certificate, attributes and value are all still there', () => {
  const attributes = cms.subarray(cms.lastIndexOf(Buffer.from('06092a864886f70d010903', 'hex')), -275);
  const vital = [cms.subarray(certificate.start, certificate.end), attributes, cms.subarray(-256)];
  forAll(position, fc.uint8Array({ minLength: 1, maxLength: 3 }), fc.boolean(), (at, bytes, inPlace) => {
    const changed = spliced(cms, at % cms.length, inPlace ? bytes.length : 0, bytes);
    return verdictOn(withCms(changed), sent) !== 'signed' || vital.every((part) => changed.includes(part));
  });
});

it('refuses a damaged file to start() only with invalid_document', () => {
  forAll(position, fc.nat(30), tokens, (at, length, added) => {
    try {
      return signablePdf(spliced(sent, at % sent.length, length, added)).length > 0;
    } catch (error) {
      return error instanceof UaePassError && error.code === 'invalid_document';
    }
  });
});

const bomb = deflateSync(Buffer.alloc(2 ** 20, ' ')).toString('latin1');

// Work that grew with the square of the length would take hours on these, and so run into the test's time limit.
it.each([
  ...[
    '[',
    '<<',
    '(',
    '<',
    '%',
    '%\n',
    ' ',
    '1',
    '1 ',
    '/#',
    '1 0 obj ',
    'stream ',
    'stream endstream ',
    'xref startxref 0 ',
    '1 0 obj<</V 1 0 R/ByteRange[]>>',
  ].map((unit) => [JSON.stringify(unit), unit]),
  ['a number and spaces', `1${' '.repeat(100_000)}`],
  [
    'compressed streams',
    `1 0 obj<</Type/ObjStm/Filter/FlateDecode/Length ${bomb.length}>>stream\n${bomb}\nendstream `,
  ],
])('gets through 2 MB of %s', (_title, unit) => {
  const update = Buffer.from(unit.repeat(2 ** 21 / unit.length), 'latin1');
  expect(verdictOn(Buffer.concat([sent, update]), sent)).toMatch(/^(malformed|not_signed)$/);
});
