import { randomBytes } from 'node:crypto';
import { failureCode } from '../base/failure-code.js';
import type { ErrorCode, UaePassError } from '../protocol/error.js';
import type { Level } from '../protocol/user.js';
import { pathOf } from './request-kind.js';
import type { Runtime } from './runtime.js';
import type { Visit } from './visit.js';

/** An audit event. It names a person by `uuid` alone, and holds no token, code, secret or query string. */
export interface UaePassEvent {
  type: 'sign_in' | 'sign_out' | 'sessions_ended' | 'confirmation' | 'refusal' | 'error';
  /** ISO 8601, in UTC. */
  time: string;
  /** The reference on the page. It is the response's X-Request-Id, if you set one. */
  requestId?: string;
  ip?: string;
  path?: string;
  uuid?: string;
  method?: 'session' | 'bearer' | 'face';
  /** Not `level`, which is the severity in most loggers. */
  accountLevel?: Level;
  action?: string;
  code?: ErrorCode;
  message?: string;
  hint?: string;
  /** Where a hook threw: the error's class and stack frames, without its message. */
  trace?: string;
}

type Details = Omit<UaePassEvent, 'time'>;

export function referenceOf(visit: Visit): string {
  const hosts = visit.res.getHeader('X-Request-Id');
  return (visit.reference ??= typeof hosts === 'string' ? hosts : randomBytes(6).toString('hex'));
}

export function emit(visit: Visit, details: Details): void {
  const { req, signIn } = visit;
  emitOutsideRequest(visit.runtime, {
    requestId: referenceOf(visit),
    ip: req.ip,
    // A host's path may hold an Emirates ID or a mobile number.
    path: pathOf(req)
      .replace(/\d[\d-]{7,}/g, '***')
      .slice(0, 200),
    uuid: visit.uuid ?? signIn?.user.uuid,
    ...details,
  });
}

export function emitError(visit: Visit, { status, code, message, hint, cause }: UaePassError): void {
  const frames =
    cause instanceof Error ? cause.stack?.match(/^ +at .*:\d+:\d+\)?$/gm)?.slice(0, 8) : undefined;
  const trace = frames && [failureCode(cause), ...frames.map((frame) => frame.trim())].join(' ');
  emit(visit, { type: status >= 500 ? 'error' : 'refusal', code, message, hint, trace });
}

export function emitOutsideRequest({ settings }: Runtime, details: Details): void {
  const event = { time: new Date().toISOString(), ...details };
  // A broken audit hook must neither stop a sign-out nor lose the event.
  const fallBack = (): void => console.error(JSON.stringify(event));
  try {
    if (settings.onEvent) Promise.resolve(settings.onEvent(event)).catch(fallBack);
    else if (event.code && event.code !== 'sign_in_required') fallBack();
  } catch {
    fallBack();
  }
}
