import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import { isIP } from 'node:net';
import { readProxySettings } from '../../gateway/proxy/settings.js';
import { basePathOf } from '../../server/base-path.js';
import type { Env } from '../settings/variables.js';
import { fail, type Finding, ok, warn } from './finding.js';

const TIMEOUT_MS = 5000;

/** The path rules as the gateway understands them, and whether the app answers. Nothing, without their variables. */
export async function* checkGateway(env: Env, baseUrl: string): AsyncGenerator<Finding> {
  const { proxy, problems, warnings } = readProxySettings(env);
  for (const { setting, message } of problems) yield fail(`${setting} ${message}.`);
  if (!proxy) return;

  const paths = proxy.rules.map(({ prefix }) => basePathOf(baseUrl) + prefix || '/');
  const width = Math.max(...paths.map((path) => path.length));
  const lines = proxy.rules.map(
    ({ names }, index) => `        ${paths[index]?.padEnd(width) ?? ''}  ${names.join(' + ')}`,
  );
  yield ok(
    ['The path rules. Each covers everything under its path, and the longest path wins:', ...lines].join(
      '\n',
    ),
  );
  yield* warnings.map(warn);
  yield await checkUpstream(proxy.upstream, new URL(baseUrl));
}

/** Asks for the home page as the gateway would for someone who is not signed in. */
async function checkUpstream(upstream: URL, { host, pathname }: URL): Promise<Finding> {
  const app = `The app at ${upstream.origin}`;
  const request = (upstream.protocol === 'https:' ? https : http).get(upstream, {
    path: pathname,
    headers: { host },
    servername: isIP(upstream.hostname.replace(/^\[|\]$/g, '')) ? '' : upstream.hostname,
    agent: false,
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  try {
    const [{ statusCode = 0 }] = (await once(request, 'response')) as [http.IncomingMessage];
    const answered = `${app} answered ${pathname} with ${statusCode}.`;
    if (statusCode === 400 || statusCode === 421) {
      return warn(`${answered} It must accept the host name ${host}: in Django, add that to ALLOWED_HOSTS.`);
    }
    return statusCode >= 500 ? warn(`${answered} See its log.`) : ok(answered);
  } catch (error) {
    const { code = 'no reply' } = error as NodeJS.ErrnoException;
    if (code === 'ABORT_ERR') return fail(`${app} gave no reply in ${TIMEOUT_MS / 1000} s. See its log.`);
    const advice = /CERT|SIGNATURE/.test(code)
      ? 'Its certificate must be for that name. For a private authority, set NODE_EXTRA_CA_CERTS.'
      : 'Start the app, or correct GATEWAY_UPSTREAM. It must speak HTTP, which PHP-FPM alone does not.';
    return fail(`${app} could not be reached (${code}). ${advice}`);
  } finally {
    request.on('error', () => undefined).destroy();
  }
}
