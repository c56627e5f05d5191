import { execFile } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { signingClient } from '../../src/signing/index.js';
import { startSimulator } from '../../src/simulator/index.js';
import { folderWith } from '../support/cli.js';
import { MINUTE, travel } from '../support/clock.js';
import { REQUEST, RESIDENT, useSimulator } from './support.js';

const shared = useSimulator();
const clientWith = (options) => signingClient({ ...shared.simulator.signing, ...options });

it("keeps one client's jobs from another, and gives a face client no token", async () => {
  const { url, job } = await clientWith().start(REQUEST);
  await shared.simulator.sign(url);
  const other = clientWith({ clientId: 'sandbox_stage', clientSecret: 'sandbox_stage' });
  await other.discard(job);
  expect(await other.collect(job)).toEqual({ status: 'expired' });
  expect((await clientWith().collect(job)).status).toBe('signed');
  const face = clientWith({ clientId: 'simulator_face', clientSecret: 'simulator_face_secret' });
  await expect(face.start(REQUEST)).rejects.toMatchObject({ code: 'client_rejected' });
});

it('takes a secret that XML must escape', async () => {
  const simulator = await startSimulator({ clients: [{ id: 'a&b', secret: `<"'&amp;سرّ:]]>` }] });
  try {
    const signing = signingClient(simulator.signing);
    const { url, job } = await signing.start(REQUEST);
    await simulator.sign(url);
    expect((await signing.collect(job)).status).toBe('signed');
  } finally {
    await simulator.close();
  }
});

it('signs once for two clicks, and forgets the job after a day', async () => {
  const { url, job } = await clientWith().start(REQUEST);
  await Promise.all([shared.simulator.sign(url), shared.simulator.sign(url)]);
  expect(await shared.simulator.sign(url, { outcome: 'cancel' })).toContain('status=finished');
  expect((await clientWith().collect(job)).status).toBe('signed');
  travel(25 * 60 * MINUTE);
  expect(await clientWith().collect(job)).toEqual({ status: 'expired' });
});

it('signs as a custom person', async () => {
  const person = { idn: RESIDENT.emiratesId, firstnameEN: 'Custom (1)', lastnameEN: 'Ünal' };
  const { signer } = await shared.signed(
    { signer: RESIDENT, box: { x: 9, y: 9, width: 99, height: 9 } },
    { person },
  );
  expect(signer).toEqual({ name: 'Custom (1) Ünal', emiratesId: RESIDENT.emiratesId });
});

it.each([{ fault: 'unsgined' }, { outcome: 'sing' }, { person: 'nobody' }])(
  'refuses %o, and leaves the job open',
  async (choice) => {
    const { url, job } = await clientWith().start(REQUEST);
    await expect(shared.simulator.sign(url, choice)).rejects.toThrow('must be one of');
    const body = new URLSearchParams({ person: 'national', ...choice });
    expect((await fetch(url, { method: 'POST', body })).status).toBe(400);
    expect(await clientWith().collect(job)).toEqual({ status: 'pending' });
  },
);

it.each([
  ['/signer_processes', 'pades-baseline', 'pades-basement'],
  ['/signer_processes', '; filename="document.pdf"', ''],
  ['/SoapGateway', 'forms:ES-A', 'forms:ES-T'],
  ['/SoapGateway', 'wd-27.xsd', 'wd-28.xsd'],
  ['/SoapGateway', '>Signature_', '>Another_'],
  ['/SoapGateway', 'simulator_web_secret', 'a_wrong_secret'],
])('refuses a call to %s without %s', async (ending, right, wrong) => {
  const changing = (url, { body, ...request }) =>
    fetch(url, {
      ...request,
      body: url.endsWith(ending)
        ? Buffer.from(body.toString('latin1').replace(right, wrong), 'latin1')
        : body,
    });
  await expect(shared.signed({}, {}, { fetch: changing })).rejects.toMatchObject({ name: 'UaePassError' });
});

it('loads nothing heavy until a file is signed, and without @libpdf/core says what to install', async () => {
  const built = (path) => pathToFileURL(`dist/${path}/index.js`).href;
  const cwd = folderWith({
    'a.pdf': REQUEST.pdf,
    'hooks.mjs': `export const resolve = (name, context, next) =>
      next(/^(@libpdf.core|pkijs|asn1js|saxes)$/.test(name) ? name + '-absent' : name, context);`,
    'main.mjs': `import { readFileSync } from 'node:fs';
      import { register } from 'node:module';
      register('./hooks.mjs', import.meta.url);
      const simulator = await (await import('${built('simulator')}')).startSimulator();
      const signing = (await import('${built('signing')}')).signingClient(simulator.signing);
      const { url, job } = await signing.start({ ...${JSON.stringify({ ...REQUEST, pdf: 0 })}, pdf: readFileSync('a.pdf') });
      const driver = await simulator.sign(url).catch((error) => error.message);
      const page = await (await fetch(url, { method: 'POST', body: new URLSearchParams('person=national') })).text();
      console.log(JSON.stringify({ driver, page, ...(await signing.collect(job)) }));
      process.exit(0);`,
  });
  const { stdout } = await promisify(execFile)(process.execPath, ['main.mjs'], { cwd });
  const advice = expect.stringContaining('npm install --save-dev @libpdf/core');
  expect(JSON.parse(stdout)).toEqual({ driver: advice, page: advice, status: 'pending' });
});
