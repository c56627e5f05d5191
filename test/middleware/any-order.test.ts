// Random sequences of requests against two processes, with the rules checked after every step.
// For a long run: MODEL_RUNS=300 MODEL_SEED=7 npx vitest run any-order
import { AsyncLocalStorage } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';
import express from 'express';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { uaePass } from '../../src/index.js';
import { SECRET } from '../support/apps.js';
import { listen } from '../support/servers.js';
import { forEachKind } from '../support/session-kinds.js';
import { testSimulator } from '../support/simulator.js';
import { SCRIPT, visitor } from '../support/visitor.js';

const RUNS = Number(process.env.MODEL_RUNS ?? 4);
const SEED = Number(process.env.MODEL_SEED ?? 1971);

const delivery = {
  at: fc.nat(1),
  reply: fc.constantFrom('deliver', 'deliver', 'drop', 'delay'),
  hold: fc.constantFrom('', '', '', 'find', 'verify', 'link', 'create', 'onSignIn'),
  refuse: fc.constantFrom(false, false, false, false, true),
};
const form = fc.constantFrom('link', 'create');
const step = (weight, type, fields) => ({
  weight,
  arbitrary: fc.record({ type: fc.constant(type), ...fields }),
});
const STEP = fc.oneof(
  step(5, 'signIn', { ...delivery, person: fc.nat(3) }),
  step(4, 'sendForm', { ...delivery, form }),
  step(2, 'doubleClick', { at: fc.nat(1), form }),
  step(3, 'signOut', {
    at: fc.nat(1),
    how: fc.constantFrom('form', 'script', 'everywhere'),
    lost: fc.boolean(),
  }),
  step(2, 'repeat', { at: fc.nat(1), reply: delivery.reply }),
  step(2, 'release', {}),
  step(2, 'deliver', {}),
  step(1, 'restart', { at: fc.nat(1) }),
);

/** Two processes over one store and one table of accounts. Without a shared store there is one, and it never restarts. */
async function startService(kind) {
  const simulator = await testSimulator();
  const { before, ...options } = kind.options();
  const current = new AsyncLocalStorage();
  onTestFinished(() => current.disable());
  const service = { simulator, requests: new Map(), links: new Map(), lateLinks: [], draining: [] };

  async function pause(hook) {
    const request = current.getStore();
    if (request?.hold === hook) await request.held();
  }
  async function store(hook, user) {
    if (current.getStore().overtaken()) service.lateLinks.push(user.uuid);
    await pause(hook);
    if (service.links.has(user.uuid)) throw new Error('UNIQUE constraint failed');
    service.links.set(user.uuid, `account-${user.uuid}`);
  }
  const accounts = {
    find: (user) => pause('find').then(() => service.links.get(user.uuid)),
    verify: (_credentials, user) => pause('verify').then(() => `account-${user.uuid}`),
    link: (_id, user) => store('link', user).then(() => true),
    create: (user) => store('create', user).then(() => `account-${user.uuid}`),
  };
  async function onSignIn(user, { req }) {
    req.session.writtenFor = user.uuid;
    await pause('onSignIn');
    return !current.getStore()?.refuse && { request: current.getStore()?.id };
  }

  async function startProcess() {
    let app, auth;
    const { url } = await listen((req, res) => app(req, res));
    function start() {
      const keepSession = ['basket', 'writtenFor'];
      const fixed = { baseUrl: 'http://127.0.0.1:3000', secret: SECRET, hookTimeoutMs: 60_000, onEvent() {} };
      // The old one is left open until the sequence ends, as a process that drains is.
      if (auth) service.draining.push(auth);
      auth = uaePass({ ...fixed, ...simulator.options, ...options, accounts, onSignIn, keepSession });
      onTestFinished(auth.close);
      app = express();
      before?.(app);
      app.use((req, _res, next) => current.run(service.requests.get(req.get('x-request')), next), auth);
      app.get('/state', ({ uaePass: { user, data, accountId, pending }, session, query }, res) => {
        Object.assign(session, query);
        const { basket, writtenFor } = session;
        res.json({
          uuid: user?.uuid,
          accountId,
          by: data?.request,
          pending: pending?.user.uuid,
          basket,
          writtenFor,
        });
      });
    }
    start();
    return { url, restart: kind.shared ? start : () => {} };
  }
  const first = await startProcess();
  return Object.assign(service, { processes: [first, kind.shared ? await startProcess() : first] });
}

/** One browser, and what the model knows of it. */
function modelOf(service) {
  const { processes, simulator, requests } = service;
  const browser = visitor(processes[0].url);
  const people = [0, 1, 2, 3].map(() => ({ uuid: randomUUID() }));
  const sent = [];
  let [signOuts, owed] = [0, false];
  const stateAt = async (at, query = '') =>
    (await browser.copy(processes[at].url).get(`/state${query}`, SCRIPT)).body;

  function deliver(request) {
    request.settled = true;
    owed = false; // It may replace the cookie that showed a sign-out's reply to be lost.
    for (const line of request.response.headers['set-cookie'] ?? []) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
      if (value) browser.cookies.set(name, value);
      else browser.cookies.delete(name);
    }
  }

  /** Sends a request, and waits until it has been answered or is held in a hook. */
  async function send({ at, reply, wait = true, jar = browser.copy(), began = signOuts, ...rest }) {
    const request = { ...rest, id: randomUUID(), jar, began, overtaken: () => began < signOuts };
    const reached = new Promise((reach) => {
      request.held = () => new Promise((go) => reach(Object.assign(request, { release: go, hold: '' })));
    });
    requests.set(request.id, request);
    sent.push(request);
    const method = request.fields ? 'post' : 'get';
    request.answered = jar
      .copy(processes[at].url)
      .send(method, request.path, { 'x-request': request.id }, request.fields)
      .then((response) => {
        expect(response.status, request.path).toBeLessThan(500);
        request.response = response;
        request.settled = reply === 'drop';
        // One that was not waited for is delivered by a later step, so that a seed always plays the same way.
        if (reply === 'deliver' && wait) deliver(request);
      });
    if (wait) await Promise.race([request.answered, reached]);
    return request;
  }

  async function formFor(name) {
    const { pending } = await stateAt(0);
    // A sign-out can only cancel what its cookies name. See "Limits" in docs/security.md.
    if (!pending || sent.some(({ fields, settled }) => !fields && !settled)) return undefined;
    const { text } = await browser.copy().get(`/auth/account?form=${name}`);
    const person = /name="person" value="(.*?)"/.exec(text)?.[1];
    return (
      person && { pending, path: `/auth/account/${name}`, fields: { person, username: 'a', password: 'b' } }
    );
  }

  const steps = {
    async signIn({ person, ...how }) {
      const login = async () =>
        (await browser.at(processes[how.at].url).get('/auth/login?returnTo=/there')).headers.location;
      let url = await login();
      if (owed) expect(url, 'the sign-out that was owed').toContain('/idshub/logout');
      if (url.includes('/idshub/logout')) url = await login();
      owed = false;
      await send({ ...how, path: simulator.authorize(url, { person: people[person] }) });
    },
    async sendForm({ form, ...how }) {
      const request = await formFor(form);
      // One that repeats a held form waits for it.
      if (request)
        await send({ ...how, ...request, wait: !sent.some(({ fields, response }) => fields && !response) });
    },
    async doubleClick({ at, form }) {
      const request = sent.every(({ settled }) => settled) && (await formFor(form));
      if (!request) return;
      await browser.get('/state?basket=dates');
      const [, second] = await Promise.all([
        send({ ...request, at, reply: 'drop' }),
        send({ ...request, at: 1 - at, reply: 'deliver' }),
      ]);
      expect({ location: second.response.headers.location, ...(await stateAt(at)) }).toMatchObject({
        location: '/there',
        uuid: request.pending,
        basket: 'dates',
      });
    },
    async signOut({ at, how, lost }) {
      const { uuid, pending } = await stateAt(at);
      const from = lost ? browser.copy(processes[at].url) : browser.at(processes[at].url);
      const headers = how === 'script' ? { ...SCRIPT, accept: 'application/json' } : {};
      const {
        status,
        headers: { location = '' },
      } = await from.post(how === 'everywhere' ? '/auth/logout-everywhere' : '/auth/logout', {}, headers);
      expect(status, 'the sign-out').toBeOneOf(how === 'everywhere' && !uuid ? [303, 401] : [200, 303]);
      signOuts++;
      owed = lost ? owed || !!(uuid ?? pending) : !location.includes('/idshub/logout');
    },
    async repeat(how) {
      const last = sent.at(-1);
      if (!last || (last.fields && sent.some(({ fields, settled }) => !fields && !settled))) return;
      const { path, fields, jar, began } = last;
      await send({ ...how, path, fields, jar, began, wait: sent.every(({ response }) => response) });
    },
    async release() {
      const request = sent.find(({ release }) => release);
      request?.release();
      if (request) delete request.release;
      // A form that was held in `verify` may go on to wait for another, which is still held.
      if (!sent.some(({ release }) => release)) await request?.answered;
    },
    deliver() {
      const request = sent.find(({ response, settled }) => response && !settled);
      if (request) deliver(request);
    },
    restart: ({ at }) => processes[at].restart(),
  };

  async function check() {
    const state = await stateAt(0);
    if (sent.every(({ response }) => response)) expect(await stateAt(1), 'the other process').toEqual(state);
    expect({
      signedInByOvertakenRequest: requests.get(state.by)?.overtaken() ?? false,
      linksBegunAfterSignOut: service.lateLinks,
      accountId: state.accountId,
      writtenFor: state.writtenFor,
    }).toEqual({
      signedInByOvertakenRequest: false,
      linksBegunAfterSignOut: [],
      accountId: state.uuid && `account-${state.uuid}`,
      writtenFor: state.uuid,
    });
    return state;
  }

  async function finish() {
    for (const request of sent) request.hold = '';
    while (sent.some(({ release }) => release)) await steps.release();
    await Promise.all(sent.map(({ answered }) => answered));
    do {
      steps.deliver();
      await check();
    } while (sent.some(({ settled }) => !settled));
  }
  return { steps, check, finish };
}

forEachKind((kind) => {
  it('holds the rules, whatever order requests come in', { timeout: RUNS * 20_000 }, async () => {
    const service = await startService(kind);
    const [bystander, stranger] = service.processes.map(({ url }) => visitor(url));
    service.links.set('bystander', 'account-bystander');
    await service.simulator.signIn(bystander, { uuid: 'bystander' });
    const seen = new Set();

    async function play(sequence) {
      const { steps, check, finish } = modelOf(service);
      for (const { type, ...how } of sequence) {
        await steps[type](how);
        const { uuid, pending } = await check();
        seen.add(uuid ? 'signed in' : pending ? 'pending' : 'signed out');
        const others = await Promise.all([bystander, stranger].map((other) => other.get('/state')));
        expect(
          others.map(({ body }) => body.uuid),
          'other browsers',
        ).toEqual(['bystander', undefined]);
      }
      await finish();
      for (const auth of service.draining.splice(0)) auth.close();
    }
    const sequences = fc.array(STEP, { minLength: 25, maxLength: 25 });
    await fc.assert(fc.asyncProperty(sequences, play), { seed: SEED, numRuns: RUNS, endOnFailure: true });
    expect([...seen].sort()).toEqual(['pending', 'signed in', 'signed out']);
  });
});
