import { randomBytes } from 'node:crypto';
import { unescape } from 'node:querystring';
import { failureCode } from '../../base/failure-code.js';
import type { UaePassError } from '../../protocol/error.js';
import { pathOf } from '../http/request-kind.js';
import type { UaePassEvent } from '../setup/event.js';
import type { Runtime } from '../setup/runtime.js';
import type { RequestState } from './request-state.js';

type Details = Omit<UaePassEvent, 'time'>;

export function referenceOf(request: RequestState): string {
  const requestId = request.res.getHeader('X-Request-Id');
  return (request.reference ??= typeof requestId === 'string' ? requestId : randomBytes(6).toString('hex'));
}

export function emit(request: RequestState, details: Details): void {
  const { req, signIn } = request;
  emitOutsideRequest(request.runtime, {
    requestId: referenceOf(request),
    ip: req.ip,
    path: maskedPath(pathOf(req)),
    uuid: request.uuid ?? signIn?.user.uuid,
    ...details,
    // Some services number their accounts by Emirates ID.
    ...(/784\D?\d{4}\D?\d{7}/.test(String(details.accountId)) && { accountId: '***' }),
  });
}

export function emitError(request: RequestState, { status, code, message, hint, cause }: UaePassError): void {
  const frames =
    cause instanceof Error ? cause.stack?.match(/^ +at .*:\d+:\d+\)?$/gm)?.slice(0, 8) : undefined;
  const trace = frames && [failureCode(cause), ...frames.map((frame) => frame.trim())].join(' ');
  emit(request, { type: status >= 500 ? 'error' : 'refusal', code, message, hint, trace });
}

/** Tells the developer of something to change, in an application that works for now. */
export function warnOnce({ warned }: Runtime, code: string, message: string): void {
  if (!warned.has(code)) process.emitWarning(message, { code });
  warned.add(code);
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

/** The application's path may hold an Emirates ID or a mobile number, in Western or Arabic digits, grouped in any way. */
function maskedPath(path: string): string {
  const readable = path.includes('%') ? unescape(path) : path;
  const masked = readable.replace(/\p{Nd}(?:[^\p{L}\p{Nd}]{0,3}\p{Nd}){7,}/gu, '***');
  return (masked === readable ? path : encodeURI(masked)).slice(0, 200);
}
