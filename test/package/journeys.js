// What each example in docs/your-app.md must do once it runs, by its section. The list is in the section's order.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { io } from 'socket.io-client';
import { WebSocket } from 'ws';
import { SCRIPT } from '../support/visitor.js';
import { signIn } from './project.js';

const FRONT = 'http://localhost:5173';
const cookieOf = (browser) => [...browser.cookies].map((pair) => pair.join('=')).join('; ');
const next = (emitter, event) => once(emitter, event, { signal: AbortSignal.timeout(20_000) });

export const JOURNEYS = {
  'Add it to your app': [
    async (browser) => {
      const login = /class="uaepass-button.*href="(.*?)"/.exec((await browser.get('/')).text)[1];
      assert.match((await browser.get(await signIn(browser, { login }))).text, /SOP3.*\/auth\/logout/);
    },
  ],
  'Your own paths': [
    async (browser) => {
      assert.match((await browser.get('/auth/login')).text, /Your own page.*\/uaepass\/login/);
      await signIn(browser, { login: '/uaepass/login' });
      assert.equal((await browser.get('/private')).body.level, 'SOP3');
    },
  ],
  'Your own session and passwords': [
    async (browser) => {
      const clerk = browser.copy();
      await clerk.post('/sign-in', { username: 'clerk', password: 'not-a-real-one' });
      assert.equal((await clerk.get('/orders')).status, 200);

      await browser.post('/basket', { item: 'dates' });
      const page = await browser.get((await browser.get('/orders?page=2')).headers.location);
      const login = /class="uaepass-button.*href="(.*?)"/.exec(page.text)[1];
      assert.equal(await signIn(browser, { login }), '/orders?page=2');
      await browser.post('/basket', { item: 'coffee' });
      const { body } = await browser.get('/orders');
      assert.deepEqual(body, { basket: ['dates', 'coffee'], messages: ['Welcome back'] });
    },
  ],
  'A single-page app': [
    async (browser) => {
      const script = { ...SCRIPT, origin: FRONT, accept: 'application/json' };
      assert.equal(await signIn(browser, { login: `/auth/login?returnTo=${FRONT}/inbox` }), `${FRONT}/inbox`);
      const { status, headers } = await browser.get('/api/me', script);
      assert.deepEqual([status, headers['access-control-allow-origin']], [200, FRONT]);
      const { logoutUrl } = (await browser.post('/auth/logout', undefined, script)).body;
      assert.equal(new URL(logoutUrl).searchParams.get('redirect_uri'), `${FRONT}/`);
      assert.equal(await browser.who(), 401);
    },
  ],
  'Turbo and htmx': [
    async (browser) => {
      assert.equal((await browser.get('/htmx/htmx.min.js')).status, 200);
      assert.match((await browser.get('/')).text, /uaepass-button/);
      assert.match((await browser.get(await signIn(browser))).text, /uaepass-sign-out/);
    },
  ],
  WebSockets: [
    async (browser, url) => {
      assert.equal((await next(new WebSocket(url), 'close'))[0], 4401);
      await signIn(browser);
      const socket = new WebSocket(url, { headers: { cookie: cookieOf(browser) } });
      await next(socket, 'open');
      socket.send('');
      assert.equal(String((await next(socket, 'message'))[0]), 'Hello, Sample National');
      await browser.post('/auth/logout');
      socket.send('');
      assert.equal((await next(socket, 'close'))[0], 4401);
    },
    async (browser, url) => {
      const connect = (extraHeaders) => io(url, { extraHeaders, forceNew: true, reconnection: false });
      await next(connect(), 'disconnect');
      await signIn(browser);
      const socket = connect({ cookie: cookieOf(browser) });
      assert.deepEqual(await next(socket.emit('hello'), 'hello'), ['Sample National']);
      await browser.post('/auth/logout');
      assert.equal((await next(socket.emit('hello'), 'disconnect'))[0], 'io server disconnect');
    },
  ],
  Polling: [
    Object.assign(
      async (browser) => {
        await signIn(browser);
        const statuses = [];
        while (statuses.at(-1) !== 401 && statuses.length < 50) {
          statuses.push((await browser.get('/api/status')).status);
          await setTimeout(200);
        }
        assert.deepEqual([statuses[0], statuses.at(-1)], [200, 401]);
      },
      { options: { sessionIdleMinutes: 0.05 } },
    ),
  ],
  NestJS: [
    async (browser) => {
      assert.equal((await browser.get('/private', SCRIPT)).body.error, 'sign_in_required');
      const { status, text } = await browser.get('/private');
      assert.deepEqual([status, text.includes('/auth/login?returnTo=%2Fprivate')], [401, true]);
      await signIn(browser, { person: 'unverified' });
      assert.equal((await browser.get('/private')).status, 403);
      await signIn(browser);
      assert.equal((await browser.get('/private')).body.level, 'SOP3');
    },
  ],
  TypeScript: [
    async (browser) => {
      await signIn(browser);
      const { id, role } = (await browser.get('/cases/a1')).body;
      assert.deepEqual([id, role], ['A1', 'applicant']);
    },
  ],
};

export async function generatedJourney(browser) {
  assert.equal((await browser.get('/users')).headers.location, '/auth/login?returnTo=%2Fusers');
  await signIn(browser);
  assert.equal((await browser.get('/users')).text, 'respond with a resource');
  assert.equal((await browser.get('/nowhere')).status, 404);
}
