import type { CallEvent } from '../../base/call-event.js';
import type { ErrorCode } from '../../protocol/error.js';
import type { Level } from '../../protocol/user.js';

/** An audit event. It names a person by `uuid` alone, and holds no token, code, secret or query string. */
export interface UaePassEvent extends Partial<Omit<CallEvent, 'type'>> {
  type: 'sign_in' | 'sign_out' | 'sessions_ended' | 'confirmation' | 'account' | 'refusal' | 'error' | 'call';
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
  /** What was confirmed by face. In an `account` event, the step: `pending`, `linked`, `created` or `abandoned`. */
  action?: string;
  /** In an `account` event: how the person came by the account. */
  via?: 'match' | 'choice' | 'credentials' | 'sign_up' | 'host';
  accountId?: string | number;
  code?: ErrorCode;
  message?: string;
  hint?: string;
  /** Where a hook threw: the error's class and stack frames, without its message. */
  trace?: string;
}
