import { inspect } from 'node:util';
import { expect, it } from 'vitest';
import { openSpp } from '../../src/services/index.js';
import { ID_SYSTEM } from '../support/apps.js';
import { startService } from '../support/services.js';
import { json, testSimulator } from '../support/simulator.js';

const someone = { system: ID_SYSTEM, value: '784190000000099' };

it.each(['json', 'form', 'basic'])(
  'creates, gets and pages through individuals, by %s',
  async (authentication) => {
    const registry = openSpp({ ...(await testSimulator()).services.openSpp, authentication });
    const values = ['a/1', 'b%202', 'c 3', 'd?4', 'e#5'];
    for (const value of values)
      await registry.createIndividual({
        identifier: [{ system: ID_SYSTEM, value }],
        name: { given: 'مثال' },
      });
    for (const value of values)
      expect((await registry.getIndividual({ system: ID_SYSTEM, value })).identifier[0].value).toBe(value);

    const pages = [];
    for (let offset = 0; offset !== undefined; offset = pages.at(-1).nextOffset) {
      pages.push(await registry.searchIndividuals({ name: 'مثال', count: 2, offset }));
    }
    expect(pages.map(({ individuals, total }) => [individuals.length, total])).toEqual([
      [2, 5],
      [2, 5],
      [1, 5],
    ]);
  },
);

it('encodes the identifier once, and takes a record that consent has thinned', async () => {
  const { service, mock } = await startService('OpenSPP');
  mock.onCall = json(200, { name: null, gender: 'x' });
  expect(await service.getIndividual(someone)).toEqual({ gender: 'x' });
  expect(mock.calls[0].url).toBe(
    '/base/Individual/urn%3Aopenspp%3Avocab%3Aid-type%23national_id%7C784190000000099',
  );
});

it.each([403, 404])('reads %i as no record', async (status) => {
  const { service, mock } = await startService('OpenSPP');
  mock.onCall = json(status, { detail: 'any text' });
  expect([await service.getIndividual(someone), mock.issued]).toEqual([undefined, 1]);
});

it("does not take a missing scope, or a proxy's page, for no record", async () => {
  const { service, mock } = await startService('OpenSPP');
  mock.onToken = json(200, { access_token: 'token-1', scope: 'group:all' });
  mock.onCall = json(403, {});
  await expect(service.getIndividual(someone)).rejects.toMatchObject({ code: 'insufficient_scope' });
  mock.onCall = (_req, res) => res.writeHead(404).end('<html>');
  await expect(service.getIndividual(someone)).rejects.toMatchObject({ status: 404 });
  expect([
    await service.hasScope('group:read'),
    await service.hasScope('individual:read'),
    mock.tokenRequests.length,
  ]).toEqual([true, false, 1]);
});

it.each([
  ['a top-level total', { data: [{}], total: 3 }, { total: 3, nextOffset: 1 }],
  [
    'a link that skips hidden records',
    { data: [], meta: { total: 9 }, links: { next: '/x?_offset=4' } },
    { total: 9, nextOffset: 4 },
  ],
  ['an empty page with more promised', { data: [], total: 3 }, { total: 3, nextOffset: undefined }],
])('pages by %s', async (_title, reply, expected) => {
  const { service, mock } = await startService('OpenSPP');
  mock.onCall = json(200, reply);
  expect(await service.searchIndividuals()).toMatchObject(expected);
});

it.each([
  ['is the wrong shape', json(200, { identifier: 'x' }), 'bad_reply'],
  ['is huge', json(200, { more: 'x'.repeat(1_100_000) }), 'bad_reply'],
  ['stalls', (_req, res) => res.writeHead(200).write('{'), 'timeout'],
])('fails when the reply %s', async (_title, reply, code) => {
  const { service, mock } = await startService('OpenSPP', { timeoutMs: code === 'timeout' ? 500 : 9000 });
  mock.onCall = reply;
  await expect(service.getIndividual(someone)).rejects.toMatchObject({ code });
});

it('does not repeat the input that a 422 quotes', async () => {
  const registry = openSpp((await testSimulator()).services.openSpp);
  const error = await registry
    .createIndividual({ identifier: [someone], name: {}, birthDate: someone.value })
    .catch((thrown) => thrown);
  expect([error.code, error.status, inspect(error).includes(someone.value)]).toEqual([
    'request_rejected',
    422,
    false,
  ]);
});
