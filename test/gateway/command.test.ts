import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import { createServer } from 'node:https';
import { describe, expect, it, onTestFinished } from 'vitest';
import { WebSocketServer } from 'ws';
import { isListening } from '../../examples/gateway/proxy.js';
import { checkGateway } from '../../src/cli/doctor/check-gateway.js';
import { runCli, serve } from '../support/cli.js';
import { freePort } from '../support/free-port.js';
import { openWebSocket } from '../support/gateway.js';
import { describeWith } from '../support/programs.js';
import { bodyOf, listen } from '../support/servers.js';
import { certificate } from '../support/tls.js';
import { visitor } from '../support/visitor.js';

it('does not start on a wrong rule, and lists it with the other problems', async () => {
  const env = { GATEWAY_UPSTREAM: 'http://127.0.0.1:1', GATEWAY_PATHS: '/admin=sop4', LOG_LEVEL: 'loud' };
  const { code, stderr } = await runCli(['gateway'], { env });
  expect(code).not.toBe(0);
  expect(stderr).toMatch(/LOG_LEVEL[^]*GATEWAY_PATHS has "\/admin=sop4", which names an unknown rule/);
});

it('at a stop, closes sockets and event streams, finishes a download, and exits', async () => {
  let download;
  const app = await listen((req, res) => {
    if (req.url === '/events') res.writeHead(200, { 'Content-Type': 'text/event-stream' }).flushHeaders();
    else if (req.url === '/file') (download = res).write('first ');
    else res.end();
  });
  new WebSocketServer({ server: app.server }).on('connection', (socket) => socket.send('{}'));
  const env = { GATEWAY_UPSTREAM: app.url, GATEWAY_PATHS: '/=public', METRICS_PORT: '0' };
  const { url, output, child, done } = await serve({ command: 'gateway', env });
  expect(output.stdout).toContain('/index.php/admin');

  expect((await fetch(`${url}/auth/healthz`, { headers: { referer: 'a'.repeat(20_000) } })).status).toBe(200);
  await fetch(`${url}/page`);
  const metrics = await (await fetch(/Metrics are at ([^"]+)/.exec(output.stdout)[1])).text();
  expect(metrics).toContain('uaepass_http_requests_total{route="upstream",method="GET",status="200"} 1');

  const { closed } = await openWebSocket(url);
  const [[events], [file]] = await Promise.all(
    ['/events', '/file'].map((path) => once(get(url + path), 'response')),
  );
  child.kill('SIGTERM');
  await Promise.all([closed, expect(bodyOf(events)).rejects.toThrow('aborted')]);
  download.end('last');
  expect(await bodyOf(file)).toBe('first last');
  expect(await done).toMatchObject({ code: 0, stdout: expect.not.stringContaining('did not finish') });
});

describeWith('openssl', 'an app on HTTPS', () => {
  it("must have a trusted certificate, for its own name and not for BASE_URL's", async () => {
    const tls = certificate();
    const { port } = await listen(createServer(tls, (req, res) => res.end(req.headers.host)));
    const env = {
      GATEWAY_UPSTREAM: `https://127.0.0.1:${port}`,
      GATEWAY_PATHS: '/=public',
      BASE_URL: 'https://permits.example',
    };
    const [trusting, wary] = await Promise.all(
      [{ NODE_EXTRA_CA_CERTS: tls.certFile }, {}].map((more) =>
        serve({ command: 'gateway', env: { ...env, ...more } }),
      ),
    );
    expect(await (await fetch(trusting.url)).text()).toBe('permits.example');
    expect((await fetch(wary.url)).status).toBe(502);
  });
});

describe('doctor', () => {
  async function findings(env) {
    const found = [];
    for await (const { level, text } of checkGateway(env, 'http://localhost:3000'))
      found.push(`${level} ${text}`);
    return found;
  }

  it('prints the rules as it understood them, and what the app answered', async () => {
    const { url } = await listen((_req, res) => res.end());
    const env = { GATEWAY_UPSTREAM: url, GATEWAY_PATHS: '/public/=public, /admin=SOP3+nationals' };
    const { code, stdout } = await runCli(['doctor'], { env });
    expect(stdout).toMatch(
      / \/ +signed-in\n +\/admin +sop3 \+ nationals\n +\/public +public\nok +The app at \S+ answered \/ with 200/,
    );
    expect(code).toBe(0);
  });

  it('fails for a wrong rule or a dead app, warns of a refused host name, and says nothing without the variables', async () => {
    const GATEWAY_UPSTREAM = `http://127.0.0.1:${await freePort()}`;
    const refusing = await listen((_req, res) => res.writeHead(400).end());
    expect(await findings({ GATEWAY_UPSTREAM, GATEWAY_PATHS: '/a=b' })).toEqual([
      expect.stringMatching(/^FAIL GATEWAY_PATHS/),
    ]);
    expect((await findings({ GATEWAY_UPSTREAM })).at(-1)).toMatch(/^FAIL .*ECONNREFUSED/);
    expect((await findings({ GATEWAY_UPSTREAM: refusing.url })).at(-1)).toMatch(
      /^warn .*localhost:3000.*ALLOWED_HOSTS/,
    );
    expect(await findings({})).toEqual([]);
  });
});

for (const proxy of [[], ['nginx'], ['caddy']]) {
  describeWith(proxy, `the demo, with ${proxy[0] ?? 'no proxy'}`, () => {
    it('starts with one command, names its service, says that it is simulated, and leaves nothing behind', async () => {
      const port = await freePort();
      const demo = spawn(process.execPath, ['examples/gateway/demo.js', ...proxy], {
        env: { PATH: process.env.PATH, PORT: port },
      });
      onTestFinished(() => void demo.kill());
      expect(String(await once(demo.stdout, 'data'))).toContain(`Open http://localhost:${port}`);
      const browser = visitor(`http://127.0.0.1:${port}`);
      expect((await browser.get((await browser.get('/')).headers.location)).text).toContain('Sample Permits');
      expect((await browser.get('/public/')).text).toContain('UAE PASS is simulated');
      demo.kill();
      expect({ code: (await once(demo, 'close'))[0], listening: await isListening(port) }).toEqual({
        code: 0,
        listening: false,
      });
    });
  });
}
