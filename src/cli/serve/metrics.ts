import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { Request } from 'express';
import { collectDefaultMetrics, Counter, Histogram, Registry } from 'prom-client';
import type { RouteName } from '../../server/route-name.js';
import type { UaePassEvent } from '../../index.js';
import type { ErrorCode } from '../../protocol/error.js';
import { LEVELS } from '../../protocol/user.js';

const PREFIX = 'uaepass_';
/** From a read of Redis to a call that runs into its time limit. */
const SECONDS = [0.001, 0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];
const OUR_FAULTS: ErrorCode[] = [
  'store_unavailable',
  'store_full',
  'provider_unavailable',
  'provider_timeout',
  'provider_bad_reply',
  'client_rejected',
  'request_rejected',
  'insecure_request',
  'internal_error',
];
const METHODS = ['GET', 'HEAD', 'POST', 'OPTIONS'];
/** Gauges that prom-client names as counters, which promtool refuses. Stock dashboards use them, so they go untyped. */
const MISNAMED = /^(# TYPE \w*nodejs_active_\w+_total) gauge$/gm;

export interface Metrics {
  /** Takes the middleware's events and the services'. */
  onEvent: (event: Omit<UaePassEvent, 'time'>) => void;
  /** A listener for the server's requests. */
  requestCounter(routeName: RouteName): RequestListener;
  /** Answers `/metrics`, and nothing else. */
  expose: RequestListener;
}

/** Every label's values come from a short list in the code, never from a caller or a profile. */
export function createMetrics(lostLogLines: () => number = () => 0): Metrics {
  const registry = new Registry();
  // Stock dashboards look for the plain names, and ones that were made for us look for the prefixed names.
  for (const prefix of ['', PREFIX]) collectDefaultMetrics({ register: registry, prefix });
  const counter = (name: string, help: string, labelNames: string[] = []): Counter =>
    new Counter({ name: `${PREFIX}${name}_total`, help, labelNames, registers: [registry] });
  const histogram = (name: string, help: string, labelNames: string[]): Histogram =>
    new Histogram({
      name: `${PREFIX}${name}_duration_seconds`,
      help,
      labelNames,
      buckets: SECONDS,
      registers: [registry],
    });

  const signIns = counter('sign_ins', 'People let in.', ['method', 'level']);
  const signOuts = counter('sign_outs', 'Sign-outs, of one session or everywhere.', ['scope']);
  const confirmations = counter('confirmations', 'Actions confirmed by face.');
  const links = counter('links', 'People linked to an account, or given a new one.', ['action', 'via']);
  const refusals = counter('refusals', 'Refusals. The type is error if the fault is on our side.', [
    'type',
    'code',
  ]);
  const callTime = histogram('call', 'Calls to UAE PASS, the session store and the services.', [
    'target',
    'operation',
  ]);
  const callFailures = counter('call_failures', 'Calls that failed.', ['target', 'operation', 'code']);
  const requests = counter('http_requests', 'Requests answered.', ['route', 'method', 'status']);
  const requestTime = histogram('http_request', 'Time to answer a request.', ['route']);
  const lostLines = counter('log_lines_lost', 'Log lines that could not be written.');

  // Prometheus cannot see a rise from a series that did not exist, so all that the alerts read start at zero.
  for (const status of [302, 500, 503]) {
    for (const route of ['/auth/login', '/auth/callback']) requests.inc({ route, method: 'GET', status }, 0);
  }
  for (const code of OUR_FAULTS) refusals.inc({ type: 'error', code }, 0);
  for (const level of LEVELS) signIns.inc({ method: 'session', level }, 0);
  for (const scope of ['session', 'everywhere']) signOuts.inc({ scope }, 0);

  const onEvent: Metrics['onEvent'] = (event) => {
    const { type, target, operation, action, failure } = event;
    if (type === 'call') {
      callTime.observe({ target, operation }, (event.ms ?? 0) / 1000);
      if (failure) callFailures.inc({ target, operation, code: failure });
    } else if (type === 'sign_in') signIns.inc({ method: event.method, level: event.accountLevel });
    else if (type === 'sign_out') signOuts.inc({ scope: 'session' });
    else if (type === 'sessions_ended') signOuts.inc({ scope: 'everywhere' });
    else if (type === 'confirmation') confirmations.inc();
    else if (type === 'account' && (action === 'linked' || action === 'created')) {
      links.inc({ action, via: event.via ?? '' });
    } else if (event.code) refusals.inc({ type, code: event.code });
  };

  const requestCounter = (routeName: RouteName) => (req: IncomingMessage, res: ServerResponse) => {
    const started = performance.now();
    res.once('close', () => {
      const route = routeName(req as Request);
      const method = METHODS.find((known) => known === req.method) ?? 'other';
      requests.inc({ route, method, status: res.headersSent ? res.statusCode : 'aborted' });
      requestTime.observe({ route }, (performance.now() - started) / 1000);
    });
  };

  const expose: RequestListener = (req, res) => {
    if (!/^\/metrics($|\?)/.test(req.url ?? '')) res.writeHead(404).end();
    else {
      lostLines.reset();
      lostLines.inc(lostLogLines());
      registry.metrics().then(
        (text) =>
          res
            .writeHead(200, { 'Content-Type': registry.contentType })
            .end(text.replace(MISNAMED, '$1 untyped')),
        () => res.writeHead(500).end(),
      );
    }
  };
  return { onEvent, requestCounter, expose };
}
