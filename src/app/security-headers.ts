import { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import type { RequestHandler } from 'express';
import helmet from 'helmet';
import { styleHash } from '../html/page.js';
import type { AppConfig } from './config.js';

/** A strict policy: the pages run no script at all. Nothing is cached unless a route says otherwise. */
export function securityHeaders(
  { auth, cspReportUri }: AppConfig,
  formAction: readonly string[],
): RequestHandler {
  // Safari applies these two to http://localhost as well, where they would break every link.
  const https = new URL(auth.baseUrl).protocol === 'https:';
  const setHeaders = helmet({
    contentSecurityPolicy: {
      useDefaults: false,
      directives: {
        defaultSrc: ["'none'"],
        styleSrc: ["'self'", styleHash()],
        fontSrc: ["'self'", 'data:'],
        imgSrc: ["'self'", 'data:'],
        connectSrc: ["'self'"],
        objectSrc: ["'none'"],
        baseUri: ["'none'"],
        frameAncestors: ["'none'"],
        formAction,
        ...(https && { upgradeInsecureRequests: [] }),
        ...(cspReportUri && { reportUri: [cspReportUri] }),
      },
    },
    strictTransportSecurity: https,
    // Under helmet's no-referrer, our own forms would post with Origin: null.
    referrerPolicy: { policy: 'same-origin' },
    xFrameOptions: { action: 'deny' },
  });
  // The headers are the same on every response, so helmet runs once. Running it each time slows a guarded request by 10%.
  const sample = new ServerResponse(new IncomingMessage(new Socket())).setHeader('Cache-Control', 'no-store');
  setHeaders(sample.req, sample, () => undefined);
  const headers = new Map(Object.entries(sample.getHeaders()).map(([name, value]) => [name, String(value)]));
  return (_req, res, next) => {
    res.setHeaders(headers);
    next();
  };
}
