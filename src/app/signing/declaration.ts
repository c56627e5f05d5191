import { readFile } from 'node:fs/promises';
import type { SignatureBox } from '../../signing/index.js';

/**
 * The words of public/declaration.pdf, which holds both languages. They are not among the messages that an operator
 * may replace, because the page must show what is signed. After a change, run test/signing/make-declaration.js.
 * The Arabic is model-written.
 */
export const DECLARATION = {
  en: {
    title: 'Sample declaration',
    paragraphs: [
      'I have read this declaration, and I sign it only to try signing with UAE PASS.',
      'It is a sample. It gives nobody any right, and it places no duty on me or on anyone else.',
    ],
  },
  ar: {
    title: 'إقرار تجريبي',
    paragraphs: [
      'أقرّ بأنني قرأت هذا الإقرار، وأوقّعه لغرض تجربة التوقيع بالهوية الرقمية فقط.',
      'هذا الإقرار نموذج تجريبي، ولا يمنح أحداً أي حق، ولا يرتّب أي التزام عليّ أو على غيري.',
    ],
  },
};

/** The space that the PDF leaves for the signature. */
export const BOX: SignatureBox = { page: 1, x: 178, y: 300, width: 240, height: 72 };

export function readDeclaration(): Promise<Buffer> {
  return readFile(new URL('../../../public/declaration.pdf', import.meta.url));
}
