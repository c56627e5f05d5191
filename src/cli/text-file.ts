import { readFileSync } from 'node:fs';
import { failureCode } from '../base/failure-code.js';
import { type JsonObject, parseJsonObject } from '../base/json-object.js';
import { Failure } from './failure.js';

export function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    const code = failureCode(error);
    // Docker makes a folder when the file that it is told to mount is missing.
    throw new Failure(code === 'EISDIR' ? `${path} is a folder.` : `${path} cannot be read (${code}).`);
  }
}

/** Text as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeText(bytes: Buffer): string | undefined {
  const start = bytes.subarray(0, 2).toString('hex');
  const encoding = /^(fffe|..00)$/.test(start)
    ? 'utf-16le'
    : /^(feff|00..)$/.test(start)
      ? 'utf-16be'
      : 'utf-8';
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return text.includes('\0') ? undefined : text;
  } catch {
    // A legacy code page cannot be told from another, so none is guessed.
    return undefined;
  }
}

export function readText(path: string): string {
  const text = decodeText(readBytes(path));
  if (text !== undefined) return text;
  throw new Failure(`${path} is not UTF-8 or UTF-16 throughout. Save it again as UTF-8.`);
}

/** What a file often holds by mistake, in words that follow its name. */
const MISTAKES: [RegExp, string][] = [
  [/^\s*$/, 'is empty'],
  [/^\s*(```|~~~)/m, 'has a Markdown code fence in it. Keep only what is between the fences'],
  [/^\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|!--)/i, 'is a web page. Download the file itself'],
  [/^\{\\rtf/, 'is rich text (RTF). Save it again as plain text'],
  [/^version https:\/\/git-lfs/, 'is a Git LFS pointer. Run "git lfs pull"'],
];

export function describeText(text: string): string | undefined {
  return MISTAKES.find(([pattern]) => pattern.test(text))?.[1];
}

export function readJson(path: string): JsonObject {
  const text = readText(path);
  const json = parseJsonObject(text);
  if (!json) throw new Failure(`${path} ${describeText(text) ?? whyNotJson(text)}.`);
  return json;
}

/** What JSON does not allow outside its strings. The first one in the file is named. */
const SLIPS: [RegExp, string][] = [
  [/\/[/*]|#/, 'a comment'],
  [/,\s*[}\]]/, 'a comma after the last item'],
  [/[“”„‘’']/, 'quotes other than straight double ones'],
  [/[\p{Bidi_Control}\u00A0\u200B\uFEFF]/u, 'an invisible character, as comes with pasted text'],
  [/،/, 'an Arabic comma between items'],
  [/(?<=[{,]\s*)[A-Za-z_]\w*\s*:/, 'a key with no quotes round it'],
];

/** Never the parser's own message, which quotes the text. */
function whyNotJson(text: string): string {
  let position: string | undefined;
  try {
    JSON.parse(text);
    return 'is JSON, but not an object. It must begin with { and end with }';
  } catch (error) {
    position = /at position (\d+)/.exec((error as Error).message)?.[1];
  }
  if (!/^\s*(\/[/*]|[^\w\s]*\{)/.test(text)) return 'is not JSON. It must begin with { and end with }';

  const lineAt = (index: number): number => text.slice(0, index).split(/\r\n|[\r\n]/).length;
  const outsideStrings = text.replace(/"(\\.|[^"\\\r\n])*"/g, (string) => '0'.repeat(string.length));
  const [first] = SLIPS.map(([pattern, what]) => ({ index: outsideStrings.search(pattern), what }))
    .filter(({ index }) => index >= 0 && index <= Number(position ?? Infinity))
    .sort((a, b) => a.index - b.index);
  if (first) return `is not valid JSON: line ${lineAt(first.index)} has ${first.what}`;
  if (!text.trimEnd().endsWith('}'))
    return 'is not valid JSON: it does not end with }, so it may be cut short';
  return position ? `is not valid JSON at line ${lineAt(Number(position))}` : 'is not valid JSON';
}
