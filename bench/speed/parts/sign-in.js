import { compare, OURS, postgresEnv, redisEnv, signsIn, start } from '../harness.js';

export default async function measure() {
  const entries = {
    [OURS]: signsIn(await start(OURS)),
    Passport: signsIn(await start('passport')),
    [`${OURS} on Redis`]: signsIn(await start(OURS, { env: await redisEnv() })),
    [`${OURS} on PostgreSQL`]: signsIn(await start(OURS, { env: await postgresEnv() })),
  };
  await compare("Whole sign-ins for each second of the server's CPU", entries, { figure: 'perCpuSecond' });
}
