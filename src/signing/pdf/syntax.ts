/** A PDF string, with where it stands in the text: `start` is at its opening bracket, and `end` after its closing one. */
export interface PdfString {
  type: 'string';
  /** As it is written, with its brackets. */
  source: string;
  start: number;
  end: number;
}

export interface Dictionary {
  type: 'dictionary';
  entries: Map<string, Value>;
}

export type Value =
  | PdfString
  | Dictionary
  | { type: 'array'; items: Value[] }
  /** A `word` is a number, a keyword or a closing bracket. A `name` is given without its slash. */
  | { type: 'word' | 'name'; text: string }
  /** `12 0 R`, and the header `12 0 obj`. The id of both is `12 0`. */
  | { type: 'reference' | 'header'; id: string }
  /** The value of a key that is given twice. Readers differ in which of the two they take. */
  | { type: 'ambiguous' };

const MAX_DEPTH = 64;

const SPACE = String.raw`\0\t\n\f\r `;
const REGULAR = String.raw`[^${SPACE}()<>[\]{}/%]`;
const SKIPPED = new RegExp(String.raw`[${SPACE}]+|%[^\r\n]*`, 'y');
const NUMBERED = new RegExp(String.raw`(\d{1,10})[${SPACE}]+(\d{1,5})[${SPACE}]+(R|obj)(?!${REGULAR})`, 'y');
const TOKEN = new RegExp(String.raw`<<|>>|[[\](]|<[\dA-Fa-f${SPACE}]*>|/${REGULAR}*|${REGULAR}+`, 'y');

/** Reads PDF values (ISO 32000-1, 7.2 and 7.3) from Latin-1 text, in one pass. Throws `SyntaxError`. */
export class PdfReader {
  position = 0;

  constructor(readonly text: string) {}

  /** Moves past white space and comments, and says whether anything follows. */
  hasMore(): boolean {
    while (this.#take(SKIPPED));
    return this.position < this.text.length;
  }

  read(depth = 0): Value {
    if (depth > MAX_DEPTH) throw new SyntaxError('Values are nested too deeply.');
    this.hasMore();
    const start = this.position;
    const numbered = this.#take(NUMBERED);
    if (numbered) {
      const id = `${Number(numbered[1])} ${Number(numbered[2])}`;
      return { type: numbered[3] === 'R' ? 'reference' : 'header', id };
    }
    const token = this.#take(TOKEN)?.[0];
    if (token === undefined) throw new SyntaxError('A value is missing or damaged.');
    if (token === '<<') return dictionaryOf(this.#readUntil('>>', depth));
    if (token === '[') return { type: 'array', items: this.#readUntil(']', depth) };
    if (token === '(') this.#skipLiteralString();
    if (token === '(' || token.startsWith('<')) {
      return { type: 'string', source: this.text.slice(start, this.position), start, end: this.position };
    }
    if (!token.startsWith('/')) return { type: 'word', text: token };
    return {
      type: 'name',
      text: token.slice(1).replace(/#([\da-f]{2})/gi, (_, hex: string) => byte(hex, 16)),
    };
  }

  #take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.position;
    const match = pattern.exec(this.text);
    if (match) this.position = pattern.lastIndex;
    return match;
  }

  #readUntil(closing: string, depth: number): Value[] {
    const values: Value[] = [];
    for (;;) {
      const value = this.read(depth + 1);
      if (wordOf(value) === closing) return values;
      values.push(value);
    }
  }

  #skipLiteralString(): void {
    for (let open = 1; open > 0; this.position++) {
      const character = this.text[this.position];
      if (character === undefined) throw new SyntaxError('A string is not closed.');
      if (character === '\\') this.position++;
      else if (character === '(') open++;
      else if (character === ')') open--;
    }
  }
}

function dictionaryOf(values: Value[]): Dictionary {
  const entries = new Map<string, Value>();
  for (let index = 0; index < values.length; index += 2) {
    const [key, value] = [nameOf(values[index]), values[index + 1]];
    if (key === undefined || !value) throw new SyntaxError('A dictionary is damaged.');
    entries.set(key, entries.has(key) ? { type: 'ambiguous' } : value);
  }
  return { type: 'dictionary', entries };
}

const byte = (digits: string, radix: number): string => String.fromCharCode(Number.parseInt(digits, radix));

export function entryOf(value: Value | undefined, key: string): Value | undefined {
  return value?.type === 'dictionary' ? value.entries.get(key) : undefined;
}

export function nameOf(value: Value | undefined): string | undefined {
  return value?.type === 'name' ? value.text : undefined;
}

export function wordOf(value: Value | undefined): string | undefined {
  return value?.type === 'word' ? value.text : undefined;
}

/** A whole number that is not negative. Anything else is `NaN`, which equals nothing. */
export function countOf(value: Value | undefined): number {
  return Number(/^\d{1,15}$/.exec(wordOf(value) ?? '')?.[0]);
}

/** The characters of a string that holds only printable ASCII, such as a date, however it is encoded. */
export function asciiOf(value: Value | undefined): string {
  if (value?.type !== 'string') return '';
  const inside = value.source.slice(1, -1);
  const text = value.source.startsWith('<')
    ? Buffer.from(inside.replace(/\s/g, ''), 'hex').toString('latin1')
    : inside.replace(/\\([0-7]{1,3})/g, (_, octal: string) => byte(octal, 8));
  return text.replace(/[^ -~]|\\/g, '');
}
