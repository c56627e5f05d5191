// The only file that imports @libpdf/core, which is optional. Import this one with import().
import { type KeyObject, sign } from 'node:crypto';
import { PDF, PdfArray, PdfDict, PdfName, PdfNumber, type PdfRef, type Signer } from '@libpdf/core';
import type { SignatureField } from './process.js';

export interface Identity {
  name: string;
  certificate: Uint8Array;
  key: KeyObject;
}

/** Appends a signature. Throws if the file is encrypted or damaged, or lacks the page that the field names. */
export async function signPdf(content: Buffer, field: SignatureField, identity: Identity): Promise<Buffer> {
  const pdf = await PDF.load(content);
  if (pdf.isEncrypted) throw new Error('The PDF is encrypted.');
  const signingTime = new Date();
  addField(pdf, field, {
    subject: identity.name,
    date: `${signingTime.toISOString().slice(0, 16).replace('T', ' ')} UTC`,
  });
  const signer: Signer = {
    certificate: identity.certificate,
    keyType: 'RSA',
    signatureAlgorithm: 'RSASSA-PKCS1-v1_5',
    sign: (data) => Promise.resolve(sign('sha256', data, identity.key)),
  };
  // With no timestamp and no validation data, the library calls nobody.
  const { bytes } = await pdf.sign({ signer, signingTime, fieldName: field.name });
  return appendedTo(content, bytes);
}

function addField(
  pdf: PDF,
  { name, location, appearance }: SignatureField,
  details: Record<'subject' | 'date', string>,
): void {
  const number = location?.page.number ?? '1';
  const page = pdf.getPage((number === 'last' ? pdf.getPageCount() : Number(number)) - 1);
  if (!page) throw new Error('The PDF has no such page.');
  const { x = 0, y = 0, width = 0, height = 0 } = { ...location?.rectangle };
  const lines = (appearance?.signature_details.details ?? []).map(
    ({ type, title = '' }) => title + details[type],
  );

  const field = pdf.getOrCreateForm().createSignatureField(name);
  const widget = field.getDict();
  widget.set('P', page.ref);
  widget.set('Rect', numbers(x, y, x + width, y + height));
  if (location) widget.set('AP', PdfDict.of({ N: drawBox(pdf, { width, height }, lines) }));
  const others = page.dict.getArray('Annots', (ref) => pdf.getObject(ref)) ?? [];
  page.dict.set('Annots', new PdfArray([...others, field.getRef() as PdfRef]));

  // sign() would move the field to the first page and give it no size.
  const set = widget.set.bind(widget);
  widget.set = (key, value) => {
    if (key !== 'P' && key !== 'Rect') set(key, value);
  };
}

/** The standard fonts have no Arabic, so only what is ASCII is drawn. */
function drawBox(pdf: PDF, { width, height }: { width: number; height: number }, details: string[]): PdfRef {
  const lines = [...details, 'SIMULATOR: not a real signature'].map((line) =>
    line.replace(/[^ -~]|[()\\]/g, '').replace(/^[: ]+/, ''),
  );
  const longest = Math.max(...lines.map((line) => line.length));
  const size = Math.min(10, height / (lines.length * 1.3 + 0.7), width / (longest * 0.55 + 1));
  const [w, h, em] = [width, height, size].map((points) => points.toFixed(2)) as [string, string, string];
  const drawing = [
    `0.33 0.2 0.61 RG 0.33 0.2 0.61 rg 2 w 0 0 ${w} ${h} re S`,
    `BT /Helvetica ${em} Tf ${(size * 1.3).toFixed(2)} TL ${(size / 2).toFixed(2)} ${h} Td`,
    ...lines.map((line) => `(${line}) '`),
    'ET',
  ];
  const font = PdfDict.of({
    Type: PdfName.of('Font'),
    Subtype: PdfName.of('Type1'),
    BaseFont: PdfName.of('Helvetica'),
  });
  const form = {
    Type: PdfName.of('XObject'),
    Subtype: PdfName.of('Form'),
    BBox: numbers(0, 0, width, height),
    Resources: PdfDict.of({ Font: PdfDict.of({ Helvetica: font }) }),
  };
  return pdf.createStream(form, Buffer.from(drawing.join('\n')));
}

/**
 * Appends a Document Security Store with the authority's certificate. Throws unless the field holds a signature.
 * The library's own `addValidationData()` would fetch the URLs in any certificate that the file came with.
 */
export async function addValidation(
  content: Buffer,
  fieldName: string,
  certificate: Uint8Array,
): Promise<{ pdf: Buffer; signatures: number }> {
  const pdf = await PDF.load(content);
  const signed =
    pdf
      .getForm()
      ?.getSignatureFields()
      .filter((field) => field.isSigned()) ?? [];
  if (!signed.some(({ name }) => name === fieldName)) throw new Error('That field holds no signature.');
  const resolve = pdf.getObject.bind(pdf);
  const store = new PdfDict(pdf.getCatalog().getDict('DSS', resolve));
  store.set(
    'Certs',
    new PdfArray([...(store.getArray('Certs', resolve) ?? []), pdf.createStream({}, certificate)]),
  );
  pdf.getCatalog().set('DSS', pdf.register(store));
  return { pdf: appendedTo(content, await pdf.save({ incremental: true })), signatures: signed.length };
}

/** A well-formed update that draws over the first page, as someone might after the file was signed. */
export async function addText(content: Buffer): Promise<Buffer> {
  const pdf = await PDF.load(content);
  pdf.getPage(0)?.drawText('Added after signing', { x: 72, y: 72 });
  return appendedTo(content, await pdf.save({ incremental: true }));
}

export async function otherDocument(): Promise<Buffer> {
  const pdf = PDF.create();
  pdf.addPage().drawText('Another document', { x: 72, y: 700 });
  return Buffer.from(await pdf.save());
}

/** The library rewrites a damaged file without a word, which would break any signature that it had. */
function appendedTo(content: Buffer, bytes: Uint8Array): Buffer {
  if (!content.equals(bytes.subarray(0, content.length))) throw new Error('The PDF is damaged.');
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

function numbers(...values: number[]): PdfArray {
  return new PdfArray(values.map((value) => PdfNumber.of(value)));
}
