import { asciiOf, countOf, entryOf, nameOf, type Value } from '../pdf/syntax.js';
import { readUpdate, type Update } from '../pdf/update.js';
import { Rejection } from './rejection.js';

/** In both, the signature is over the byte range itself. Other kinds sign a SHA-1 digest, or are only a timestamp. */
const DETACHED = new Set<unknown>(['ETSI.CAdES.detached', 'adbe.pkcs7.detached']);

export interface Signature {
  /** The value of `/Contents`, with its padding. */
  cms: Buffer;
  /** The whole file, but for that value. */
  signedParts: Buffer[];
  time: Date | undefined;
}

/** Finds the one signature that follows the bytes that were sent. Whatever those bytes hold is never looked at. */
export function findSignature(file: Buffer, sentBytes: number): Signature {
  const update = readUpdate(file, sentBytes);
  const [signature, another] = signaturesIn(update).filter((one) => !isEarlier(one, sentBytes));
  if (!signature) throw new Rejection('not_signed');
  const contents = entryOf(signature, 'Contents');
  if (another || contents?.type !== 'string') throw new Rejection('malformed');

  // The gap is where the parser found this dictionary's value. The byte range must say the same, and chooses nothing.
  const [start, end] = [sentBytes + contents.start, sentBytes + contents.end];
  if (byteRangeOf(signature).join() !== [0, start, end, file.length - end].join()) {
    throw new Rejection('not_covered');
  }
  const isHex = /^<[\dA-Fa-f]+>$/.test(contents.source);
  if (!isHex || !update.complete || !DETACHED.has(nameOf(entryOf(signature, 'SubFilter')))) {
    throw new Rejection('malformed');
  }
  return {
    cms: Buffer.from(contents.source.slice(1, -1), 'hex'),
    signedParts: [file.subarray(0, start), file.subarray(end)],
    time: parseDate(asciiOf(entryOf(signature, 'M'))),
  };
}

/** A signature is the value (`/V`) of a form field. A reader shows none that no field holds. */
function signaturesIn({ objects, packed }: Update): Value[] {
  const values = [
    ...[...objects.values()].map((field) => entryOf(field, 'V')),
    ...packed.map((field) => entryOf(field, 'V')).filter((value) => value?.type === 'reference'),
  ].map((value) => (value?.type === 'reference' ? objects.get(value.id) : value));
  return [...new Set(values)].filter((value): value is Value => !!entryOf(value, 'ByteRange'));
}

/** A writer may repeat the dictionary of a signature that the file had already. */
function isEarlier(signature: Value, sentBytes: number): boolean {
  const [, , start = NaN, length = NaN] = byteRangeOf(signature);
  return start + length <= sentBytes;
}

function byteRangeOf(signature: Value): number[] {
  const range = entryOf(signature, 'ByteRange');
  return range?.type === 'array' ? range.items.map(countOf) : [];
}

/** Reads `D:20260131140500+04'00'`. A time with no zone is taken as UTC. */
function parseDate(text: string): Date | undefined {
  const match = /^D:(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)?(?:([+-]\d\d)'?(\d\d)?)?/.exec(text);
  if (!match) return undefined;
  const [
    ,
    year = '',
    month = '',
    day = '',
    hour = '',
    minute = '',
    second = '00',
    zone = '+00',
    zoneMinute = '00',
  ] = match;
  const date = new Date(`${year}-${month}-${day}T${hour}:${minute}:${second}${zone}:${zoneMinute}`);
  return Number.isNaN(date.getTime()) ? undefined : date;
}
