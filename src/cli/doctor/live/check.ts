import type { Runtime } from '../../../middleware/setup/runtime.js';
import type { TokenRequest } from '../../../protocol/options.js';
import type { User } from '../../../protocol/user.js';
import type { LiveReport } from '../../../simulator/report.js';
import type { Calls } from './calls.js';

/** One way of signing in. */
export type Variant = Readonly<{ style: TokenRequest; pkce: boolean; scope: string }>;

/** The state of one live check. Every answer starts empty, so it can be reported at any moment. */
export interface Check {
  runtime: Runtime;
  calls: Calls;
  introspect: boolean;
  wait: (ms: number) => Promise<unknown>;
  /** The variant that first got a token, and who signed in. Each later request differs from it in one thing. */
  variant?: Variant;
  user?: User;
  report: LiveReport;
  /** These two answers have no key in the report. */
  faceScanned?: boolean;
  asksAfterSignOut?: boolean;
  /** Safe to publish. A failure also makes the exit code 1. */
  notes: Set<string>;
  failures: Set<string>;
  /** A blocked client is refused whatever it sends, so a refusal is recorded only once a later request works. */
  refusals: (() => unknown)[];
}
