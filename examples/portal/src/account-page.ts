import express, { type Request, type Router } from 'express';
import { signOutButton, type UaePass } from 'express-uaepass';
import type { Account, Database } from './database.js';
import { allowMatching, unlink, wasUnlinked } from './linking.js';
import type { UseCase } from './use-cases.js';

/** The account that is signed in, by either way. The rest of the portal need not know which. */
export async function accountOf(db: Database, req: Request): Promise<Account | undefined> {
  const { user, accountId = req.session.accountId } = req.uaePass;
  if (accountId === undefined) return undefined;
  const [account] = await db.query('SELECT * FROM accounts WHERE id = :accountId', { accountId });
  // Unlinking holds even if the session store was down when it came to end the sessions.
  return user && account?.uaepass_uuid !== user.uuid ? undefined : account;
}

export function accountPage(db: Database, auth: UaePass, { automatic }: UseCase): Router {
  const router = express.Router();

  router.get('/account', async (req, res) => {
    const account = await accountOf(db, req);
    if (!account) return res.redirect('/');
    res.render('account', {
      account,
      matchingOff: automatic && (await wasUnlinked(db, account.id)),
      uaePassSignOut: req.uaePass.user && signOutButton(req),
    });
  });

  router.post('/account/unlink', async (req, res) => {
    const account = await accountOf(db, req);
    const uuid = account?.uaepass_uuid;
    if (uuid && (await unlink(db, { id: account.id, uuid }))) {
      await auth.endSessions(uuid);
      // 307 repeats the POST, which signs this browser out of UAE PASS too.
      if (req.uaePass.user) return res.redirect(307, `${auth.paths.auth}/logout`);
    }
    res.redirect(303, '/account');
  });

  router.post('/account/allow-matching', async (req, res) => {
    const account = await accountOf(db, req);
    if (account) await allowMatching(db, account.id);
    res.redirect(303, '/account');
  });

  return router;
}
