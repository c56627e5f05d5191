import type { Database } from './database.js';
import type { Text } from './messages.js';
import { hashPassword } from './passwords.js';
import type { UseCase } from './use-cases.js';

// Fictional accounts for the simulator's people, and the home page's guide to them. A real service has neither.

export const SAMPLE_PASSWORD = 'sample-password';

const SAMPLES = [
  { username: 'national', en: 'Sample National', ar: 'مواطنة تجريبية', emiratesId: '784190000000011' },
  { username: 'resident', en: 'Sample Resident', ar: 'مقيم تجريبي', emiratesId: '784190000000022' },
  { username: 'resident-shop', en: 'Sample Shop', ar: 'متجر تجريبي', emiratesId: '784190000000022' },
  { username: 'basic', en: 'Sample Customer', ar: 'متعامل تجريبي' },
  { username: 'lookalike', en: 'Sample Lookalike', ar: 'شبيه تجريبي', email: 'visitor@example.com' },
  { username: 'taken', en: 'Sample Neighbour', ar: 'جار تجريبي', uuid: 'somebody-else' },
] as const;

export async function addSamples(db: Database): Promise<void> {
  const present = (await db.query('SELECT * FROM accounts')).map(({ username }) => username);
  for (const sample of SAMPLES.filter(({ username }) => !present.includes(username))) {
    await db.query(
      `INSERT OR IGNORE INTO accounts (username, password_hash, name_en, name_ar, verified_emirates_id, email, uaepass_uuid)
       VALUES (:username, :hash, :en, :ar, :emiratesId, :email, :uuid)`,
      { emiratesId: null, email: null, uuid: null, ...sample, hash: await hashPassword(SAMPLE_PASSWORD) },
    );
  }
}

/** What each person meets at their first sign-in, and what each account is for. */
export function guideTo({ id, automatic, manual, signUp, minLevel }: UseCase, { guide }: Text): object {
  const unmatched = manual ? (signUp ? guide.either : guide.manual) : signUp ? guide.signUp : guide.refused;
  return {
    useCase: id,
    password: SAMPLE_PASSWORD,
    people: [
      [guide.people.national, automatic ? guide.oneMatch : unmatched],
      [guide.people.resident, automatic ? guide.twoMatches : unmatched],
      [guide.people.visitor, automatic ? `${guide.noMatch} ${unmatched}` : unmatched],
      [guide.people.unverified, minLevel ? guide.tooLow : unmatched],
    ],
    accounts: SAMPLES.map(({ username }) => [username, guide.accounts[username]]),
  };
}
