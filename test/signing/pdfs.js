import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const stream = (data) => `<< /Length ${data.length} >>\nstream\n${data}\nendstream`;
const entry = (offset) => `${String(offset).padStart(10, '0')} 00000 n \n`;

/** An A4 PDF with a cross-reference table. Object 1 is its catalog. `padding` bytes go in a stream that no page uses. */
export function makePdf({ pages = 1, text = 'A test document', padding = 0 } = {}) {
  const numbers = Array.from({ length: pages }, (_, index) => 4 + 2 * index);
  const font = '<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>';
  const objects = [
    '<< /Type /Catalog /Pages 2 0 R >>',
    `<< /Type /Pages /Count ${pages} /Kids [${numbers.map((number) => `${number} 0 R`).join(' ')}] >>`,
    stream('x'.repeat(padding)),
    ...numbers.flatMap((number) => [
      `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 595 842] /Contents ${number + 1} 0 R /Resources << /Font << /F1 ${font} >> >> >>`,
      stream(`BT /F1 18 Tf 72 760 Td (${text}) Tj ET`),
    ]),
  ];
  let file = '%PDF-1.7\n';
  const entries = objects.map((object, index) => {
    const offset = file.length;
    file += `${index + 1} 0 obj\n${object}\nendobj\n`;
    return entry(offset);
  });
  const size = objects.length + 1;
  const table = `xref\n0 ${size}\n0000000000 65535 f \n${entries.join('')}`;
  return Buffer.from(
    `${file}${table}trailer\n<< /Size ${size} /Root 1 0 R >>\nstartxref\n${file.length}\n%%EOF\n`,
    'latin1',
  );
}

/** A PDF of exactly this size. */
export function pdfOfSize(bytes) {
  let padding = bytes;
  for (let tries = 0; tries < 2; tries++) padding -= makePdf({ padding }).length - bytes;
  return makePdf({ padding });
}

/** Appends an incremental update. `objects` maps each number to its text. */
export function append(pdf, objects) {
  let file = pdf.toString('latin1');
  const previous = /(\d+)\s+%%EOF\s*$/.exec(file)[1];
  const entries = Object.entries(objects).map(([number, object]) => {
    const offset = file.length;
    file += `${number} 0 obj\n${object}\nendobj\n`;
    return `${number} 1\n${entry(offset)}`;
  });
  const size = Math.max(...Object.keys(objects).map(Number)) + 1;
  const trailer = `trailer\n<< /Size ${size} /Root 1 0 R /Prev ${previous} >>\nstartxref\n${file.length}\n%%EOF\n`;
  return Buffer.from(`${file}xref\n${entries.join('')}${trailer}`, 'latin1');
}

/** Runs a program in a folder that holds `files`. Gives what it prints, or the file named `out` if it writes one. */
export function runOn(files, program, ...parameters) {
  const cwd = mkdtempSync(join(tmpdir(), 'signing-'));
  try {
    for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
    const printed = execFileSync(program, parameters, { cwd, stdio: 'pipe', maxBuffer: 2 ** 26 });
    return parameters.includes('out') ? readFileSync(join(cwd, 'out')) : printed;
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

export const qpdf = (pdf, ...parameters) => runOn({ pdf }, 'qpdf', ...parameters, 'pdf', 'out');

/** Poppler's verdict on each signature. Throws if qpdf finds an error, or has so much as a warning. */
export function judge(pdf) {
  runOn({ pdf }, 'qpdf', '--check', 'pdf');
  return String(runOn({ pdf }, 'pdfsig', '-no-ocsp', 'pdf'))
    .split(/^Signature #\d+:/m)
    .slice(1)
    .map((text) => ({
      name: /Common Name: (.*)/.exec(text)?.[1],
      subject: /Distinguished Name: (.*)/.exec(text)?.[1],
      field: /Field Name: (.*)/.exec(text)?.[1],
      valid: text.includes('Signature is Valid.'),
      whole: text.includes('- Total document signed'),
    }));
}

/** The smallest box around what differs between two drawings of a page, in points from its bottom left. */
export function changedArea(before, after, page) {
  const [one, other] = [before, after].map((pdf) =>
    runOn({ pdf }, 'pdftoppm', '-gray', '-r', '72', '-f', `${page}`, '-l', `${page}`, 'pdf'),
  );
  const [header, width, height] = /^P5\s(\d+) (\d+)\s255\s/.exec(one.toString('latin1', 0, 30));
  const changed = [...one.keys()].filter((at) => one[at] !== other[at]).map((at) => at - header.length);
  if (changed.length === 0) return undefined;
  const xs = changed.map((at) => at % width);
  const ys = changed.map((at) => height - 1 - Math.floor(at / width));
  const [x, y] = [Math.min(...xs), Math.min(...ys)];
  return { x, y, width: Math.max(...xs) + 1 - x, height: Math.max(...ys) + 1 - y };
}
