import type { Request } from 'express';

const LAZY = Symbol('lazy session');
const NAMES = ['session', 'sessionID', 'sessionStore'] as const;

type Name = (typeof NAMES)[number];
type Holder = Request & { [LAZY]: LazySession };

/**
 * Runs express-session when `req.session` is first touched. Most requests never touch it, and so are spared its
 * hashing of the session and its wrapping of the response. Without this, a guarded request runs at 0.6 of its rate.
 */
export class LazySession {
  static readonly #accessors = Object.fromEntries(
    NAMES.map((name) => [
      name,
      {
        configurable: true,
        enumerable: true,
        get(this: Holder): unknown {
          return this[LAZY].#load()[name];
        },
        set(this: Holder, value: unknown): void {
          this[LAZY].#load()[name] = value;
        },
      },
    ]),
  );

  readonly #run: () => void;
  #values: Partial<Record<Name, unknown>> | undefined;

  /** `run` must set `req.session` before it returns. */
  constructor(req: Request, run: () => void) {
    this.#run = run;
    (req as Holder)[LAZY] = this;
    Object.defineProperties(req, LazySession.#accessors);
  }

  get isLoaded(): boolean {
    return this.#values !== undefined;
  }

  #load(): Partial<Record<Name, unknown>> {
    if (!this.#values) {
      this.#values = {};
      this.#run();
    }
    return this.#values;
  }
}
