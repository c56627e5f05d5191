import { type SignInFacts, type UaePass, uaePass } from 'express-uaepass';

// Next.js loads a copy of this file for each kind of route. They must all share one instance.
const shared = globalThis as { uaePass?: UaePass };

export function auth(): UaePass {
  return (shared.uaePass ??= uaePass({
    baseUrl: process.env.BASE_URL ?? 'http://localhost:3000',
    authPath: '/api/auth',
    signInPage: '/sign-in',
    environment: 'simulator',
    providerUrl: process.env.UAEPASS_URL ?? 'http://127.0.0.1:4000',
    clientId: 'simulator_web',
    clientSecret: 'simulator_web_secret',
    sessionIdleMinutes: Number(process.env.SESSION_IDLE_MINUTES ?? 30),
  }));
}

/** Who is signed in, if anyone. Asking counts as activity, so it keeps the session alive. */
export function signInOf(from: Request | Headers): Promise<SignInFacts | undefined> {
  return auth().signInOf(from, { activity: true });
}
