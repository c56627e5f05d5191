import { LRUCache } from 'lru-cache';
import type { SimulatorPerson } from '../people.js';
import type { Process } from './process.js';

export const SIGNING_OUTCOMES = ['sign', 'cancel', 'fail'] as const;
export type SigningOutcome = (typeof SIGNING_OUTCOMES)[number];

export const SIGNING_FAULTS = [
  'unsigned',
  'other-signer',
  'other-document',
  'changed-byte',
  'added-afterwards',
  'validation-fails',
  'validation-changes-file',
] as const;

/** The job is reported as finished, but something is wrong. The two faults of validation happen once. */
export type SigningFault = (typeof SIGNING_FAULTS)[number];

export interface Choice {
  outcome: SigningOutcome;
  person: SimulatorPerson;
  fault: SigningFault | undefined;
}

export type Status = 'finished' | 'canceled' | 'failed' | 'failed_documents';

export interface Job {
  id: string;
  clientId: string;
  process: Process;
  fileName: string;
  /** The file that was sent, until a signed one replaces it. */
  content: Buffer;
  /** Set by the first answer, which a second click then shares. */
  ending?: Promise<Status>;
  /** Absent until the job has ended. */
  status?: Status;
  fault?: SigningFault;
  expiresAt: number;
}

/** How long UAE PASS keeps a job is not known. */
const JOB_MS = 24 * 3600_000;
const MAX_HELD_BYTES = 256 * 1024 * 1024;
const SIGNATURE_BYTES = 32 * 1024;

/** The jobs expire by the wall clock, and the oldest go when their files take too much memory. */
export class Jobs {
  readonly #held = new LRUCache<string, Job>({
    maxSize: MAX_HELD_BYTES,
    sizeCalculation: ({ content }) => content.length + SIGNATURE_BYTES,
  });

  add(job: Omit<Job, 'expiresAt'>): void {
    this.#held.set(job.id, { ...job, expiresAt: Date.now() + JOB_MS });
  }

  find(id: string | null | undefined): Job | undefined {
    const job = this.#held.get(id ?? '');
    return job && job.expiresAt > Date.now() ? job : undefined;
  }

  findByField(name: string): Job | undefined {
    return this.#held.find(({ process }) => process.signer.parameters.signature_field.name === name);
  }

  delete(id: string): void {
    this.#held.delete(id);
  }
}
