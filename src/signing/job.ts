import { z } from 'zod';
import { type Environment, ENVIRONMENTS } from '../protocol/environments.js';
import { UaePassError } from '../protocol/error.js';

/**
 * One request for a signature, as plain JSON. Store it whole, and keep it on the server: it names the signer.
 * Every later release reads it.
 */
export interface SigningJob {
  readonly version: 1;
  readonly environment: Environment;
  /** UAE PASS's id for the job. */
  readonly processId: string;
  readonly documentId: string;
  /** The name of the signature's field in the PDF. It is random. */
  readonly field: string;
  /** The length and the SHA-256, in hex, of the file that was sent. */
  readonly size: number;
  readonly sha256: string;
  /** Who must sign. */
  readonly emiratesId: string;
}

/** UAE PASS's ids are opaque. Each becomes a segment of a path, where `.` and `..` would lead elsewhere. */
export const opaqueId = z.string().regex(/^(?!\.\.?$)[^\p{Control}\p{Surrogate}]{1,512}$/u);
export const emiratesId = z.string().regex(/^\d{15}$/);

const schema = z.object({
  version: z.literal(1),
  environment: z.enum(ENVIRONMENTS),
  processId: opaqueId,
  documentId: opaqueId,
  field: z.string().regex(/^\w{1,64}$/),
  size: z.int().positive(),
  sha256: z.string().regex(/^[\da-f]{64}$/),
  emiratesId,
});

/** Throws `invalid_job`. The message names a part of the job, and never quotes it. */
export function readJob(given: unknown, environment: Environment): SigningJob {
  const { data: job, error } = schema.safeParse(given);
  if (!job) throw new UaePassError('invalid_job', describeFault(given, error.issues[0]?.path[0]));
  // Another environment would answer that it does not know the job, and the application would give it up.
  if (job.environment !== environment) {
    const message = `The job was started on ${job.environment}, but this client is for ${environment}.`;
    throw new UaePassError('invalid_job', message);
  }
  return job;
}

function describeFault(given: unknown, key: PropertyKey | undefined): string {
  if (key === undefined) return 'The job is not an object. If you stored it as text, parse it first.';
  const { version } = given as { version?: unknown };
  if (typeof version === 'number' && version > 1) return 'The job is from a newer release. Upgrade this one.';
  return `The job's ${String(key)} is missing or damaged.`;
}
