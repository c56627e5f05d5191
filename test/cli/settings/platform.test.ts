import { randomBytes } from 'node:crypto';
import { createServer } from 'node:https';
import { describe, expect, it } from 'vitest';
import { runCli, serve } from '../../support/cli.js';
import { freePort } from '../../support/free-port.js';
import { describeWith } from '../../support/programs.js';
import { listen } from '../../support/servers.js';
import { certificate } from '../../support/tls.js';

const findings = ({ stdout }, level) => stdout.match(new RegExp(`(?<=^${level} +)\\S.*`, 'gm')) ?? [];
const logged = ({ stdout }, level) =>
  stdout.split('\n').filter((line) => line.includes(`"level":"${level}"`));

it("ignores Kubernetes's service variables, so that .env may set the same name", async () => {
  const links = ['UAEPASS', 'UAEPASS_GATEWAY', 'METRICS', 'REDIS', 'OPENSPP'].flatMap((service) =>
    Object.entries({
      SERVICE_HOST: '127.0.0.1',
      SERVICE_PORT: '80',
      SERVICE_PORT_HTTP: '80',
      PORT: 'tcp://127.0.0.1:80',
      PORT_80_TCP: 'tcp://127.0.0.1:80',
      PORT_80_TCP_PROTO: 'tcp',
      PORT_80_TCP_PORT: '80',
      PORT_80_TCP_ADDR: '127.0.0.1',
    }).map(([name, value]) => [`${service}_${name}`, value]),
  );
  const { output } = await serve({ env: Object.fromEntries(links), files: { '.env': 'METRICS_PORT=0' } });
  expect(logged(output, 'warn')).toEqual([]);
  expect(output.stdout).toContain('Metrics are at');
});

it('passes over a folder named .env, unless it is asked for', async () => {
  const files = { '.env/pyvenv.cfg': 'home = /usr/bin' };
  expect((await serve({ files })).port).toBeGreaterThan(0);
  expect(await runCli(['serve', '--settings', '.env'], { files })).toMatchObject({
    code: 2,
    stderr: '.env is a folder.\n',
  });
});

describe('in production', () => {
  const env = {
    ...{ UAEPASS_ENV: 'production', BASE_URL: 'https://portal.example', TRUST_PROXY: '1' },
    ...{ UAEPASS_CLIENT_ID: 'portal', UAEPASS_CLIENT_SECRET: 'hunter2' },
  };
  const secret = randomBytes(64).toString('base64');
  const [head, tail] = [secret.slice(0, 64), secret.slice(64)];

  it.each([
    [
      { SESSION_SECRET_FILE: 'key' },
      /SESSION_SECRET_FILE, was split into 2 secrets, at the line break or comma after character 64, and secret 2/,
    ],
    [
      { SESSION_SECRET: `${tail},${head}` },
      /SESSION_SECRET was split into 2 secrets, at the comma after character 24, and secret 1/,
    ],
  ])('says where a secret was split, and does not quote it: case %#', async (given, message) => {
    const { code, stderr } = await runCli(['serve'], {
      env: { ...env, ...given },
      files: { key: `${head}\n${tail}\n` },
    });
    expect({ code, problems: stderr.match(/^ {2}- .*/gm) }).toEqual({
      code: 2,
      problems: [expect.stringMatching(message)],
    });
    expect(stderr).not.toContain(tail.slice(0, 8));
  });

  it('warns once that sessions are in the process, in the log', async () => {
    const { child, done } = await serve({ env: { ...env, SESSION_SECRET: head } });
    child.kill('SIGTERM');
    const result = await done;
    expect({ warnings: logged(result, 'warn'), stderr: result.stderr }).toEqual({
      warnings: [expect.stringContaining('Set SESSION_POSTGRES_URL or REDIS_URL')],
      stderr: '',
    });
  });
});

it('gives one failure for a provider that cannot be reached', async () => {
  const signing = { UAEPASS_SIGNING_CLIENT_ID: 'a', UAEPASS_SIGNING_CLIENT_SECRET: 'b' };
  const result = await runCli(['doctor'], {
    env: { UAEPASS_URL: `http://127.0.0.1:${await freePort()}`, ...signing },
  });
  expect(findings(result, 'FAIL')).toEqual([expect.stringContaining('cannot be reached: ECONNREFUSED')]);
  expect(findings(result, 'warn')).toEqual([expect.stringContaining('Nothing more was checked')]);
});

describeWith('openssl', 'a private certificate authority', () => {
  async function provider() {
    const { key, cert, certFile } = certificate();
    const { port } = await listen(createServer({ key, cert }, (_req, res) => res.writeHead(418).end()));
    return { url: `https://127.0.0.1:${port}`, certFile };
  }

  it('is named by doctor, which says that NODE_EXTRA_CA_CERTS works only in the real environment', async () => {
    const { url, certFile } = await provider();
    const inFile = await runCli(['doctor'], {
      env: { UAEPASS_URL: url },
      files: { '.env': `NODE_EXTRA_CA_CERTS=${certFile}` },
    });
    expect(findings(inFile, 'FAIL')).toEqual([expect.stringMatching(/SELF_SIGNED.*set NODE_EXTRA_CA_CERTS/)]);
    expect(findings(inFile, 'warn')[0]).toMatch(/^NODE_EXTRA_CA_CERTS does nothing in .env/);

    const real = await runCli(['doctor'], { env: { UAEPASS_URL: url, NODE_EXTRA_CA_CERTS: certFile } });
    expect(findings(real, 'FAIL')).toEqual([expect.stringContaining('answered 418')]);
    expect(real.stdout).not.toContain('NODE_EXTRA_CA_CERTS');
  });

  it('is named by token', async () => {
    const env = { HORUS_URL: (await provider()).url, HORUS_CLIENT_ID: 'a', HORUS_CLIENT_SECRET: 'b' };
    expect(await runCli(['token', 'horus'], { env })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('NODE_EXTRA_CA_CERTS'),
    });
  });

  it('is no reason to turn the checks off, which gets a warning', async () => {
    const { output } = await serve({ files: { '.env': 'NODE_TLS_REJECT_UNAUTHORIZED=0' } });
    expect(logged(output, 'warn')).toEqual([expect.stringContaining('turns certificate checks off')]);
  });
});
