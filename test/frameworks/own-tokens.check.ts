// Runs the examples in docs/own-tokens.md.
import supertest from 'supertest';
import { describe, expect, it } from 'vitest';
import { useChromium } from '../support/chromium.js';
import { describeWith } from '../support/programs.js';
import { PEOPLE } from '../support/simulator.js';
import { examplesIn, runExample } from './programs.js';

const [tokens] = examplesIn('own-tokens.md', 'Your own tokens');
const run = (title) => runExample({ 'app.js': examplesIn('own-tokens.md', title)[0], 'tokens.js': tokens });
const me = (url, token) => supertest(url).get('/api/me').set('authorization', `Bearer ${token}`);

describe('a mobile back end', () => {
  async function signIn({ url, simulator }, person) {
    const started = (await supertest(url).post('/sign-in/start').send({ language: 'ar' })).body;
    const callback = simulator.authorize(started.url, { person });
    const query = new URL(callback).searchParams;
    expect({ to: callback.split('?')[0], state: query.get('state') }).toEqual({
      to: 'ae.example.app://callback',
      state: started.state,
    });
    return supertest(url)
      .post('/sign-in')
      .send({ code: query.get('code'), codeVerifier: started.codeVerifier });
  }

  it('trades a code for its own token', async () => {
    const example = await run('A mobile back end');
    const { token, logoutUrl } = (await signIn(example, 'resident')).body;
    expect((await me(example.url, token)).body).toEqual({ uuid: PEOPLE.resident.uuid });
    expect((await me(example.url, `${token}x`)).status).toBe(401);
    expect((await supertest(logoutUrl).get('')).headers.location).toBe('ae.example.app://callback');
  });

  it('refuses an unverified person in both languages, and a request with no code', async () => {
    const example = await run('A mobile back end');
    const empty = await supertest(example.url).post('/sign-in');
    expect({
      status: empty.status,
      error: empty.body.error,
      calls: example.simulator.sent('/token'),
    }).toEqual({
      status: 400,
      error: 'invalid_callback',
      calls: [],
    });
    const { status, body } = await signIn(example, 'unverified');
    expect({ status, error: body.error, token: body.token }).toEqual({ status: 403, error: 'level_too_low' });
    expect(body.text.en.message).toContain('Example Permits');
    expect(body.text.ar.message).toContain('تصاريح المثال');
  });
});

describeWith('chromium', 'a web sign-in that is handed over', () => {
  const newPage = useChromium();

  it('gives the page a token, and gives no more once the person has signed out', async () => {
    const { url, simulator } = await run('From a web sign-in to your token');
    const page = await newPage();
    await page.goto(url);
    await page.click('.uaepass-button');
    await page.click('[value=resident]');
    await page.getByText(PEOPLE.resident.uuid).waitFor();

    await page.click('.uaepass-sign-out button');
    await page.waitForURL(`${url}/`);
    const status = await page.evaluate("fetch('/token', { method: 'POST' }).then((reply) => reply.status)");
    expect({ status, signOuts: simulator.sent('/idshub/logout').length }).toEqual({
      status: 401,
      signOuts: 1,
    });
  });
});

describe('a strategy in Passport', () => {
  it('signs a person in, and out of UAE PASS too', async () => {
    const { browser, simulator } = await run('A strategy in Passport');
    await simulator.signIn(browser, 'resident', { loginPath: '/login' });
    expect(await browser.who()).toBe(PEOPLE.resident.uuid);
    expect((await browser.post('/logout')).headers.location).toContain(`${simulator.url}/idshub/logout`);
    expect(await browser.who()).toBe(401);
  });

  it("refuses another attempt's callback, a lost session, and an unverified person", async () => {
    const { browser, simulator, output } = await run('A strategy in Passport');
    const callback = simulator.authorize((await browser.copy().get('/login')).headers.location);
    const lost = await browser.get(callback);
    await browser.get('/login');
    const foreign = await browser.get(callback);
    const refused = await simulator.signIn(browser, 'unverified', { loginPath: '/login' });
    expect({ lost: lost.status, foreign: foreign.status, refused: refused.status }).toEqual({
      lost: 400,
      foreign: 400,
      refused: 403,
    });
    await expect
      .poll(output, { timeout: 5000 })
      .toMatch(/attempt_expired[^]*invalid_callback[^]*level_too_low/);
    expect(await browser.who()).toBe(401);
  });
});
