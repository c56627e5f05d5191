import { asks, compare, OURS, postgresEnv, start } from '../harness.js';

/** Each server has a PostgreSQL of its own, so that none pays for another's writes. */
const onPostgres = async (name, people, env) =>
  start(name, { people, env: { ...(await postgresEnv()), ...env } });

export default async function measure() {
  const ours = await onPostgres(OURS, 1000);
  await compare('GET /api/me, on PostgreSQL: requests a second', {
    [OURS]: asks(ours),
    Passport: asks(await onPostgres('passport', 1000)),
    'Passport, with disableTouch': asks(await onPostgres('passport', 1000, { DISABLE_TOUCH: 'true' })),
  });
  const entries = { '1,000': asks(ours), '10,000': asks(await onPostgres(OURS, 10_000)) };
  await compare('GET /api/me on PostgreSQL by live sessions, all active: requests a second', entries, {
    against: '1,000',
  });
}
