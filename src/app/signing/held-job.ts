import type { Request } from 'express';
import type { Session } from 'express-session';
import { signedIn, UaePassError } from '../../index.js';
import type { SigningJob } from '../../signing/index.js';

/** All that a session keeps of a signature. The file stays at UAE PASS, from where any process can collect it. */
export interface HeldJob {
  job: SigningJob;
  /** Where the person signs. */
  url: string;
}

const sessionOf = (req: Request): Session & { signing?: HeldJob } => req.session;

/** The session's job, if it is this person's. */
export function heldJob(req: Request): HeldJob | undefined {
  const held = sessionOf(req).signing;
  return held?.job.emiratesId === signedIn(req).user.emiratesId ? held : undefined;
}

interface Change {
  expected: HeldJob | undefined;
  next: HeldJob | undefined;
}

/** By session id: the last change that this process has begun, until it ends. */
const lastChange = new Map<string, Promise<unknown>>();

/**
 * Stores `next` only if the session still holds `expected`: another tab may have acted while UAE PASS was being
 * called. Gives what the session holds afterwards. Rejects if the session has ended or the store is down.
 */
export function replaceJob(req: Request, change: Change): Promise<HeldJob | undefined> {
  // A session is read and written in two steps, so its changes take turns. That holds only within one process.
  const id = req.sessionID;
  const turn = Promise.allSettled([lastChange.get(id)]).then(() => readThenWrite(req, change));
  lastChange.set(id, turn);
  return turn.finally(() => {
    if (lastChange.get(id) === turn) lastChange.delete(id);
  });
}

async function readThenWrite(req: Request, { expected, next }: Change): Promise<HeldJob | undefined> {
  await callSession(req, 'reload');
  const current = heldJob(req);
  if (current?.job.field !== expected?.job.field) return current;
  sessionOf(req).signing = next;
  await callSession(req, 'save').catch((error: unknown) => {
    // Otherwise express-session would try the write again as the response ends.
    sessionOf(req).signing = current;
    throw error;
  });
  return next;
}

function callSession(req: Request, method: 'reload' | 'save'): Promise<void> {
  return new Promise((resolve, reject) => {
    req.session[method]((error: unknown) => {
      if (!error) return resolve();
      const ended = error instanceof Error && error.message === 'failed to load session';
      reject(
        ended
          ? new UaePassError('sign_in_required', 'The session ended while UAE PASS was being called.')
          : new UaePassError('store_unavailable', 'The signing job could not be stored.', { cause: error }),
      );
    });
  });
}
