import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createClient } from '@libsql/client';
import { MemoryStore } from 'express-session';
import { describe, expect, it, onTestFinished } from 'vitest';
import { openDatabase } from '../../examples/portal/src/database.js';
import { SAMPLE_PASSWORD } from '../../examples/portal/src/samples.js';
import { folderWith } from '../support/cli.js';
import { visitor } from '../support/visitor.js';
import { accountNumber, credentials, sampleDatabase, usePortal } from './portal.js';

const startPortal = usePortal();
const PAGE = '/auth/account';
const VISITOR = { userType: 'SOP3', profileType: '2' };

describe('matching', () => {
  it.each([
    ['a verified email', "email = 'a@example.com', email_verified = 1", VISITOR, true],
    ['a verified mobile', "mobile = '+447700900009', mobile_verified = 1", VISITOR, true],
    ['keys that were only typed in', "email = 'a@example.com', mobile = '+447700900009'", VISITOR, false],
    ['an email, for a resident', "email = 'a@example.com', email_verified = 1", { profileType: '1' }, false],
    [
      "the mobile of a resident's verified account",
      "mobile = '+447700900009', mobile_verified = 1, verified_emirates_id = '784190000000099'",
      VISITOR,
      false,
    ],
  ])('on %s: %s', async (_, columns, claims, linked) => {
    const { db, signIn, links } = await startPortal('1.1.3');
    await db.query(`UPDATE accounts SET ${columns} WHERE username = 'basic'`);
    const { landed } = await signIn({ ...claims, email: 'A@example.com', mobile: '447700900009' });
    expect([landed, await links()]).toEqual(linked ? ['/account', ['basic']] : [PAGE, []]);
  });

  it('never takes over a matching account that is linked to someone else', async () => {
    const { signIn } = await startPortal('1.2.3');
    const first = await signIn('national');
    expect((await signIn({ idn: '784190000000011' })).landed).toBe(409);
    expect(await accountNumber(first)).toBe('1');
  });

  it('does not link a verified account to another verified person who has its password', async () => {
    const { signIn, links } = await startPortal('1.1.2');
    const { status } = await (await signIn('resident')).post(`${PAGE}/link`, credentials('national'));
    expect([status, await links()]).toEqual([400, []]);
  });
});

it('keeps an account made by sign-up in step with the profile, and will not unlink it', async () => {
  const { signIn, links } = await startPortal('1.3.1');
  await (await signIn({ uuid: 'new', firstnameEN: 'Before' })).post(`${PAGE}/create`);
  const browser = await signIn({ uuid: 'new', firstnameEN: '<After>' });
  await browser.post('/account/unlink');
  expect((await browser.get('/account')).text).toContain('&lt;After&gt;');
  expect(await links()).toEqual([null]);
});

describe('unlinking', () => {
  it("ends the person's sessions, and is not undone by a match until they allow it", async () => {
    const { signIn, browser, links } = await startPortal('1.1.1');
    const [phone, desk] = [await signIn('national'), browser()];
    await desk.post('/login', credentials('national'));
    await desk.post('/account/unlink');
    expect([await accountNumber(desk), await links()]).toEqual(['1', []]);
    expect((await signIn('national')).landed).toBe(403);

    await desk.post('/account/allow-matching');
    expect(await accountNumber(await signIn('national'))).toBe('1');
    expect(await accountNumber(phone)).toBeUndefined();
  });

  it("signs out of UAE PASS with a store of the portal's own and no Redis, on a second click too", async () => {
    const { signIn, links } = await startPortal('1.1.1', {
      store: new (class OwnStore extends MemoryStore {})(),
    });
    const browser = await signIn('national');
    for (const click of [browser.copy(), browser]) {
      const { status, headers } = await click.post('/account/unlink');
      expect({ status, location: headers.location }).toEqual({ status: 307, location: '/auth/logout' });
    }
    expect({ number: await accountNumber(browser), links: await links() }).toEqual({
      number: undefined,
      links: [],
    });
  });

  it('has a way back from an account that is created afterwards, in 1.2.1', async () => {
    const { signIn, browser, links } = await startPortal('1.2.1');
    await (await signIn('national')).post('/account/unlink');
    const person = await signIn('national');
    expect((await person.get(PAGE)).text).toContain('If you have unlinked an account');
    await person.post(`${PAGE}/create`);
    expect((await person.get('/account')).text).toContain('href="/account/close"');
    expect((await person.get('/account/close')).text).toContain('allow automatic linking again');
    const closed = await person.post('/account/close', { account: await accountNumber(person) });
    expect({ location: closed.headers.location, links: await links() }).toEqual({
      location: '/auth/logout',
      links: [],
    });

    // Only the account's password turns matching on again.
    expect((await signIn('national')).landed).toBe(PAGE);
    const desk = browser();
    await desk.post('/login', credentials('national'));
    await desk.post('/account/allow-matching');
    expect(await accountNumber(await signIn('national'))).toBe('1');
  });

  it('closes neither an account with a password, nor one that the form was not shown for', async () => {
    const { signIn, links } = await startPortal('1.2.1');
    const [matched, created] = [await signIn('national'), await signIn('visitor')];
    await created.post(`${PAGE}/create`);
    for (const person of [matched, created]) await person.post('/account/close', { account: '1' });
    expect(await links()).toEqual(['national', null]);
  });

  it('holds even if the sessions were not ended', async () => {
    const { signIn, db } = await startPortal('1.1.1');
    const browser = await signIn('national');
    await db.query('UPDATE accounts SET uaepass_uuid = NULL');
    expect(await accountNumber(browser)).toBeUndefined();
  });
});

describe('the password login', () => {
  it('gives a new session id, so that a planted one is worth nothing', async () => {
    const browser = (await startPortal('1.2.3')).browser();
    await browser.post('/login', credentials('basic'));
    const planter = browser.copy();
    await browser.post('/login', credentials(' National '));
    expect([await accountNumber(browser), await accountNumber(planter)]).toEqual(['1', undefined]);
  });

  it.each([{ origin: 'http://localhost:1', 'sec-fetch-site': 'same-site' }, { origin: 'null' }, {}])(
    'refuses each form that is posted with %j',
    async (headers) => {
      const { url, signIn, links } = await startPortal('1.2.3');
      const forged = visitor(url, headers, (await signIn('national')).cookies);
      for (const path of [
        '/login',
        '/logout',
        '/account/unlink',
        '/account/allow-matching',
        '/account/close',
      ]) {
        expect((await forged.post(path, credentials('basic'))).status, path).toBe(403);
      }
      expect(await links()).toEqual(['national']);
    },
  );

  it.each([
    [undefined, 400],
    [`username=basic&username=basic&password=${SAMPLE_PASSWORD}`, 400],
    [`username=basic&password=${'x'.repeat(20_000)}`, 413],
  ])('answers bad form %# with a page', async (form, status) => {
    const browser = (await startPortal('1.2.3')).browser();
    expect(await browser.post('/login', form)).toMatchObject({
      status,
      text: expect.stringContaining('<h1>'),
    });
  });

  it('takes thirty tries a minute from an address', async () => {
    const browser = (await startPortal('1.2.3')).browser();
    // Oversized, so that none costs a hash.
    await Promise.all(Array.from({ length: 30 }, () => browser.post('/login', 'x'.repeat(20_000))));
    expect((await browser.post('/login', credentials('basic'))).status).toBe(429);
  });

  it('shares one lockout with linking, which ends', async () => {
    const { db, signIn, browser } = await startPortal('1.1.2');
    await db.query('UPDATE accounts SET tries = 9, tries_end = :end', { end: Date.now() + 600_000 });
    await browser().post('/login', credentials('basic', 'the tenth wrong one'));
    const person = await signIn('visitor');
    expect((await person.post(`${PAGE}/link`, credentials('basic'))).status).toBe(400);
    await db.query('UPDATE accounts SET tries_end = :end', { end: Date.now() - 1 });
    await person.post(`${PAGE}/link`, credentials('basic'));
    expect(await accountNumber(person)).toBe('4');
  });
});

describe('the database', () => {
  it('holds a salted hash of each password, and one link for a person', async () => {
    const { db } = await sampleDatabase();
    const hashes = (await db.query('SELECT * FROM accounts')).map((row) => row.password_hash);
    expect(new Set(hashes).size).toBe(6);
    expect(hashes.join()).not.toContain(SAMPLE_PASSWORD);
    await expect(db.query("UPDATE accounts SET uaepass_uuid = 'one'")).rejects.toThrow('UNIQUE');
  });

  it('opens a new file that another process is still making', async () => {
    const file = join(folderWith(), 'portal.db');
    const other = createClient({ url: pathToFileURL(file).href });
    onTestFinished(() => other.close());
    const lock = await other.transaction('write');
    setImmediate(() => lock.rollback());
    const db = await openDatabase(file, { busyMs: 20 });
    onTestFinished(() => db.close());
    expect((await other.execute('SELECT * FROM accounts')).rows).toEqual([]);
  });

  it('stores the write after one that found it locked', async () => {
    const { db, file } = await sampleDatabase({ busyMs: 20 });
    const other = createClient({ url: pathToFileURL(file).href });
    onTestFinished(() => other.close());
    const insert = (uuid) => db.query('INSERT INTO accounts (uaepass_uuid) VALUES (:uuid)', { uuid });
    const lock = await other.transaction('write');
    await expect(insert('refused')).rejects.toThrow('SQLITE_BUSY');
    await lock.rollback();
    await insert('stored');
    const { rows } = await other.execute('SELECT uaepass_uuid FROM accounts WHERE username IS NULL');
    expect(rows.map((row) => row.uaepass_uuid)).toEqual(['stored']);
  });
});
