import { signedIn } from '../../src/index.js';
import { startSite } from './apps.js';

export const PASSWORD = ' correct horse ';

/** The application's table of accounts, each `{ id, username, emiratesId, uuid }`, and the five functions over it. */
export function accountTable(rows = []) {
  const calls = [];
  const all = {
    find: (user) => rows.find(({ uuid }) => uuid === user.uuid)?.id,
    link(id, user) {
      const row = rows.find((one) => one.id === id);
      if (row.uuid || rows.some(({ uuid }) => uuid === user.uuid)) return false;
      row.uuid = user.uuid;
      return true;
    },
    match: (user) =>
      rows
        .filter(({ emiratesId }) => emiratesId && emiratesId === user.emiratesId)
        .map(({ id }) => ({ id, label: `<Account ${id}>` })),
    verify: ({ username, password }) =>
      rows.find((row) => row.username === username && password === PASSWORD)?.id,
    create(user) {
      if (rows.some(({ uuid }) => uuid === user.uuid)) throw new Error('UNIQUE constraint failed');
      rows.push({ id: `new-${rows.length}`, uuid: user.uuid });
      return rows.at(-1).id;
    },
  };
  const recorded =
    (name) =>
    async (...given) => (calls.push(name), all[name](...given));
  const hooks = (names) =>
    Object.fromEntries(['find', 'link', ...names].map((name) => [name, recorded(name)]));
  return {
    rows,
    calls,
    hooks,
    links: () => rows.filter(({ uuid }) => uuid).map(({ id, uuid }) => [id, uuid]),
  };
}

/** An application with `ways` out of match, verify and create. `accounts` replaces single hooks. */
export async function startAccountSite({
  ways = ['match', 'verify', 'create'],
  rows,
  table = accountTable(rows),
  accounts,
  routes,
  ...options
} = {}) {
  const site = await startSite({
    accounts: { ...table.hooks(ways), ...accounts },
    routes(app) {
      app.get('/account', (req, res) => res.json(req.uaePass.user ? signedIn(req).accountId : null));
      routes?.(app);
    },
    ...options,
  });
  return { ...site, table, ...table };
}

/** The account that a browser is signed in to, or null. */
export const accountOf = async (browser) => (await browser.get('/account')).body;
