import { createHash, randomBytes } from 'node:crypto';
import { z } from 'zod';
import { parseJsonObject } from '../base/json-object.js';
import { ORIGINS } from '../protocol/environments.js';
import { UaePassError } from '../protocol/error.js';
import { type Api, refusal } from './api.js';
import { emiratesId, opaqueId, type SigningJob } from './job.js';
import { type CheckedRequest, readRequest, type SigningRequest, type SigningSettings } from './options.js';
import { signablePdf } from './pdf/signable.js';

const eligible = z.object({ level: z.enum(['SOP2', 'SOP3']), emiratesId });
type Signer = z.output<typeof eligible>;

const created = z.object({
  id: opaqueId,
  tasks: z.object({ pending: z.tuple([z.object({ url: z.string() })], z.unknown()) }),
  documents: z.tuple([z.object({ id: z.string().nullish(), url: z.string().nullish() })], z.unknown()),
});

export async function start(
  api: Api,
  settings: SigningSettings,
  given: SigningRequest,
): Promise<{ url: string; job: SigningJob }> {
  const request = readRequest(given);
  const signer = eligibleSigner(request);
  const pdf = signablePdf(request.pdf);
  const field = `Signature_${randomBytes(12).toString('hex')}`;
  // The hash and the body are made together, before the caller has a chance to reuse its buffer.
  const sent = { size: pdf.length, sha256: createHash('sha256').update(pdf).digest('hex') };
  const form = multipart(describeProcess(request, signer, field), request.fileName, pdf);

  // It is not repeatable, since a second try could make a second job. A new connection cannot have gone stale.
  const call = { name: 'start signing', path: '/signer_processes', method: 'POST', fresh: true };
  const reply = await api.sendWithToken({ ...call, ...form });
  if (reply.status !== 201 && reply.status !== 200) throw refusal(call.name, reply);

  const process = created.safeParse(parseJsonObject(reply.text)).data;
  const documentId = process && documentIdOf(process.documents[0]);
  if (!documentId) {
    throw new UaePassError('provider_bad_reply', 'The new job has no id, no document or no page to sign on.');
  }
  const { environment } = settings;
  return {
    url: browserUrl(process.tasks.pending[0].url, settings),
    job: {
      version: 1,
      environment,
      processId: process.id,
      documentId,
      field,
      ...sent,
      emiratesId: signer.emiratesId,
    },
  };
}

function eligibleSigner(request: CheckedRequest): Signer {
  const signer = eligible.safeParse(request.signer).data;
  if (!signer) {
    throw new UaePassError('signing_not_eligible', 'The signer has no verified Emirates ID.');
  }
  if (request.qualified && signer.level !== 'SOP3') {
    throw new UaePassError('signing_not_eligible', 'A qualified signature was asked of an SOP2 account.');
  }
  return signer;
}

function describeProcess(
  { returnUrl, language, box }: CheckedRequest,
  signer: Signer,
  field: string,
): object {
  const titles = language === 'ar' ? ['الموقّع: ', 'التاريخ: '] : ['Signed by: ', 'Date: '];
  const drawn = box && {
    location: {
      page: { number: String(box.page) },
      rectangle: { x: box.x, y: box.y, width: box.width, height: box.height },
    },
    appearance: {
      signature_details: {
        details: [
          { type: 'subject', title: titles[0] },
          { type: 'date', title: titles[1] },
        ],
      },
    },
  };
  return {
    process_type: 'urn:safelayer:eidas:processes:document:sign:esigp',
    labels: [['digitalid', 'server', signer.level === 'SOP3' ? 'qualified' : 'advanced']],
    signer: {
      signature_policy_id: 'urn:safelayer:eidas:policies:sign:document:pdf',
      parameters: { type: 'pades-baseline', signature_field: { name: field, ...drawn } },
    },
    ui_locales: [language === 'ar' ? 'ar_AE' : 'en_US'],
    finish_callback_url: new URL(returnUrl).href,
    views: { document_agreement: { skip_server_id: 'false' } }, // The person is shown the document.
    timestamp: { provider_id: 'urn:uae:tws:generation:policy:digitalid' },
  };
}

function multipart(
  process: object,
  fileName: string,
  pdf: Buffer,
): { headers: Record<string, string>; body: Buffer } {
  const boundary = randomBytes(24).toString('hex');
  const safeName = fileName.replace(/["/\\\p{Control}\p{Bidi_Control}]/gu, '_');
  // In ASCII, it reads the same whichever character set the server assumes.
  const json = JSON.stringify(process).replace(
    /[\u0080-\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  const head = [
    `--${boundary}`,
    'Content-Disposition: form-data; name="process"',
    'Content-Type: application/json',
    '',
    json,
    `--${boundary}`,
    `Content-Disposition: form-data; name="document"; filename="${safeName}"`,
    'Content-Type: application/pdf',
    '',
    '',
  ].join('\r\n');
  return {
    headers: { 'content-type': `multipart/form-data; boundary=${boundary}` },
    body: Buffer.concat([Buffer.from(head), pdf, Buffer.from(`\r\n--${boundary}--\r\n`)]),
  };
}

/** Only the id is taken from the document's URL, so that our token cannot be led to another host. */
function documentIdOf({ id, url }: { id?: string | null; url?: string | null }): string | undefined {
  const segment = /\/documents\/([^/?#]+)/.exec(url ?? '')?.[1];
  try {
    return opaqueId.parse(id || decodeURIComponent(segment ?? ''));
  } catch {
    return undefined;
  }
}

function browserUrl(given: string, { environment, providerUrl }: SigningSettings): string {
  const href = URL.parse(given)?.href;
  const origins = [new URL(providerUrl).origin, ...ORIGINS[environment]];
  if (href && origins.some((origin) => href.startsWith(`${origin}/`))) return href;
  throw new UaePassError('provider_bad_reply', "The page to sign on is not on one of UAE PASS's hosts.");
}
