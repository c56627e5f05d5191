import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { signingClient, UaePassError } from '../../src/signing/index.js';
import { MINUTE, travel } from '../support/clock.js';
import { listen } from '../support/servers.js';
import { json } from '../support/simulator.js';
import { makePdf, pdfOfSize } from './pdfs.js';
import { NATIONAL, REQUEST, RESIDENT, RETURN_URL, useSimulator } from './support.js';

const shared = useSimulator();
const MB = 1024 * 1024;
const [TOKEN, CREATE, RESULT, CONTENT, SOAP] = [
  '/token',
  '/signer_processes',
  '/result',
  '/content',
  '/SoapGateway',
];

/** A client whose calls pass through a server that records them, and that a test can answer in the simulator's place. */
async function watched(options) {
  const { simulator } = shared;
  const [app] = simulator.server.listeners('request');
  const calls = [];
  const answers = new Map();
  const { url } = await listen((req, res) => {
    calls.push(req);
    req.call = `${req.method} ${req.url}`;
    const answer = [...answers].find(([ending]) => req.url.endsWith(ending))?.[1];
    if (answer) answer(req, res, () => app(req, res));
    else app(req, res);
  });
  const settings = { ...simulator.signing, providerUrl: url, ...options };
  const signing = signingClient(settings);
  return {
    signing,
    settings,
    calls,
    answers,
    sent: (ending) => calls.filter(({ call }) => call.endsWith(ending)),
    async finishedJob(choice) {
      const { url, job } = await signing.start(REQUEST);
      await simulator.sign(url, choice);
      return job;
    },
  };
}

const failureOf = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => (error instanceof UaePassError ? error : Promise.reject(error)),
  );
const reply = (status, type, body) => (req, res) =>
  req.resume().on('end', () => res.writeHead(status, { 'content-type': type }).end(body));
const hangUp = (req) => req.socket.destroy();

describe('a job', () => {
  it('is pending, then signed for any process that has its JSON, then expired once it is discarded', async () => {
    const { signing, settings, sent } = await watched();
    const { url, job } = await signing.start(REQUEST);
    expect(await signing.collect(job)).toEqual({ status: 'pending' });
    expect(sent(CONTENT)).toEqual([]);
    const before = Date.now() - 1000;
    expect(await shared.simulator.sign(url)).toBe(
      `${RETURN_URL}&status=finished&signer_process_id=${job.processId}`,
    );

    const stored = JSON.stringify(job);
    expect(stored.length).toBeLessThan(400);
    expect(stored).not.toContain(settings.clientSecret);
    for (const client of [signing, signingClient(settings)]) {
      const { status, signer, signedAt, pdf } = await client.collect(JSON.parse(stored));
      expect({ status, signer }).toEqual({
        status: 'signed',
        signer: { name: 'Sample National', emiratesId: NATIONAL.emiratesId },
      });
      expect(signedAt.getTime()).toSatisfy((time) => time >= before && time <= Date.now());
      expect(pdf.indexOf(REQUEST.pdf)).toBe(0);
      expect(pdf.includes('/DSS')).toBe(true);
    }
    await signing.discard(job);
    await signing.discard(job);
    expect(await signing.collect(job)).toEqual({ status: 'expired' });
  });

  it.each([
    [{ outcome: 'cancel' }, { status: 'cancelled' }],
    [{ outcome: 'fail' }, { status: 'failed' }],
    [{ person: 'unverified' }, { status: 'failed' }],
    [{ person: 'resident' }, { status: 'rejected', reason: 'other_signer' }],
    [{ person: 'visitor' }, { status: 'rejected', reason: 'other_signer' }],
    [{ fault: 'unsigned' }, { status: 'rejected', reason: 'not_signed' }],
    [{ fault: 'other-signer' }, { status: 'rejected', reason: 'other_signer' }],
    [{ fault: 'other-document' }, { status: 'rejected', reason: 'other_document' }],
    [{ fault: 'changed-byte' }, { status: 'rejected', reason: 'invalid_signature' }],
    [{ fault: 'added-afterwards' }, { status: 'rejected', reason: 'not_covered' }],
    [{ fault: 'validation-changes-file' }, { status: 'rejected', reason: 'changed_by_validation' }],
  ])('that ends with %o gives %o, and no file', async (choice, expected) => {
    const { signing, finishedJob, calls } = await watched();
    expect(await signing.collect(await finishedJob(choice))).toEqual(expected);
    expect(calls.filter(({ method }) => method === 'DELETE')).toEqual([]);
  });

  it('is not signed by the signature that its file came with', async () => {
    const { pdf } = await shared.signed();
    expect(await shared.signed({ pdf }, { fault: 'unsigned' })).toMatchObject({ reason: 'not_signed' });
  });

  it('gives the checked bytes as they are with longTerm: false', async () => {
    const { signing, finishedJob, sent } = await watched({ longTerm: false });
    const { status, pdf } = await signing.collect(await finishedJob());
    expect({ status, validated: pdf.includes('/DSS'), calls: sent(SOAP) }).toEqual({
      status: 'signed',
      validated: false,
      calls: [],
    });
  });

  it('is for the bytes that start() was given, though the caller then reuses its buffer', async () => {
    const { signing } = await watched();
    const pdf = new Uint8Array(makePdf());
    const starting = signing.start({ ...REQUEST, pdf });
    pdf.fill(0);
    const { url, job } = await starting;
    await shared.simulator.sign(url);
    expect((await signing.collect(job)).status).toBe('signed');
  });

  it('may be for a file of exactly 20 MB', async () => {
    const { status, job } = await shared.signed({ pdf: pdfOfSize(20 * MB) });
    expect({ status, size: job.size }).toEqual({ status: 'signed', size: 20 * MB });
  });
});

describe('bad input', () => {
  const { pdf } = REQUEST;
  const box = { x: 1, y: 1, width: 100, height: 50 };

  it.each([
    ['no file', { pdf: undefined }, 'invalid_document'],
    ['a path', { pdf: 'contract.pdf' }, 'invalid_document'],
    ['an empty file', { pdf: Buffer.alloc(0) }, 'invalid_document'],
    ['a page that holds a PDF', { pdf: Buffer.concat([Buffer.from('<html>'), pdf]) }, 'invalid_document'],
    ['half a PDF', { pdf: pdf.subarray(0, 300) }, 'invalid_document'],
    [
      'a PDF whose offsets are wrong',
      { pdf: Buffer.from(String(pdf).replace('A test', 'A much longer test')) },
      'invalid_document',
    ],
    ['20 MB and a byte', () => ({ pdf: pdfOfSize(20 * MB + 1) }), 'invalid_document'],
    ['nobody', { signer: undefined }, 'signing_not_eligible'],
    ['SOP1', { signer: { ...NATIONAL, level: 'SOP1' } }, 'signing_not_eligible'],
    ['a visitor', { signer: { level: 'SOP3' } }, 'signing_not_eligible'],
    ['SOP2 for a qualified signature', { signer: RESIDENT, qualified: true }, 'signing_not_eligible'],
    ['a path as returnUrl', { returnUrl: '/signed' }, 'invalid_settings'],
    ['a script as returnUrl', { returnUrl: 'javascript:alert(1)' }, 'invalid_settings'],
    ['page 0', { box: { ...box, page: 0 } }, 'invalid_settings'],
    ['a box with no width', { box: { ...box, width: NaN } }, 'invalid_settings'],
    ['a misspelt option', { qualifed: true }, 'invalid_settings'],
  ])('start() refuses %s before any call', async (_title, change, code) => {
    const { signing, calls } = await watched();
    const error = await failureOf(
      signing.start({ ...REQUEST, ...(typeof change === 'function' ? change() : change) }),
    );
    expect({ code: error.code, calls: calls.length }).toEqual({ code, calls: 0 });
  });

  it.each([
    [() => undefined, 'not an object'],
    [JSON.stringify, 'parse it first'],
    [(job) => ({ ...job, version: 2 }), 'newer release'],
    [(job) => ({ ...job, emiratesId: undefined }), 'emiratesId is missing'],
    [(job) => ({ ...job, size: 0 }), 'size is missing or damaged'],
    [(job) => ({ ...job, processId: '..' }), 'processId is missing or damaged'],
    [(job) => ({ ...job, environment: 'staging' }), 'started on staging'],
  ])('collect() and discard() refuse a damaged job (%#)', async (damage, words) => {
    const { signing, calls } = await watched();
    const job = damage((await signing.start(REQUEST)).job);
    calls.length = 0;
    for (const method of [signing.collect, signing.discard]) {
      expect(await failureOf(method(job))).toMatchObject({
        code: 'invalid_job',
        message: expect.stringContaining(words),
      });
    }
    expect(calls).toEqual([]);
  });

  it.each([
    [undefined, ['options']],
    [{ environment: 'production' }, ['clientId', 'clientSecret']],
    [{ environment: 'production', clientId: 'sandbox_stage' }, ['clientId']],
    [
      { environment: 'staging', providerUrl: 'http://portal.example', longterm: false },
      ['providerUrl', 'longterm'],
    ],
  ])('signingClient(%o) names %o', async (options, settings) => {
    const { problems } = await failureOf((async () => signingClient(options))());
    expect(problems.map(({ setting }) => setting)).toEqual(settings);
  });
});

describe('the wire', () => {
  const PAGE = 'https://stg-id.uaepass.ae/trustedx-resources/esignsp/v2/ui?signerProcessId=1';

  /** A client for a real environment, whose calls never leave the process. */
  function offline(created, options = { environment: 'staging' }) {
    const calls = [];
    async function fetch(url, request) {
      calls.push({ url, ...request });
      if (url.endsWith(TOKEN)) return Response.json({ access_token: 'token', expires_in: 600 });
      if (url.endsWith(RESULT)) return Response.json({ status: 'finished' });
      if (url.endsWith(CONTENT)) return new Response(REQUEST.pdf);
      const usual = { id: 'one', tasks: { pending: [{ url: PAGE }] }, documents: [{ id: 'two' }] };
      return Response.json({ ...usual, ...created }, { status: 201 });
    }
    return { calls, signing: signingClient({ ...options, fetch }) };
  }

  it('asks staging for a token as the trial client, and sends a true multipart body', async () => {
    const { signing, calls } = offline();
    const box = { x: 10, y: 20, width: 200, height: 60 };
    const { url, job } = await signing.start({
      ...REQUEST,
      signer: RESIDENT,
      language: 'ar',
      fileName: 'عقد "1"\r\n.pdf',
      box,
    });
    const [token, create] = calls;
    expect(url).toBe(PAGE);
    expect(token).toMatchObject({
      url: 'https://stg-id.uaepass.ae/trustedx-authserver/oauth/main-as/token',
      headers: { authorization: `Basic ${btoa('sandbox_stage:sandbox_stage')}` },
      body: 'grant_type=client_credentials&scope=urn%3Asafelayer%3Aeidas%3Asign%3Aprocess%3Adocument',
    });
    expect(create.url).toBe('https://stg-id.uaepass.ae/trustedx-resources/esignsp/v2/signer_processes');
    const form = await new Response(create.body, { headers: create.headers }).formData();
    expect(form.get('document').name).toBe('عقد _1___.pdf');
    expect(Buffer.from(await form.get('document').arrayBuffer())).toEqual(REQUEST.pdf);
    const details = [
      { type: 'subject', title: 'الموقّع: ' },
      { type: 'date', title: 'التاريخ: ' },
    ];
    expect(JSON.parse(form.get('process'))).toEqual({
      process_type: 'urn:safelayer:eidas:processes:document:sign:esigp',
      labels: [['digitalid', 'server', 'advanced']],
      signer: {
        signature_policy_id: 'urn:safelayer:eidas:policies:sign:document:pdf',
        parameters: {
          type: 'pades-baseline',
          signature_field: {
            name: job.field,
            location: { page: { number: 'last' }, rectangle: box },
            appearance: { signature_details: { details } },
          },
        },
      },
      ui_locales: ['ar_AE'],
      finish_callback_url: RETURN_URL,
      views: { document_agreement: { skip_server_id: 'false' } },
      timestamp: { provider_id: 'urn:uae:tws:generation:policy:digitalid' },
    });
  });

  it('sends the token only to the provider, whatever URL the reply names, and keeps each id in its segment', async () => {
    const { signing, calls } = offline(
      {
        id: '../a?b',
        tasks: { pending: [{ url: 'https://ids.uaepass.ae/sign' }] },
        documents: [{ url: 'https://elsewhere.example/documents/c%2Fd' }],
      },
      { environment: 'production', clientId: 'portal', clientSecret: 'its secret' },
    );
    await signing.collect((await signing.start(REQUEST)).job);
    expect(calls.slice(2).map(({ url }) => url)).toEqual([
      'https://id.uaepass.ae/trustedx-resources/esignsp/v2/signer_processes/..%2Fa%3Fb/result',
      'https://id.uaepass.ae/trustedx-resources/esignsp/v2/documents/c%2Fd/content',
    ]);
  });

  it.each([
    ...[
      'https://elsewhere.example/',
      'https://stg-id.uaepass.ae.elsewhere.example/',
      'https://stg-id.uaepass.ae@elsewhere.example/',
      'http://stg-id.uaepass.ae/',
      'https://id.uaepass.ae/',
      'blob:https://stg-id.uaepass.ae/1',
      '/ui',
    ].map((url) => ({ tasks: { pending: [{ url }] } })),
    { tasks: { pending: [] } },
    { id: '..' },
    { documents: [{ url: 'https://stg-id.uaepass.ae/documents/%2e%2e' }] },
    { documents: [{ url: 'https://stg-id.uaepass.ae/documents/%' }] },
  ])('refuses a new job with %j', async (created) => {
    expect((await failureOf(offline(created).signing.start(REQUEST))).code).toBe('provider_bad_reply');
  });

  it('shares one token, and gets another when it runs out or is revoked', async () => {
    const { signing, sent } = await watched();
    const [{ job }] = await Promise.all([signing.start(REQUEST), signing.start(REQUEST)]);
    expect(sent(TOKEN)).toHaveLength(1);
    travel(10 * MINUTE);
    expect(await signing.collect(job)).toEqual({ status: 'pending' });
    expect({ tokens: sent(TOKEN).length, results: sent(RESULT).length }).toEqual({ tokens: 2, results: 1 });
    shared.simulator.revokeTokens();
    expect(await signing.collect(job)).toEqual({ status: 'pending' });
    expect(sent(TOKEN)).toHaveLength(3);
  });

  it.each([
    ['a dropped connection', hangUp, 'provider_unavailable'],
    ['a 503', reply(503, 'text/plain'), 'provider_unavailable'],
    ['a 413', reply(413, 'text/plain'), 'signing_refused'],
    ['silence', () => undefined, 'provider_timeout'],
  ])('does not create a job again after %s', async (_title, answer, expected) => {
    const { signing, answers, sent } = await watched(
      expected === 'provider_timeout' ? { timeoutMs: 1500 } : {},
    );
    answers.set(CREATE, answer);
    const { code } = await failureOf(signing.start(REQUEST));
    expect({ code, tries: sent(CREATE).length }).toEqual({ code: expected, tries: 1 });
  });
});

describe('an outage', () => {
  const SECRET = 'simulator_web_secret';
  const TELLTALE = `${SECRET} ${NATIONAL.emiratesId}`;
  const soap = (status, body) =>
    reply(status, 'text/xml', `<s:Envelope xmlns:s="urn:s"><s:Body>${body}</s:Body></s:Envelope>`);
  const result = (major, minor, more = '') =>
    soap(
      200,
      `<R><Result><ResultMajor>urn:oasis:names:tc:dss:1.0:resultmajor:${major}</ResultMajor><ResultMinor>urn:x:${minor}</ResultMinor><ResultMessage>${TELLTALE}</ResultMessage></Result>${more}</R>`,
    );
  const OUTPUT =
    '<OptionalOutputs><DocumentWithSignature><XMLData><Base64Data>AAAA</Base64Data></XMLData></DocumentWithSignature></OptionalOutputs>';
  const cutShort = (_req, res) =>
    res.writeHead(200, { 'content-length': 9999 }).write('%PDF-', () => res.destroy());

  it.each([
    [TOKEN, json(401, { error: TELLTALE }), 'client_rejected'],
    [TOKEN, json(400, { error: 'invalid_scope' }), 'signing_refused'],
    [TOKEN, json(200, { access_token: 'a\r\nb' }), 'provider_bad_reply'],
    [RESULT, json(500, { error: TELLTALE }), 'provider_unavailable'],
    [RESULT, json(401, {}), 'client_rejected'],
    [RESULT, json(200, { status: TELLTALE }), 'provider_bad_reply'],
    [RESULT, json(302, {}, { location: '/elsewhere' }), 'provider_bad_reply'],
    [CONTENT, json(404, {}), 'provider_bad_reply'],
    [CONTENT, reply(200, 'text/html', 'Request rejected'), 'provider_bad_reply'],
    [CONTENT, reply(200, 'text/plain', 'Down for maintenance'), 'provider_bad_reply'],
    [CONTENT, reply(200, 'application/pdf', ''), 'provider_bad_reply'],
    [CONTENT, cutShort, 'provider_unavailable'],
    [SOAP, hangUp, 'provider_unavailable'],
    [
      SOAP,
      soap(
        500,
        `<s:Fault><faultcode>wsse:FailedAuthentication</faultcode><faultstring>${TELLTALE}</faultstring></s:Fault>`,
      ),
      'client_rejected',
    ],
    [SOAP, soap(500, `<s:Fault><faultcode>s:Server</faultcode></s:Fault>`), 'provider_unavailable'],
    [SOAP, soap(200, `<${SECRET}>`), 'provider_bad_reply'],
    [SOAP, soap(200, '<a>'.repeat(100_000)), 'provider_bad_reply'],
    [SOAP, result('RequesterError', 'ValidSignature_OnAllDocuments', OUTPUT), 'signing_refused'],
    [SOAP, result('Success', 'InValidSignature_OnAllDocuments', OUTPUT), 'signing_refused'],
    [SOAP, result('Success', SECRET, OUTPUT), 'signing_refused'],
    [SOAP, result('Success', 'ValidSignature_OnAllDocuments'), 'provider_bad_reply'],
  ])('at %s (%#) throws, tells no secret, and loses no signature', async (ending, answer, code) => {
    const { settings, answers, finishedJob } = await watched();
    const job = await finishedJob();
    const signing = signingClient(settings);
    answers.set(ending, answer);
    const error = await failureOf(signing.collect(job));
    expect(error.code).toBe(code);
    expect(inspect(error, { depth: 9 })).not.toMatch(new RegExp(`${SECRET}|${NATIONAL.emiratesId}`));
    answers.clear();
    expect((await signing.collect(job)).status).toBe('signed');
  });

  it("is what the simulator's validation-fails is, once", async () => {
    const { signing, finishedJob } = await watched();
    const job = await finishedJob({ fault: 'validation-fails' });
    expect(await failureOf(signing.collect(job))).toMatchObject({
      code: 'signing_refused',
      message: 'The long-term validation did not succeed: IncorrectSignature.',
    });
    expect((await signing.collect(job)).status).toBe('signed');
  });

  it('is not a job that another process discards while this one collects it', async () => {
    const { signing, answers, finishedJob } = await watched();
    const job = await finishedJob();
    answers.set(CONTENT, (_req, _res, usual) => signing.discard(job).then(usual));
    expect(await signing.collect(job)).toEqual({ status: 'expired' });
  });

  it('makes discard() throw, so that it is tried again', async () => {
    const { signing, answers, finishedJob } = await watched();
    const job = await finishedJob();
    answers.set(job.processId, json(503, {}));
    expect((await failureOf(signing.discard(job))).code).toBe('provider_unavailable');
  });
});
