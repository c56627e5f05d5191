import { parseJsonObject } from '../base/json-object.js';
import type { Sealer } from '../base/seal.js';
import type { SessionRecord } from './store.js';
import { freeze } from './sign-in.js';

const FORMAT = 1;

/** A record as it leaves the process: `{ v, signIn, hostData }`, sealed under the name that it is kept by. */
export function sealRecord(sealer: Sealer, record: SessionRecord, label: string): string {
  return sealer.seal(JSON.stringify({ v: FORMAT, ...record }), label);
}

/** A record that does not open, or has an unknown format, signs nobody in. */
export function openRecord(sealer: Sealer, sealed: unknown, label: string): SessionRecord | undefined {
  const text = typeof sealed === 'string' ? sealer.open(sealed, label) : undefined;
  const record = text === undefined ? undefined : parseJsonObject(text);
  return record?.v === FORMAT ? freeze(record) : undefined;
}
