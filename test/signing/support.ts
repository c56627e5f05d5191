import { createHash } from 'node:crypto';
import { afterAll, beforeAll } from 'vitest';
import { checkSignedFile } from '../../src/signing/check/signed-file.js';
import { Rejection } from '../../src/signing/check/rejection.js';
import { signingClient } from '../../src/signing/index.js';
import { startSimulator } from '../../src/simulator/index.js';
import { PEOPLE } from '../support/simulator.js';
import { makePdf } from './pdfs.js';

export const NATIONAL = { level: 'SOP3', emiratesId: PEOPLE.national.idn };
export const RESIDENT = { level: 'SOP2', emiratesId: PEOPLE.resident.idn };
export const RETURN_URL = 'https://portal.example/signed?contract=7';
export const REQUEST = { pdf: makePdf(), signer: NATIONAL, returnUrl: RETURN_URL };

/** One simulator for a file's tests, since each makes an RSA key. Its `signed()` takes a file all the way. */
export function useSimulator() {
  const shared = {
    async signed(request, choice, options) {
      const signing = signingClient({ ...shared.simulator.signing, ...options });
      const { url, job } = await signing.start({ ...REQUEST, ...request });
      await shared.simulator.sign(url, choice);
      return { job, ...(await signing.collect(job)) };
    },
  };
  beforeAll(async () => {
    shared.simulator = await startSimulator();
  });
  afterAll(() => shared.simulator.close());
  return shared;
}

export const jobFor = (sent) => ({
  size: sent.length,
  sha256: createHash('sha256').update(sent).digest('hex'),
  emiratesId: NATIONAL.emiratesId,
});

/** `signed`, or the reason that the check gives. Any other error fails the test. */
export function verdictOn(file, sent) {
  try {
    checkSignedFile(file, jobFor(sent));
    return 'signed';
  } catch (error) {
    if (error instanceof Rejection) return error.reason;
    throw error;
  }
}
