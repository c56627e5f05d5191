import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import type { Credentials } from 'express-uaepass';
import type { Account, Database } from './database.js';

const COST = { N: 2 ** 14, r: 8, p: 5 };
const MAX_TRIES = 10;
const TRIES_MS = 15 * 60_000;

function derive(password: string, salt: string): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(password.normalize('NFKC'), salt, 32, COST, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16).toString('hex');
  return `${salt}:${(await derive(password, salt)).toString('hex')}`;
}

/** The account that these credentials open. The password page and linking both ask here, so they share one lockout. */
export async function checkPassword(
  db: Database,
  { username, password }: Credentials,
): Promise<Account | undefined> {
  // Counted first, so that guesses sent together cannot all get through.
  const [account] = await db.query(
    `UPDATE accounts SET tries = iif(tries_end > :now, tries + 1, 1), tries_end = iif(tries_end > :now, tries_end, :end)
     WHERE username = :username RETURNING *`,
    { username, now: Date.now(), end: Date.now() + TRIES_MS },
  );
  const [salt = '', hash] = account?.password_hash?.split(':') ?? [];
  // Also for a name that nobody has, which would otherwise be answered sooner.
  const key = await derive(password, salt);
  if (!account || !hash || account.tries > MAX_TRIES) return undefined;
  if (!timingSafeEqual(key, Buffer.from(hash, 'hex'))) return undefined;
  await db.query('UPDATE accounts SET tries = 0 WHERE id = :id', { id: account.id });
  return account;
}
