import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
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
      [2, undefined],
      [2, undefined],
      [1, undefined],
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

it.each([
  [403, 'Access denied'],
  [404, 'Individual not found'],
])('reads %i %s as no record, and as no failure, whatever scopes the token lists', async (status, detail) => {
  const events = [];
  const { service, mock } = await startService('OpenSPP', { onEvent: (event) => events.push(event) });
  mock.onToken = json(200, { access_token: 'token-1', scope: 'group:all' });
  mock.onCall = json(status, { detail });
  expect([await service.getIndividual(someone), mock.tokenRequests.length]).toEqual([undefined, 1]);
  expect(events.map(({ failure }) => failure)).toEqual([undefined, undefined]);
});

it.each([
  [403, 'AccessError', 'insufficient_scope'],
  [403, "Missing required scope 'individual:read'", 'insufficient_scope'],
  [404, 'Not Found', 'request_rejected'],
  [404, 'Access denied', 'request_rejected'],
  [500, undefined, 'unavailable'],
  [401, 'Invalid token', 'token_rejected'],
])('reads %i %s as %s', async (status, detail, code) => {
  const events = [];
  const { service, mock } = await startService('OpenSPP', { onEvent: (event) => events.push(event) });
  mock.onToken = json(200, { access_token: 'token-1', scope: 'individual:read' });
  mock.onCall = json(status, { detail });
  await expect(service.getIndividual(someone)).rejects.toMatchObject({ code, status });
  expect(events.at(-1)).toMatchObject({ operation: 'api', failure: code });
});

it('reads a page of people with photos, or only the fields that are named', async () => {
  const registry = openSpp((await testSimulator()).services.openSpp);
  for (let n = 0; n < 20; n++)
    await registry.createIndividual({ identifier: [{ ...someone, value: `${n}` }], name: { given: 'Many' } });
  const { individuals, total } = await registry.searchIndividuals({ name: 'Many' });
  expect([total, JSON.stringify(individuals).length > 1024 * 1024]).toEqual([20, true]);
  const slim = [
    ...(await registry.searchIndividuals({ name: 'Many', fields: ['name'] })).individuals,
    await registry.getIndividual({ ...someone, value: '1' }, { fields: ['name'] }),
  ];
  expect(slim.map((one) => Object.keys(one))).toEqual(Array(21).fill(['identifier', 'name']));
});

it('goes on past a page that consent has emptied', async () => {
  const registry = openSpp((await testSimulator()).services.openSpp);
  await registry.createIndividual({ identifier: [someone], name: {} });
  const pages = [];
  for (let offset = 0; offset !== undefined; offset = pages.at(-1).nextOffset)
    pages.push(await registry.searchIndividuals({ count: 1, offset }));
  expect(pages.map(({ individuals, total }) => [individuals.length, total])).toEqual([
    [1, undefined],
    [0, undefined],
    [1, undefined],
  ]);
});

it('finds only that person for an identifier with a slash', async () => {
  const registry = openSpp((await testSimulator()).services.openSpp);
  const slashed = { ...someone, value: `${someone.value}/groups` };
  await registry.createIndividual({ identifier: [someone], name: {} });
  expect(await registry.getIndividual(slashed)).toBeUndefined();
  for (const identifier of [slashed, { system: 'https://ids.example/card', value: '1' }]) {
    await registry.createIndividual({ identifier: [identifier], name: {} });
    expect(await registry.getIndividual(identifier, { fields: [] })).toEqual({ identifier: [identifier] });
  }
});

const holder = { identifier: [{ system: 's', value: 'a/1' }] };

it.each([
  ['someone else', { data: [{ identifier: [someone] }] }],
  ['two people', { data: [holder, holder] }],
  ['only a part', { data: [], links: { next: '/x?_offset=60' } }],
])('fails when a search by identifier gives %s', async (_title, reply) => {
  const { service, mock } = await startService('OpenSPP');
  mock.onCall = json(200, reply);
  await expect(service.getIndividual(holder.identifier[0])).rejects.toMatchObject({ code: 'bad_reply' });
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
  [
    'a true total',
    { data: [{}], meta: { total: 3 }, links: { next: '/x?_offset=1' } },
    { total: 3, nextOffset: 1 },
  ],
  ['an empty page with more promised', { data: [], total: 3 }, { total: 3, nextOffset: undefined }],
])('pages by %s', async (_title, reply, expected) => {
  const { service, mock } = await startService('OpenSPP');
  mock.onCall = json(200, reply);
  expect(await service.searchIndividuals()).toMatchObject(expected);
});

it.each([
  ['is the wrong shape', json(200, { identifier: 'x' }), 'bad_reply'],
  [
    'is huge once decoded',
    (_req, res) =>
      res
        .writeHead(200, { 'content-encoding': 'gzip' })
        .end(gzipSync('{}'.padEnd(65 * 1024 * 1024), { level: 1 })),
    'bad_reply',
  ],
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
