import { randomUUID } from 'node:crypto';
import type { RequestHandler, Response } from 'express';
import type { Logger } from 'pino';
import type { UaePassEvent, UaePassOptions } from '../index.js';
import type { ServerConfig } from './config.js';
import type { RouteName } from './route-name.js';

/**
 * Gives each request an id that is short enough to read over the phone. A caller's own is ignored, so that
 * nobody can plant one in the log. At level `debug`, every request gets a line.
 */
export function traceRequests(logger: Logger, routeName: RouteName): RequestHandler {
  return (req, res, next) => {
    const requestId = randomUUID().slice(-12);
    res.setHeader('X-Request-Id', requestId);
    if (logger.isLevelEnabled('debug')) {
      const started = performance.now();
      res.once('close', () => {
        const route = routeName(req);
        const ms = Math.round(performance.now() - started);
        logger.debug({ requestId, method: req.method, route, status: res.statusCode, ms }, 'request');
      });
    }
    next();
  };
}

export function requestIdOf(res: Response): string {
  return String(res.getHeader('X-Request-Id'));
}

/** The middleware's options that send its events to the log and to `onEvent`. */
export function eventOptions({
  logger,
  onEvent,
}: ServerConfig): Pick<UaePassOptions, 'onEvent' | 'callEvents'> {
  return {
    callEvents: !!onEvent,
    onEvent(event) {
      if (event.type !== 'call') logEvent(logger, event);
      onEvent?.(event);
    },
  };
}

function logEvent(logger: Logger, { time, ...event }: UaePassEvent): void {
  const routine = event.type !== 'refusal' || /^(sign_in_required|(face_)?cancelled)$/.test(event.code ?? '');
  logger[event.type === 'error' ? 'error' : routine ? 'info' : 'warn'](event, event.type);
}

/** An error's class and stack frames. Its message is left out, because it may quote a secret or a claim. */
export function traceOf(error: unknown): string {
  if (!(error instanceof Error)) return typeof error;
  const frames = error.stack?.match(/(?<=^ +)at .*:\d+:\d+\)?$/gm)?.slice(0, 8) ?? [];
  return [error.constructor.name, ...frames].join(' ');
}
