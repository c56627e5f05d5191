import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { startSimulator } from 'express-uaepass/simulator';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { createPortal } from '../../examples/portal/src/app.js';
import { openDatabase } from '../../examples/portal/src/database.js';
import { addSamples, SAMPLE_PASSWORD } from '../../examples/portal/src/samples.js';
import { USE_CASES } from '../../examples/portal/src/use-cases.js';
import { folderWith } from '../support/cli.js';
import { visitor } from '../support/visitor.js';

export const SECRET = 'a secret for the tests of the portal, and no more';
export const credentials = (username, password = SAMPLE_PASSWORD) => ({ username, password });

let samples;

/** A new file with the sample accounts. Their passwords are hashed once for all tests, as that is slow by design. */
export async function sampleDatabase(options) {
  const file = join(folderWith(), 'portal.db');
  const db = await openDatabase(file, options);
  onTestFinished(() => db.close());
  if (!samples) {
    await addSamples(db);
    samples = await db.query('SELECT * FROM accounts');
  } else {
    for (const row of samples) {
      const names = Object.keys(row);
      await db.query(`INSERT INTO accounts (${names}) VALUES (${names.map((name) => `:${name}`)})`, row);
    }
  }
  /** The username of each account that was linked in the test, or null for one that was made. */
  const links = async () =>
    (await db.query("SELECT * FROM accounts WHERE uaepass_uuid != 'somebody-else' ORDER BY id")).map(
      (row) => row.username,
    );
  return { file, db, links };
}

/** The number on the account page, or `undefined` for a browser that is signed out. */
export async function accountNumber(browser) {
  return /id="number">(\d+)/.exec((await browser.get('/account')).text)?.[1];
}

/** One simulator for a suite. Gives a function that starts the portal in this process, on a new database. */
export function usePortal() {
  let simulator;
  beforeAll(async () => {
    simulator = await startSimulator();
  });
  afterAll(() => simulator.close());

  return async (id, { store, ...more } = {}) => {
    const { db, ...stored } = await sampleDatabase();
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    const url = `http://localhost:${server.address().port}`;
    const options = { ...simulator.options, baseUrl: url, secret: SECRET, onEvent() {}, ...more };
    server.on(
      'request',
      createPortal({ db, useCase: USE_CASES.find((one) => one.id === id), options, store }),
    );

    const browser = () => visitor(url, { origin: url });
    async function signIn(person, who = browser()) {
      const { status, headers } = await simulator.signIn(who, person);
      return Object.assign(who, { landed: headers.location ?? status });
    }
    return { url, db, ...stored, browser, signIn };
  };
}
