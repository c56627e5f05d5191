import express, { type Request, type Router } from 'express';
import { signOutButton, type UaePass } from 'express-uaepass';
import type { Account, Database } from './database.js';
import { allowMatching, closeAccount, unlink, wasUnlinked } from './linking.js';
import { MESSAGES } from './messages.js';
import type { UseCase } from './use-cases.js';

/** The account that is signed in, by either way. The rest of the portal need not know which. */
export async function accountOf(db: Database, req: Request): Promise<Account | undefined> {
  const { user, accountId = req.session.accountId } = req.uaePass;
  if (accountId === undefined) return undefined;
  const [account] = await db.query('SELECT * FROM accounts WHERE id = :accountId', { accountId });
  // Unlinking holds even if the sessions could not be ended.
  return user && account?.uaepass_uuid !== user.uuid ? undefined : account;
}

export function accountPage(db: Database, auth: UaePass, { automatic, manual }: UseCase): Router {
  const router = express.Router();
  // Every sign-out goes here, and so on to UAE PASS. Someone who used their password may be signed in there too,
  // if they tried UAE PASS first. A redirect with status 307 repeats the POST.
  const signOut = `${auth.paths.auth}/logout`;

  // The link is gone, so accountOf() refuses these sessions already. A failure here must not stop the sign-out.
  const endSessions = (uuid: string): Promise<void> =>
    auth.endSessions(uuid).catch((error: unknown) => console.error(String(error)));

  router.get('/account', async (req, res) => {
    const account = await accountOf(db, req);
    if (!account) return res.redirect('/');
    res.render('account', {
      account,
      matchingOff: automatic && (await wasUnlinked(db, account.id)),
      signOutButton: signOutButton(req),
    });
  });

  router.post('/logout', (_req, res) => res.redirect(307, signOut));

  router.post('/account/unlink', async (req, res) => {
    const account = await accountOf(db, req);
    // A second click finds the session ended, and the browser may have dropped the first reply.
    if (!account) return res.redirect(307, signOut);
    const uuid = account.uaepass_uuid;
    if (uuid && account.password_hash) {
      if (await unlink(db, { id: account.id, uuid })) await endSessions(uuid);
      if (req.uaePass.user) return res.redirect(307, signOut);
    }
    res.redirect(303, '/account');
  });

  router.post('/account/allow-matching', async (req, res) => {
    const account = await accountOf(db, req);
    if (account) await allowMatching(db, account.id);
    res.redirect(303, '/account');
  });

  // The way back for someone who has created an account although they had one.
  router.get('/account/close', async (req, res) => {
    const account = await accountOf(db, req);
    if (!account || account.password_hash) return res.redirect('/account');
    const text = MESSAGES[req.uaePass.language];
    res.render('close', {
      account,
      wayBack: manual ? text.backByPassword : automatic ? text.backByMatching : text.backBySignUp,
    });
  });

  router.post('/account/close', express.urlencoded({ limit: '1kb' }), async (req, res) => {
    const account = await accountOf(db, req);
    if (!account) return res.redirect(307, signOut);
    // A page left open in another tab must not close the account of whoever has signed in since.
    const shown = ({ ...req.body } as Record<string, unknown>).account === String(account.id);
    if (!shown || !account.uaepass_uuid || account.password_hash) return res.redirect(303, '/account');
    await closeAccount(db, account.id);
    await endSessions(account.uaepass_uuid);
    res.redirect(307, signOut);
  });

  return router;
}
