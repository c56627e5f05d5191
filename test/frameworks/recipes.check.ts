// Runs the examples in docs/frameworks.md, and what people try before they have read it.
import { describe, expect, it } from 'vitest';
import { SCRIPT } from '../support/visitor.js';
import { examplesIn, runExample } from './programs.js';

const FORM = { 'sec-fetch-mode': 'navigate', 'sec-fetch-dest': 'document', 'sec-fetch-site': 'same-origin' };
const recipe = (title) => ({ 'app.js': examplesIn('frameworks.md', title)[0] });

describe.each(['Fastify', 'Koa', 'Hono'])('the recipe for %s', (title) => {
  it('signs a person in, returns them to their page, and signs them out of UAE PASS', async () => {
    const { browser, simulator, output } = await runExample(recipe(title));
    const loginPath = (await browser.get('/private?page=2')).headers.location;
    const back = await simulator.signIn(browser, 'national', { loginPath });
    expect(back.headers.location).toBe('/private?page=2');

    const page = await browser.get('/private');
    expect(page.text).toMatch(/SOP3.*action="\/auth\/logout"/);
    expect(page.headers['cache-control']).toBe('no-store');
    const style = await browser.get('/auth/button.css');
    const unknown = await browser.get('/auth/nothing');
    const foreign = await browser.get('/private', { origin: 'https://other.example' });
    expect({ style: style.status, unknown: unknown.status, foreign: foreign.status }).toEqual({
      style: 200,
      unknown: 404,
      foreign: 302,
    });

    const copy = browser.copy();
    const { status, headers } = await browser.post('/auth/logout', {}, FORM);
    expect({ status, next: headers.refresh }).toEqual({
      status: 200,
      next: expect.stringContaining(`${simulator.url}/idshub/logout`),
    });
    expect((await copy.get('/private')).status).toBe(302);
    expect(output()).toBe('');
  });

  it("shows a refusal, reads the account page's form, and answers a script", async () => {
    const accounts = `{ find() {}, link: () => true, verify: ({ password }) => (password === 'right' ? 7 : undefined) }`;
    const { browser, simulator } = await runExample(recipe(title), `minLevel: 'SOP2', accounts: ${accounts}`);
    const refused = await simulator.signIn(browser, 'unverified');
    expect({ status: refused.status, type: refused.type }).toEqual({ status: 403, type: 'text/html' });

    const back = await simulator.signIn(browser, 'resident');
    const form = await browser.get(back.headers.location);
    const person = /name="person" value="(.*?)"/.exec(form.text)[1];
    await browser.post('/auth/account/link', { person, username: 'noor', password: 'right' });
    const page = await browser.get('/private');
    const signOut = await browser.post('/auth/logout', {}, { ...SCRIPT, accept: 'application/json' });
    expect({ form: form.status, page: page.status, signOut: signOut.status }).toEqual({
      form: 200,
      page: 200,
      signOut: 200,
    });
  });
});

describe('the middleware, mounted as if the framework were Express', () => {
  const START = `
    import { requireSignIn, uaePass } from 'express-uaepass';
    const auth = uaePass({ baseUrl: 'http://localhost:3000', environment: 'staging' });`;
  const fastifyWith = (plugin) => `${START}
    import Fastify from 'fastify';
    import plugin from '${plugin}';
    const app = Fastify({ logger: { level: 'error' } });
    await app.register(plugin);
    app.use(auth).use('/private', requireSignIn());
    app.get('/private', (request) => request.raw.uaePass.user);
    await app.listen({ port: 3000 });`;
  const koa = `${START}
    import Koa from 'koa';
    import connect from 'koa-connect';
    new Koa().use(connect(auth)).listen(3000);`;

  it('works under @fastify/express', async () => {
    const { browser, simulator } = await runExample({ 'app.js': fastifyWith('@fastify/express') });
    const loginPath = (await browser.get('/private')).headers.location;
    await simulator.signIn(browser, 'national', { loginPath });
    expect((await browser.get('/private')).body.level).toBe('SOP3');
    await browser.post('/auth/logout', {}, FORM);
    expect((await browser.get('/private', SCRIPT)).status).toBe(401);
  });

  it.each([
    ['@fastify/middie', fastifyWith('@fastify/middie')],
    ['koa-connect', koa],
  ])('names the remedy under %s', async (_name, code) => {
    const { browser, output } = await runExample({ 'app.js': code });
    expect((await browser.get('/auth/login')).status).toBe(500);
    await expect.poll(output, { timeout: 5000 }).toContain('express().use(auth)');
  });
});

describe('React Router', () => {
  const [route, auth] = examplesIn('frameworks.md', 'React Router');
  // What its compiler would make of an app with one page.
  const server = (guard) => `
    import { createRequestHandler } from '@react-router/express';
    import express from 'express';
    import { requireSignIn } from 'express-uaepass';
    import { auth } from './auth.server.js';
    import * as route from './route.js';
    const page = { id: 'private', parentId: 'root', path: 'private', module: { ...route, default() {} } };
    const build = {
      ssr: true, future: {}, prerender: [], routeDiscovery: { mode: 'initial' }, assets: { routes: {} },
      entry: { module: { default: (_request, status, headers) => new Response('A page', { status, headers }) } },
      routes: { root: { id: 'root', path: '', module: { default() {} } }, private: page },
    };
    express().use(auth)${guard}.use(createRequestHandler({ build })).listen(3000);`;

  it('leaves the data open when only the path is guarded, as the guide warns', async () => {
    const { browser } = await runExample({
      'app.js': server(".use('/private', requireSignIn())"),
      'route.js': "export const loader = () => ({ level: 'unguarded' });",
      'auth.server.js': auth,
    });
    const [page, data] = [await browser.get('/private'), await fetchText(browser, '/private.data')];
    expect({ page: page.status, data }).toEqual({ page: 302, data: expect.stringContaining('unguarded') });
  });

  it("guards the page and its data with the guide's loader", async () => {
    const { browser, simulator } = await runExample({
      'app.js': server(''),
      'route.js': route,
      'auth.server.js': auth,
    });
    const loginPath = (await browser.get('/private')).headers.location;
    expect(await fetchText(browser, '/private.data?_routes=private')).toContain(loginPath);
    await simulator.signIn(browser, 'national', { loginPath });
    expect(await fetchText(browser, '/private.data')).toContain('SOP3');
    expect((await browser.get('/private')).headers['cache-control']).toBe('no-store');
  });

  const fetchText = async (browser, path) => (await browser.get(path, SCRIPT)).text;
});
