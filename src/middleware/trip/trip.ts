import type { UaePassError } from '../../protocol/error.js';
import type { Attempt } from '../http/attempts.js';
import type { Visit } from '../request/visit.js';

/** One kind of trip to UAE PASS: what its feature does when the browser comes back. */
export interface Trip<A extends Attempt = Attempt> {
  finish(visit: Visit, attempt: A): Promise<void>;
  /** The refusal for an error that came with no state, when this attempt is the browser's newest. */
  abandon?(visit: Visit, attempt: A, error: UaePassError): UaePassError;
  /** The refusal for a state that has no attempt behind it, if the state is of this kind. */
  expired?(state: string): UaePassError | undefined;
}

/** By the `kind` of the attempt. */
export type Trips = Readonly<Partial<Record<string, Trip>>>;
