import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it, onTestFinished, vi } from 'vitest';
import { SECRET } from '../support/apps.js';
import { runCli } from '../support/cli.js';
import { describeWith } from '../support/programs.js';
import { startService } from '../support/services.js';
import { gate, json, testSimulator } from '../support/simulator.js';
import { middlebox, testRedis } from '../support/test-redis.js';

it('loads without Express', async () => {
  const script = `
    import { createRequire } from 'node:module';
    await import('./dist/services/index.js');
    await import('undici'); // To show that this way of looking sees what is loaded.
    console.log(Object.keys(createRequire(import.meta.url).cache).join('\\n'));`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script]);
  expect([/node_modules.undici/.test(stdout), /node_modules.express/.test(stdout)]).toEqual([true, false]);
});

async function startShared(options) {
  const redis = await testRedis();
  const { mock, service, another } = await startService('OpenSPP', {
    redisUrl: redis.url,
    secret: SECRET,
    ...options,
  });
  service.close();
  function client(more) {
    const made = another(more);
    onTestFinished(() => made.close());
    return made;
  }
  return { redis, mock, client };
}

describeWith('redis-server', 'a token shared through Redis', () => {
  it('is asked for once by two processes at once, and by none of eight that follow', async () => {
    const [redis, simulator, slow] = [await testRedis(), await testSimulator(), gate()];
    const env = { UAEPASS_URL: simulator.url, REDIS_URL: redis.url, SESSION_SECRET: SECRET };
    const run = async () => (await runCli(['token', 'openspp'], { env })).stdout.trim();
    simulator.answer('/oauth/token', slow.handler);
    const pair = Promise.all([run(), run()]);
    // Both are connected, as is the client that asks.
    await vi.waitFor(
      async () => expect(await redis.command('INFO', 'clients')).toContain('connected_clients:3'),
      15_000,
    );
    slow.release();
    const tokens = await pair;
    for (let n = 0; n < 8; n++) tokens.push(await run());
    expect([new Set(tokens).size, tokens[0].length, simulator.sent('/oauth/token').length]).toEqual([
      1, 36, 1,
    ]);
    expect(await redis.dump()).not.toMatch(new RegExp(`${tokens[0]}|simulator_portal`));
  }, 90_000);

  it('is renewed by one of ten when it goes stale', async () => {
    const { mock, client } = await startShared();
    const clients = Array.from({ length: 10 }, () => client());
    await Promise.all(clients.map((one) => one.token()));
    mock.revoked = 1;
    const responses = await Promise.all(clients.map((one) => one.fetch('/a')));
    expect([responses.every(({ ok }) => ok), mock.issued]).toEqual([true, 2]);
  });

  it('is renewed by one of ten when it is due', async () => {
    const { mock, client, redis } = await startShared();
    await client().token();
    await redis.command('PEXPIRE', (await redis.command('KEYS', '*:token'))[0], 60_000);
    await Promise.all(Array.from({ length: 10 }, () => client().token()));
    await vi.waitFor(async () => expect(await client().token()).toBe('token-2'), 5000);
    expect(mock.issued).toBe(2);
  });

  it('is not spent by restarts against an API that always says 401', async () => {
    const { mock, client } = await startShared();
    mock.revoked = Infinity;
    for (let n = 0; n < 10; n++) expect((await client().fetch('/a')).status).toBe(401);
    expect(mock.issued).toBe(2);
  });

  it('passes on a wait, and the count of failures behind it', async () => {
    const { mock, client } = await startShared();
    mock.onToken = json(401, {});
    const wait = () =>
      client()
        .token()
        .catch(({ retryAt }) => retryAt - Date.now());
    await vi.waitFor(async () => expect(await wait()).toBeGreaterThan(1500), 10_000);
    expect(mock.tokenRequests).toHaveLength(2);
  });

  it('is not given to a client with other credentials', async () => {
    const { client } = await startShared();
    expect([await client().token(), await client({ clientSecret: 'other' }).token()]).toEqual([
      'token-1',
      'token-2',
    ]);
  });

  it('is asked for by another when the one that was asking goes away', async () => {
    const [{ mock, client }, never] = [await startShared({ timeoutMs: 60_000 }), gate()];
    mock.onToken = never.handler;
    const leaving = client();
    leaving.token().catch(() => {});
    await never.reached;
    leaving.close();
    mock.onToken = undefined;
    expect(await client().token()).toBe('token-1');
  });

  it('is asked for at once by the one whose lock was taken as its connection was reset', async () => {
    const { redis, client, mock } = await startShared();
    const box = await middlebox(redis.port);
    box.resetAt('EVAL');
    const first = await client({ redisUrl: box.url }).token();
    const scripts = Number(/cmdstat_eval:calls=(\d+)/.exec(await redis.command('INFO', 'commandstats'))[1]);
    expect([first, await client().token(), mock.issued, box.resets]).toEqual(['token-1', 'token-1', 1, 1]);
    // Waiting for its own lock to lapse would take dozens of looks.
    expect(scripts).toBeLessThan(12);
  });

  it('is saved on the new primary when the old one behind the address turns replica', async () => {
    const [{ redis, client, mock }, successor] = [await startShared(), await testRedis()];
    const box = await middlebox(redis.port);
    const service = client({ redisUrl: box.url });
    await service.token();
    await redis.command('REPLICAOF', '127.0.0.1', successor.port);
    [box.port, mock.revoked] = [successor.port, 1];
    await service.fetch('/a');
    expect([await client({ redisUrl: successor.url }).token(), mock.issued]).toEqual(['token-2', 2]);
  });

  it('is still handed on by a full Redis', async () => {
    const { redis, client, mock } = await startShared();
    await client().token();
    await redis.command('CONFIG', 'SET', 'maxmemory', 1);
    expect([await client().token(), mock.issued]).toEqual(['token-1', 1]);
  });

  it.each(['kill', 'freeze'])('still works, with one warning, after Redis gets a %s', async (how) => {
    const { redis, client, mock } = await startShared();
    const warning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    await redis[how]();
    const service = client();
    expect([await service.token(), await service.token(), mock.issued]).toEqual(['token-1', 'token-1', 1]);
    expect(warning).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('not shared'));
    warning.mockRestore();
  });
});
