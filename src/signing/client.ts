import { parseJsonObject } from '../base/json-object.js';
import { UaePassError } from '../protocol/error.js';
import { type Api, createApi, refusal } from './api.js';
import { Rejection, type RejectionReason } from './check/rejection.js';
import { readJob, type SigningJob } from './job.js';
import {
  readSigningOptions,
  type SigningOptions,
  type SigningRequest,
  type SigningSettings,
} from './options.js';
import { MAX_SIGNED_BYTES } from './pdf/limits.js';
import { start } from './start.js';

export type SigningResult =
  | {
      status: 'signed';
      pdf: Buffer;
      /** As the certificate has them. */
      signer: { name: string; emiratesId: string };
      /** The signature's own claim, which nothing proves. `undefined` if it makes none. */
      signedAt: Date | undefined;
    }
  /** `expired`: UAE PASS no longer knows the job. */
  | { status: 'pending' | 'cancelled' | 'failed' | 'expired' }
  /** UAE PASS says that the file is signed, but it fails our check. Keep the job for someone to look at. */
  | { status: 'rejected'; reason: RejectionReason };

/** Each method rejects with `UaePassError` on bad input or an outage. */
export interface SigningClient {
  /** Sends the PDF to UAE PASS. Store `job`, and then send the browser to `url`. */
  start(request: SigningRequest): Promise<{ url: string; job: SigningJob }>;
  /** Asks what became of a job, and checks the file. It changes nothing, so any process may call it again. */
  collect(job: SigningJob): Promise<SigningResult>;
  /** Deletes UAE PASS's copy. Call it once you have stored the file or given the job up. It may be repeated. */
  discard(job: SigningJob): Promise<void>;
}

/**
 * Has a person sign a PDF with UAE PASS, and checks what comes back.
 *
 * @example
 * const signing = signingClient({ environment: 'staging' });
 * const { url, job } = await signing.start({ pdf, signer: user, returnUrl });
 * // When the person has been to `url`:
 * const result = await signing.collect(job);
 * if (result.status === 'signed') await save(result.pdf).then(() => signing.discard(job));
 */
export function signingClient(options: SigningOptions): SigningClient {
  const settings = readSigningOptions(options);
  const api = createApi(settings);
  return {
    start: (request) => start(api, settings, request),
    collect: async (job) => collect(api, settings, readJob(job, settings.environment)),
    discard: async (job) => discard(api, readJob(job, settings.environment)),
  };
}

async function collect(api: Api, settings: SigningSettings, job: SigningJob): Promise<SigningResult> {
  const status = await statusOf(api, job);
  if (status !== 'finished') return { status };
  const file = await download(api, job);
  if (!file) return { status: 'expired' };

  // The readers of ASN.1 and XML are large, so they wait for the first signed file.
  const { checkSignedFile } = await import('./check/signed-file.js');
  try {
    const { signer, signedAt } = checkSignedFile(file, job);
    if (!settings.longTerm) return { status: 'signed', pdf: file, signer, signedAt };
    const { addLongTermValidation } = await import('./long-term.js');
    const pdf = await addLongTermValidation(api, settings, { pdf: file, field: job.field });
    if (!pdf.subarray(0, file.length).equals(file)) throw new Rejection('changed_by_validation');
    return { status: 'signed', pdf, signer, signedAt };
  } catch (error) {
    if (error instanceof Rejection) return { status: 'rejected', reason: error.reason };
    throw error;
  }
}

const STATUSES = new Map<unknown, 'finished' | 'cancelled' | 'failed'>([
  ['finished', 'finished'],
  ['canceled', 'cancelled'],
  ['failed', 'failed'],
  ['failed_documents', 'failed'],
]);

const processPath = (job: SigningJob): string => `/signer_processes/${encodeURIComponent(job.processId)}`;

async function statusOf(
  api: Api,
  job: SigningJob,
): Promise<'finished' | 'pending' | 'cancelled' | 'failed' | 'expired'> {
  const name = 'signing result';
  const path = `${processPath(job)}/result`;
  const reply = await api.sendWithToken({ name, path, method: 'GET', headers: {}, repeatable: true });
  if (reply.status === 404) return 'pending';
  if (reply.status === 410) return 'expired';
  if (reply.status !== 200) throw refusal(name, reply);
  const status = STATUSES.get(parseJsonObject(reply.text)?.status);
  if (status) return status;
  throw new UaePassError('provider_bad_reply', 'The signing result has no status that we know.');
}

/** Gives `undefined` if the job has gone since its status was read, as when another process has discarded it. */
async function download(api: Api, job: SigningJob): Promise<Buffer | undefined> {
  const name = 'signed document';
  const reply = await api.sendWithToken({
    name,
    path: `/documents/${encodeURIComponent(job.documentId)}/content`,
    method: 'GET',
    headers: {},
    repeatable: true,
    maxReplyBytes: MAX_SIGNED_BYTES,
  });
  // A 404 alone may come from a proxy, and an application gives up a job that has expired.
  if (reply.status === 410 || (reply.status === 404 && (await statusOf(api, job)) === 'expired')) return;
  if (reply.status !== 200) throw refusal(name, reply);
  // A firewall's page or an empty reply is an outage, and says nothing about the signature.
  if (reply.body.toString('latin1', 0, 5) !== '%PDF-') {
    throw new UaePassError('provider_bad_reply', `The ${name} call was not answered with a PDF.`);
  }
  return reply.body;
}

async function discard(api: Api, job: SigningJob): Promise<void> {
  const name = 'discard';
  const path = processPath(job);
  const reply = await api.sendWithToken({ name, path, method: 'DELETE', headers: {}, repeatable: true });
  if (![200, 204, 404, 410].includes(reply.status)) throw refusal(name, reply);
}
