import type { UaePassError } from '../../protocol/error.js';
import type { Attempt } from '../http/attempt-format.js';
import type { Visit } from '../request/visit.js';
import type { Runtime } from '../setup/runtime.js';

/** One kind of trip to UAE PASS: what its feature does when the browser comes back. */
export interface Trip<A extends Attempt = Attempt> {
  /** Where "try again" leads if the trip ends badly. */
  retry(runtime: Runtime, attempt: A): string;
  finish(visit: Visit, attempt: A): Promise<void>;
  /** This kind's own word for an error that came back with no state. */
  reword?(error: UaePassError): UaePassError;
  /** This kind's own refusal of a state that has no live attempt, if the state is of this kind. */
  expired?(state: string, why: string): UaePassError | undefined;
}

/** By the `kind` of the attempt. */
export type Trips = Readonly<Partial<Record<string, Trip>>>;
