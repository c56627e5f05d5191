import { inflateSync } from 'node:zlib';
import { MAX_UPDATE_BYTES } from './limits.js';
import { countOf, entryOf, nameOf, PdfReader, type Value, wordOf } from './syntax.js';

/** The objects that an incremental update adds to a PDF, or replaces in it. */
export interface Update {
  /** By id. Their strings' positions are counted from the start of the update. */
  objects: Map<string, Value>;
  /** The objects inside object streams. They have no position in the file, so none can be a signature. */
  packed: Value[];
  /** It ends as a PDF does, by pointing at a cross-reference section of its own. */
  complete: boolean;
}

/**
 * Reads what follows the first `offset` bytes of a file, from front to back. It does not search for keywords, so text
 * in a comment, a string or a stream is never taken for an object. Throws if the update is damaged or too large.
 */
export function readUpdate(file: Buffer, offset: number): Update {
  if (file.length - offset > MAX_UPDATE_BYTES) throw new RangeError('The update is too large.');
  const reader = new PdfReader(file.toString('latin1', offset));
  const update: Update = { objects: new Map(), packed: [], complete: false };
  const sections = new Set<number>();
  let room = MAX_UPDATE_BYTES;
  let latest: Value | undefined;

  while (reader.hasMore()) {
    const position = offset + reader.position;
    const value = reader.read();
    update.complete = false;
    if (value.type === 'header') {
      update.objects.set(value.id, (latest = reader.read()));
      if (nameOf(entryOf(latest, 'Type')) === 'XRef') sections.add(position);
    } else if (wordOf(value) === 'xref') {
      sections.add(position);
    } else if (wordOf(value) === 'startxref') {
      const target = countOf(reader.read());
      // Some writers point at the line break before the section.
      update.complete = [0, 1, 2].some((gap) => sections.has(target + gap));
    } else if (wordOf(value) === 'stream') {
      const data = readStream(reader, countOf(entryOf(latest, 'Length')));
      if (nameOf(entryOf(latest, 'Type')) !== 'ObjStm') continue;
      const text = entryOf(latest, 'Filter') ? inflate(data, room) : data;
      room -= text.length;
      for (const inner = new PdfReader(text); inner.hasMore();) update.packed.push(inner.read());
    }
  }
  return update;
}

/** Gives a stream's data, and moves the reader past it. `length` is `NaN` if it is kept in another object. */
function readStream(reader: PdfReader, length: number): string {
  const { text, position } = reader;
  const start = position + (text.startsWith('\r\n', position) ? 2 : 1);
  const end = text.indexOf('endstream', start + (length || 0));
  if (end < 0) throw new SyntaxError('A stream is not closed.');
  reader.position = end;
  return text.slice(start, length ? start + length : end);
}

function inflate(data: string, maxOutputLength: number): string {
  return inflateSync(Buffer.from(data, 'latin1'), { maxOutputLength }).toString('latin1');
}
