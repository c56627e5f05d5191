import { digest } from '../../base/digest.js';
import { randomText } from '../../base/random.js';
import type { Layout } from '../../base/redis/layout.js';

/** Enough for a shard with one slot in a hundred, nearly always. */
const MAX_DRAWS = 500;
/** A sign-in's id is a UUID, and a session's is not. */
const SIGN_IN_ID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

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

  /**
   * The key whose shard a name should share, so that each person depends on as few shards as can be.
   * A change here renames keys, so it must leave alone those that a release has written.
   */
  function neighbourOf(name: string): string | undefined {
    const [, kind, subject = ''] = /^([\w-]+):(.*)/s.exec(name) ?? [];
    switch (kind) {
      case 'ended-all':
      case 'guesses':
      case 'verify-failures':
        return keyOf('person', subject);
      case 'active':
        return keyOf('mark', `ended:${subject}`);
      case 'cancelled':
      case 'outcome':
      case 'everywhere':
        return keyOfStep(subject);
      default:
        return undefined;
    }
  }

  /** What a step begins with: a `state`, a pending person, a sign-in in the application's session, or our session. */
  function keyOfStep(step: string): string {
    const [, kind, id = ''] = /^(\w+):([^:]*)/.exec(step) ?? [];
    if (kind === 'attempt') return keyOf('mark', `state:${id}`);
    if (kind === 'pending') return keyOf('session', step);
    return SIGN_IN_ID.test(id) ? keyOf('mark', `ended:${id}`) : keyOf('session', id);
  }

  const hashTag = (neighbour: string | undefined): string => (neighbour ? `{${neighbour}}` : '');

  return {
    // An outcome is a record but no session, and is the only record that has a neighbour.
    session: (id) =>
      id.startsWith('outcome:') ? keyOf('mark', id) + hashTag(neighbourOf(id)) : keyOf('session', id),
    person: (uuid) => keyOf('person', uuid),
    named: (name, layout) =>
      keyOf('mark', name) + (layout.kind === 'cluster' ? hashTag(neighbourOf(name)) : ''),
  };
}

/** Draws random names until one fits. If none does it gives the last, so fitting must be only a preference. */
export function randomNameWhere(fits: (name: string) => boolean): string {
  for (let draws = 1; ; draws++) {
    const name = randomText();
    if (draws === MAX_DRAWS || fits(name)) return name;
  }
}
