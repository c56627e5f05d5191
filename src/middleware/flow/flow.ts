import type { UaePassError } from '../../protocol/error.js';
import type { Attempt } from '../http/attempt-format.js';
import type { RequestState } from '../request/request-state.js';
import type { Runtime } from '../setup/runtime.js';

/** One kind of trip to UAE PASS: what its feature does when the browser comes back. */
export interface Flow<A extends Attempt = Attempt> {
  /** Where "try again" leads if the trip ends badly. */
  retry(runtime: Runtime, attempt: A): string;
  finish(request: RequestState, attempt: A): Promise<void>;
  /** This kind's own word for an error that came back with no state. */
  reword?(error: UaePassError): UaePassError;
  /** This kind's own refusal of a state that has no live attempt, if the state is of this kind. */
  expired?(state: string, why: string): UaePassError | undefined;
}

/** By the `kind` of the attempt. */
export type Flows = Readonly<Partial<Record<string, Flow>>>;
