import { asks, compare, OURS, postgresEnv, ROUND, start, whole } from '../harness.js';
import { visit } from '../load.js';

export default async function measure() {
  const many = await start(OURS, { people: 100_000, env: await postgresEnv() });
  const few = await start(OURS, { people: 10_000, env: await postgresEnv() });
  // An active person's idle time is written once a minute, so ten times the active people is ten times the writes.
  for (const among of [10_000, 100_000]) {
    const entries = { '10,000': asks(few), '100,000': () => visit(many, '/api/me', { ...ROUND, among }) };
    const title = `GET /api/me on PostgreSQL by live sessions, up to ${whole(among)} of them active: requests a second`;
    await compare(title, entries, { against: '10,000' });
  }
}
