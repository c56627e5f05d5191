import { readFileSync } from 'node:fs';
import { failureCode } from '../base/failure-code.js';
import { type JsonObject, parseJsonObject } from '../base/json-object.js';
import { Failure } from './failure.js';

export function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new Failure(`${path} cannot be read (${failureCode(error)}).`);
  }
}

/** A file as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function readText(path: string): string {
  const bytes = readBytes(path);
  const start = bytes.subarray(0, 2).toString('hex');
  const encoding = /^(fffe|..00)$/.test(start)
    ? 'utf-16le'
    : /^(feff|00..)$/.test(start)
      ? 'utf-16be'
      : 'utf-8';
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    if (!text.includes('\0')) return text;
  } catch {
    // A legacy code page cannot be told from another, so none is guessed.
  }
  throw new Failure(`${path} is not UTF-8 or UTF-16 throughout. Save it again as UTF-8.`);
}

export function readJson(path: string): JsonObject {
  const json = parseJsonObject(readText(path));
  if (!json) throw new Failure(`${path} is not a JSON object. Look for a comment or a trailing comma.`);
  return json;
}
