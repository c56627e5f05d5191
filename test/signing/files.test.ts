// What the simulator signs, as judged by programs that we did not write.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { BOX, DECLARATION } from '../../src/app/signing/declaration.js';
import { describeWith } from '../support/programs.js';
import { changedArea, judge, makePdf, qpdf, runOn } from './pdfs.js';
import { NATIONAL, RESIDENT, useSimulator } from './support.js';

const shared = useSimulator();
const declaration = readFileSync('public/declaration.pdf');
const KINDS = {
  'an xref table': () => makePdf({ pages: 3 }),
  'an xref stream and object streams': () => qpdf(makePdf({ pages: 3 }), '--object-streams=generate'),
  linearization: () => qpdf(makePdf({ pages: 3 }), '--linearize'),
  'linearization and xref streams': () =>
    qpdf(makePdf({ pages: 3 }), '--linearize', '--object-streams=generate'),
  'Arabic text': () => declaration,
  'no last line break': () => makePdf().subarray(0, -1),
  'words that look like a signature': () =>
    makePdf({ text: '/Encrypt 9 0 R /ByteRange [0 1 2 3] /Contents <00> startxref' }),
};

describeWith(['pdfsig', 'pdftoppm', 'pdftotext', 'qpdf'], 'a signed file', () => {
  it.each(Object.keys(KINDS))('with %s is valid, and so is a second signature on it', async (kind) => {
    const box = { x: 72, y: 72, width: 200, height: 60 };
    const first = await shared.signed({ pdf: KINDS[kind](), box });
    expect(first.status).toBe('signed');
    const second = await shared.signed(
      { pdf: first.pdf, signer: RESIDENT, box: { ...box, x: 300 } },
      { person: 'resident' },
    );
    expect(second.signer).toEqual({ name: 'Sample Resident', emiratesId: RESIDENT.emiratesId });
    expect(judge(second.pdf)).toMatchObject([
      { valid: true, name: 'Sample National', field: first.job.field },
      { valid: true, name: 'Sample Resident', field: second.job.field },
    ]);
    expect(first.job.field).not.toBe(second.job.field);
  });

  it('is signed as a whole before validation is added, under a name that cannot be mistaken', async () => {
    const [{ valid, whole, subject }] = judge((await shared.signed({}, {}, { longTerm: false })).pdf);
    expect({ valid, whole }).toEqual({ valid: true, whole: true });
    expect(subject).toContain('NOT UAE PASS');
    expect(subject).toContain(NATIONAL.emiratesId);
  });

  it.each([
    [2, 2],
    ['last', 3],
    [undefined, 3],
  ])('has its box where it was asked for, with page: %s', async (page, drawnOn) => {
    const [pdf, box] = [makePdf({ pages: 3 }), { x: 300, y: 100, width: 220, height: 70 }];
    const signed = await shared.signed({ pdf, box: { ...box, page } });
    for (const number of [1, 2, 3]) {
      const area = changedArea(pdf, signed.pdf, number);
      if (number !== drawnOn) expect(area).toBeUndefined();
      else for (const side in box) expect(Math.abs(area[side] - box[side]), side).toBeLessThanOrEqual(2);
    }
  });

  it('looks the same with no box', async () => {
    const pdf = makePdf();
    expect(changedArea(pdf, (await shared.signed({ pdf })).pdf, 1)).toBeUndefined();
  });

  it.each([
    ['a password', ['--encrypt', 'user', 'owner', '256', '--']],
    ['restrictions only', ['--encrypt', '', 'owner', '256', '--']],
    ['a password and xref streams', ['--encrypt', 'user', 'owner', '256', '--', '--object-streams=generate']],
    ['a password and linearization', ['--encrypt', 'user', 'owner', '256', '--', '--linearize']],
  ])('is never made from a file with %s', async (_title, parameters) => {
    await expect(shared.signed({ pdf: qpdf(makePdf(), ...parameters) })).rejects.toMatchObject({
      code: 'invalid_document',
      message: expect.stringContaining('encrypted'),
    });
  });

  it.each([
    ['a damaged xref table', { pdf: Buffer.from(String(makePdf()).replace('0 6\n0000', 'x y\n0000')) }],
    ['no pages', { pdf: makePdf({ pages: 0 }) }],
    ['no page for the box', { box: { page: 2, x: 0, y: 0, width: 9, height: 9 } }],
  ])('is never made from a file with %s: the job fails', async (_title, request) => {
    expect((await shared.signed(request)).status).toBe('failed');
  });

  it("says what the web app's page says, and has room for its box", async () => {
    const text = String(runOn({ declaration }, 'pdftotext', 'declaration', '-')).replace(/\s+/g, ' ');
    for (const words of [DECLARATION.en.title, ...DECLARATION.en.paragraphs]) expect(text).toContain(words);
    // Extraction reorders Arabic, so its letters are compared in sorted order.
    const letters = (words) => words.normalize('NFKC').match(/[ء-ي]/g).sort().join('');
    expect(letters(text)).toBe(
      letters([DECLARATION.ar.title, ...DECLARATION.ar.paragraphs, 'التوقيع'].join()),
    );
    const area = ['-x', BOX.x, '-y', 842 - BOX.y - BOX.height, '-W', BOX.width, '-H', BOX.height].map(String);
    expect(String(runOn({ declaration }, 'pdftotext', ...area, 'declaration', '-')).trim()).toBe('');
  });
});
