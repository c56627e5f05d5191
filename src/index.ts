export { signedIn } from './middleware/context.js';
export { createServer } from './middleware/http/create-server.js';
export { sendSignInPage, signInButton } from './middleware/sign-in/button.js';
export { signedOutNotice } from './middleware/pages/signed-out.js';
export { signOutButton } from './middleware/sign-out/button.js';
export { requireBearer } from './middleware/bearer/require-bearer.js';
export { requireConfirmation } from './middleware/face/require-confirmation.js';
export { requireSignIn } from './middleware/sign-in/require-sign-in.js';
export { refusalText } from './middleware/refusal-text.js';
export { uaePass } from './middleware/uae-pass.js';
export { uaePassClient } from './protocol/client.js';
export { UaePassError } from './protocol/error.js';

export type { SignInButtonOptions } from './middleware/sign-in/button.js';
export type {
  SessionInfo,
  SignedInContext,
  SignInFacts,
  UaePassContext,
  UaePassData,
  Pending,
} from './middleware/context-types.js';
export type { EntryRules } from './protocol/entry-rules.js';
export type { UaePassEvent } from './middleware/setup/event.js';
export type { ConfirmationOptions } from './middleware/face/start.js';
export type { Messages } from './middleware/messages/index.js';
export type { UaePassOptions } from './middleware/setup/options.js';
export type { PageAction, PageError, ProblemPage } from './middleware/setup/page.js';
export type { RequireBearerOptions } from './middleware/bearer/require-bearer.js';
export type { RequireSignInOptions } from './middleware/sign-in/require-sign-in.js';
export type { Guard } from './middleware/http/guard.js';
export type { RefuseOptions } from './middleware/controls.js';
export type { Accounts, Credentials } from './middleware/setup/accounts.js';
export type { AccountChoice } from './session/store.js';
export type { AccountId } from './session/sign-in.js';
export type { UaePass } from './middleware/uae-pass.js';
export type { Confirmation } from './middleware/request/request-state.js';
export type { RedisOptions } from './base/redis/options.js';
export type { CallEvent } from './base/call-event.js';
export type { Checks, UaePassClientOptions, Language, TokenFacts, UaePassClient } from './protocol/client.js';
export type { ErrorCode } from './protocol/error.js';
export type { Bilingual, Claims, Level, User } from './protocol/user.js';
