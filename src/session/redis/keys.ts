import { digest } from '../../base/digest.js';
import { randomText } from '../../base/random.js';
import type { Layout } from '../../base/redis/layout.js';

/** Enough for a shard with one slot in a hundred, nearly always. */
const MAX_DRAWS = 500;

export interface Keys {
  session(id: string): string;
  /** The list of one person's sessions. */
  person(uuid: string): string;
  /** A tombstone, a timestamp, a count or something that is used once. Its key says `mark`. */
  named(name: string, layout: Layout): string;
}

/** Names are hashed, and do not depend on the secret, so that they outlast its rotation. */
export function keysFor(scope: readonly string[]): Keys {
  const prefix = `uaepass:${digest(JSON.stringify(scope)).slice(0, 8)}:`;
  const keyOf = (kind: string, name: string): string => `${prefix}${kind}:${digest(prefix + name)}`;

  /** What is read together is kept together, so that each person depends on as few shards as can be. */
  function neighbourOf(name: string): string | undefined {
    const [, kind, subject = ''] = /^(ended-all|guesses|active):(.*)/s.exec(name) ?? [];
    return kind && (kind === 'active' ? keyOf('mark', `ended:${subject}`) : keyOf('person', subject));
  }

  return {
    session: (id) => keyOf('session', id),
    person: (uuid) => keyOf('person', uuid),
    named(name, layout) {
      const neighbour = layout.kind === 'cluster' && neighbourOf(name);
      return keyOf('mark', name) + (neighbour ? `{${neighbour}}` : '');
    },
  };
}

/** Draws random names until one fits. If none does it gives the last, so fitting must be only a preference. */
export function randomNameWhere(fits: (name: string) => boolean): string {
  for (let draws = 1; ; draws++) {
    const name = randomText();
    if (draws === MAX_DRAWS || fits(name)) return name;
  }
}
