// A job of version 1, with the file that the simulator signed for it. It must always open: never regenerate it.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { signingClient } from '../../src/signing/index.js';

const { job, signedFile } = JSON.parse(readFileSync(new URL('signing-job-1.json', import.meta.url), 'utf8'));

it('collects and discards a stored job', async () => {
  const pdf = Buffer.from(signedFile, 'base64');
  const replies = {
    'POST /trustedx-authserver/oauth/main-as/token': '{"access_token":"token"}',
    [`GET /signer_processes/${job.processId}/result`]: '{"status":"finished"}',
    [`GET /documents/${job.documentId}/content`]: pdf,
    [`DELETE /signer_processes/${job.processId}`]: '',
  };
  const calls = [];
  async function fetch(url, { method }) {
    calls.push(`${method} ${new URL(url).pathname.replace('/trustedx-resources/esignsp/v2', '')}`);
    return new Response(replies[calls.at(-1)]);
  }
  const client = { clientId: 'portal', clientSecret: 'its secret' };
  const signing = signingClient({
    environment: 'simulator',
    providerUrl: 'http://127.0.0.1:1',
    ...client,
    fetch,
    longTerm: false,
  });

  const signer = { name: 'Sample National', emiratesId: '784190000000011' };
  expect(await signing.collect(job)).toEqual({ status: 'signed', pdf, signer, signedAt: expect.any(Date) });
  await signing.discard(job);
  expect(calls).toEqual(Object.keys(replies));
});
