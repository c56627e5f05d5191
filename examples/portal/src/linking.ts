import { type Accounts, UaePassError, type User } from 'express-uaepass';
import type { Database } from './database.js';
import { checkPassword } from './passwords.js';
import type { UseCase } from './use-cases.js';

/** All that the portal tells the middleware about its accounts. The functions that it gives make the use case. */
export function accountsFor(db: Database, { automatic, manual, signUp }: UseCase): Accounts {
  const find: Accounts['find'] = async (user) => {
    const [account] = await db.query(
      [
        // An account made by sign-up follows the person's profile.
        `UPDATE accounts SET name_en = :en, name_ar = :ar, email = :email, mobile = :mobile,
           verified_emirates_id = coalesce(:emiratesId, verified_emirates_id)
         WHERE uaepass_uuid = :uuid AND username IS NULL`,
        'SELECT * FROM accounts WHERE uaepass_uuid = :uuid',
      ],
      profileOf(user),
    );
    return account?.id;
  };

  // One statement checks both sides and writes, so that of two requests in a race only one can win.
  const link: Accounts['link'] = async (id, { uuid }) => {
    const linked = await db.query(
      `UPDATE accounts SET uaepass_uuid = :uuid
       WHERE id = :id AND uaepass_uuid IS NULL AND NOT EXISTS (SELECT 1 FROM accounts WHERE uaepass_uuid = :uuid)
       RETURNING *`,
      { id, uuid },
    );
    return linked.length === 1;
  };

  // Only on keys that the portal verified itself: anyone can open an account and type in another person's email.
  const match: Accounts['match'] = async (user) => {
    const sameKey = user.isVisitor
      ? 'verified_emirates_id IS NULL AND (email_verified AND email = :email OR mobile_verified AND mobile = :mobile)'
      : 'verified_emirates_id = :emiratesId';
    // Someone who has unlinked is matched with nothing, or their next sign-in would link them again.
    const found = await db.query(
      `SELECT * FROM accounts WHERE ${sameKey} AND NOT EXISTS (SELECT 1 FROM unlinked WHERE uaepass_uuid = :uuid)`,
      profileOf(user),
    );
    return found.map(({ id, username }) => ({ id, label: username ?? `#${id}` }));
  };

  const verify: Accounts['verify'] = async (credentials, user) => {
    const account = await checkPassword(db, credentials);
    // The portal knows whose a verified account is, so its password is not enough.
    if (account?.verified_emirates_id && account.verified_emirates_id !== user.emiratesId) {
      throw user.level === 'SOP1'
        ? new UaePassError('level_too_low', 'A verified account is not linked to an unverified person.')
        : new UaePassError('wrong_credentials', "The account was verified as another person's.");
    }
    return account?.id;
  };

  // The account and its link are one row. A second one for the person breaks the unique constraint.
  const create: Accounts['create'] = async (user) => {
    const [account] = await db.query(
      `INSERT INTO accounts (uaepass_uuid, name_en, name_ar, verified_emirates_id, email, mobile)
       VALUES (:uuid, :en, :ar, :emiratesId, :email, :mobile) RETURNING *`,
      profileOf(user),
    );
    if (!account) throw new Error('The account was not stored.');
    return account.id;
  };

  return { find, link, ...(automatic && { match }), ...(manual && { verify }), ...(signUp && { create }) };
}

/** Removes a link, and remembers that. An account with no password keeps it: it has no other way in. */
export async function unlink(db: Database, link: { id: number; uuid: string }): Promise<boolean> {
  const linked = 'id = :id AND uaepass_uuid = :uuid AND password_hash IS NOT NULL';
  const changed = await db.query(
    [
      `INSERT OR IGNORE INTO unlinked SELECT uaepass_uuid, id FROM accounts WHERE ${linked}`,
      `UPDATE accounts SET uaepass_uuid = NULL WHERE ${linked} RETURNING *`,
    ],
    link,
  );
  return changed.length === 1;
}

/**
 * Deletes an account that was made by sign-up, which frees the person to link another. The portal keeps nothing else
 * under an account. A real service would first move or archive what it keeps.
 */
export async function closeAccount(db: Database, id: number): Promise<void> {
  await db.query('DELETE FROM accounts WHERE id = :id AND password_hash IS NULL', { id });
}

export async function wasUnlinked(db: Database, id: number): Promise<boolean> {
  return (await db.query('SELECT 1 FROM unlinked WHERE account_id = :id', { id })).length > 0;
}

export async function allowMatching(db: Database, id: number): Promise<void> {
  await db.query('DELETE FROM unlinked WHERE account_id = :id', { id });
}

function profileOf({ uuid, name, emiratesId, email, mobile }: User): Record<string, string | undefined> {
  return { uuid, en: name.en, ar: name.ar, emiratesId, email, mobile };
}
