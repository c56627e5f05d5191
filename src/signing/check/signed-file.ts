import { createHash } from 'node:crypto';
import type { SigningJob } from '../job.js';
import { subjectOf } from './certificate.js';
import { verifyCms } from './cms.js';
import { findSignature } from './find-signature.js';
import { Rejection } from './rejection.js';

export interface Checked {
  signer: { name: string; emiratesId: string };
  signedAt: Date | undefined;
}

/**
 * Passes only the file that was sent, with one valid signature added, whose certificate names the signer.
 * Otherwise throws `Rejection`. It does not check who issued the certificate: for that we trust UAE PASS, over TLS.
 */
export function checkSignedFile(
  file: Buffer,
  job: Pick<SigningJob, 'size' | 'sha256' | 'emiratesId'>,
): Checked {
  const beginning = createHash('sha256').update(file.subarray(0, job.size)).digest('hex');
  if (file.length < job.size || beginning !== job.sha256) throw new Rejection('other_document');
  try {
    const signature = findSignature(file, job.size);
    const { certificate, signingTime } = verifyCms(signature.cms, signature.signedParts);
    const { name, emiratesId } = subjectOf(certificate);
    if (emiratesId !== job.emiratesId) throw new Rejection('other_signer');
    return { signer: { name, emiratesId }, signedAt: signature.time ?? signingTime };
  } catch (error) {
    // The parsers' own errors may quote the certificate, so none is kept.
    throw error instanceof Rejection ? error : new Rejection('malformed');
  }
}
