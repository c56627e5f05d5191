import { isUint8Array } from 'node:util/types';
import { UaePassError } from '../../protocol/error.js';
import { MAX_PDF_BYTES } from './limits.js';
import { entryOf, nameOf, PdfReader, type Value, wordOf } from './syntax.js';

const MAX_TRAILER_BYTES = 64 * 1024;

/**
 * Throws `invalid_document` for a file that cannot be signed as it is. A signer would have to rewrite a damaged
 * file, and the check would then reject it after the person had signed.
 */
export function signablePdf(given: unknown): Buffer {
  if (!isUint8Array(given)) refuse('The pdf must be the bytes of the file, as a Buffer or a Uint8Array.');
  const pdf = Buffer.from(given.buffer, given.byteOffset, given.byteLength);
  if (pdf.length > MAX_PDF_BYTES) refuse('The PDF is over 20 MB.');
  if (pdf.toString('latin1', 0, 5) !== '%PDF-')
    refuse('The file is not a PDF: it does not begin with %PDF-.');
  const trailer = trailerOf(pdf);
  if (!entryOf(trailer, 'Root')) refuse('The PDF is damaged or cut short. Save it again with a PDF program.');
  if (entryOf(trailer, 'Encrypt'))
    refuse('The PDF is encrypted. Save it again with no password or restrictions.');
  return pdf;
}

function refuse(message: string): never {
  throw new UaePassError('invalid_document', message);
}

/** The end of a file points at a cross-reference table, which its trailer follows, or at a stream that is both. */
function trailerOf(pdf: Buffer): Value | undefined {
  const readerAt = (offset: number): PdfReader =>
    new PdfReader(offset >= 0 ? pdf.toString('latin1', offset, offset + MAX_TRAILER_BYTES) : '');
  const offset = Number(/^startxref\s+(\d+)\s+%%EOF/.exec(readerAt(pdf.lastIndexOf('startxref')).text)?.[1]);
  try {
    let reader = readerAt(offset);
    const first = reader.read();
    if (wordOf(first) === 'xref') {
      reader = readerAt(pdf.indexOf('trailer', offset));
      reader.read();
      return reader.read();
    }
    const stream = reader.read();
    return first.type === 'header' && nameOf(entryOf(stream, 'Type')) === 'XRef' ? stream : undefined;
  } catch {
    return undefined;
  }
}
