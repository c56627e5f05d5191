import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { createMetrics } from '../../../src/cli/serve/metrics.js';
import { readConfig } from '../../../src/cli/settings/config.js';
import { SECRET } from '../../support/apps.js';
import { runCli, serve } from '../../support/cli.js';
import { freePort } from '../../support/free-port.js';
import { describeWith, programs } from '../../support/programs.js';
import { listen } from '../../support/servers.js';
import { json, PEOPLE, testSimulator } from '../../support/simulator.js';
import { visitor } from '../../support/visitor.js';

const scrape = async (url) => (await fetch(url)).text();

async function serveWithMetrics(env) {
  const app = await serve({ env: { METRICS_PORT: '0', ...env } });
  return { ...app, metricsUrl: /Metrics are at ([^"]+)/.exec(app.output.stdout)[1] };
}

it('counts a day in the life of the web app, on a port of its own, and names nobody', async () => {
  const simulator = await testSimulator();
  const { url, metricsUrl, output, child, done } = await serveWithMetrics({ UAEPASS_URL: simulator.url });
  const browser = visitor(url);
  await simulator.signIn(browser, 'national');
  for (const path of ['/records', '/CONFIRM', '/auth/hunter', '/hunter?a=1', '/assets/hunter'])
    await browser.get(path);
  expect((await browser.get('/metrics')).status).toBe(404);
  await browser.post('/auth/logout');
  simulator.answer('/idshub/token', json(500, {}));
  await simulator.signIn(browser);

  const text = await scrape(metricsUrl);
  expect(text.split('\n')).toEqual(
    expect.arrayContaining([
      'uaepass_sign_ins_total{method="session",level="SOP3"} 1',
      'uaepass_sign_outs_total{scope="session"} 1',
      'uaepass_refusals_total{type="error",code="provider_unavailable"} 1',
      'uaepass_call_duration_seconds_count{target="uaepass",operation="token"} 2',
      'uaepass_call_duration_seconds_count{target="openspp",operation="api"} 1',
      'uaepass_call_failures_total{target="uaepass",operation="token",code="provider_unavailable"} 1',
      'uaepass_http_requests_total{route="/auth/callback",method="GET",status="503"} 1',
      'uaepass_http_requests_total{route="/confirm",method="GET",status="200"} 1',
      'uaepass_http_requests_total{route="other",method="GET",status="404"} 3',
      'uaepass_http_request_duration_seconds_count{route="/assets"} 1',
      expect.stringMatching(/^uaepass_process_resident_memory_bytes \d+/),
    ]),
  );
  expect(text).not.toMatch(
    new RegExp(`hunter|${PEOPLE.national.uuid}|127\\.0\\.0\\.1|^(?!uaepass_|process_|nodejs_|#|$)`, 'm'),
  );
  expect((await fetch(new URL('/', metricsUrl))).status).toBe(404);
  child.kill('SIGTERM');
  expect((await done).code).toBe(0);
  expect(output.stdout).not.toContain('"type":"call"');
});

it("starts the alerts' series at zero, and has the names that stock Node dashboards use", async () => {
  const text = await scrape(`${(await listen(createMetrics().expose)).url}/metrics`);
  expect(text.split('\n')).toEqual(
    expect.arrayContaining([
      'uaepass_http_requests_total{route="/auth/login",method="GET",status="302"} 0',
      'uaepass_http_requests_total{route="/auth/callback",method="GET",status="500"} 0',
      'uaepass_http_requests_total{route="/auth/callback",method="GET",status="503"} 0',
      'uaepass_sign_ins_total{method="session",level="SOP1"} 0',
      'uaepass_refusals_total{type="error",code="store_unavailable"} 0',
      'uaepass_refusals_total{type="error",code="store_full"} 0',
      'uaepass_log_lines_lost_total 0',
      ...['process_cpu_seconds_total', 'nodejs_eventloop_lag_seconds', 'nodejs_active_handles_total'].map(
        (name) => expect.stringMatching(`^${name} \\d`),
      ),
    ]),
  );
});

it('counts the failures of Redis', async () => {
  const REDIS_URL = `redis://127.0.0.1:${await freePort()}`;
  const { url, metricsUrl } = await serveWithMetrics({ REDIS_URL, SESSION_SECRET: SECRET });
  await visitor(url).get('/readyz');
  expect(await scrape(metricsUrl)).toMatch(/^uaepass_call_failures_total{target="redis",.*} 1$/m);
});

it('names METRICS_PORT when it is taken, or is the public one', async () => {
  const { code, stderr } = await runCli(['serve'], { env: { PORT: 0, METRICS_PORT: (await listen()).port } });
  expect([code, stderr]).toEqual([1, expect.stringMatching(/in use.*METRICS_PORT/)]);
  expect(() => readConfig({ METRICS_PORT: '3000' })).toThrow('METRICS_PORT must differ from PORT');
});

describeWith('promtool', 'promtool', () => {
  function promtool(args, input) {
    const { status, stdout, stderr } = spawnSync(programs.promtool, args.split(' '), {
      input,
      encoding: 'utf8',
    });
    expect(status, stdout + stderr).toBe(0);
  }

  it('accepts the exposition, which counts only finished links and has all that the rules and the manual name', async () => {
    const metrics = createMetrics();
    for (const action of ['pending', 'linked', 'abandoned'])
      metrics.onEvent({ type: 'account', action, via: 'match' });
    metrics.onEvent({
      type: 'call',
      target: 'redis',
      operation: 'read',
      ms: 2,
      failure: 'store_unavailable',
    });
    const text = await scrape(`${(await listen(metrics.expose)).url}/metrics`);
    promtool('check metrics', text);
    expect(text.match(/^uaepass_links.*/gm)).toEqual(['uaepass_links_total{action="linked",via="match"} 1']);
    const named = ['docs/alerts.yml', 'docs/monitoring.md'].flatMap((file) =>
      readFileSync(file, 'utf8').match(/uaepass_\w+_(total|seconds)\b/g),
    );
    expect(named.filter((name) => !text.includes(`# TYPE ${name} `))).toEqual([]);
  });

  it('accepts the alert rules, and sees each fire only when it should', () => {
    promtool('check rules docs/alerts.yml');
    promtool('test rules test/cli/serve/alerts.test.yml');
  });
});
