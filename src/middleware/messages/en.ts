/** Every string that the middleware shows. `{service}` stands for the service's name. */
export const en = {
  signIn: 'Sign in with UAE PASS',
  signOut: 'Sign out',
  signOutEverywhere: 'Sign out on all devices',
  goToSignIn: 'Go to the sign-in page',
  signOutOfUaePass: 'Sign out of UAE PASS',
  continueToUaePass: 'Continue to UAE PASS',
  tryAgain: 'Try again',
  goBack: 'Go back',
  goHome: 'Go to the home page',
  reference: 'Reference',
  forDevelopers: 'For developers',
  languageName: 'English',
  signedOut: 'You have signed out.',
  simulatorBanner: 'Simulator: the people are fictional, and nothing is sent to UAE PASS.',
  stagingBanner: 'Staging: for test accounts only. An identity here proves nothing.',

  signInPageTitle: 'Sign in to continue',
  signInPageMessage:
    '{service} uses UAE PASS to confirm who you are. You will need your phone, with the UAE PASS app on it.',

  cancelledTitle: 'You cancelled signing in',
  cancelledMessage: 'That is fine. You can start again whenever you are ready.',
  expiredTitle: 'This sign-in has expired',
  expiredMessage:
    'It took too long, was already used, or your browser did not keep its cookie. Check that cookies are allowed for this site, then start again.',
  unavailableTitle: 'Sign-in is unavailable right now',
  unavailableMessage: 'We could not get an answer from UAE PASS. Please try again in a few minutes.',
  outageTitle: 'The service is unavailable right now',
  outageMessage:
    'We could not complete your request. If you were signed in, you may still be. Please try again shortly.',
  failureTitle: 'Something went wrong',
  failureMessage: 'We could not complete that. Try again, and if it keeps happening, contact {service}.',
  proxyTitle: 'Sign-in is not working on this site',
  proxyMessage:
    'The fault is on our side, and nothing is wrong with your account. Please try again later, or give {service} the reference below.',
  signInRequiredTitle: 'Please sign in',
  signInRequiredMessage: 'You need to be signed in to continue. Your session may have ended.',
  othersNotSignedOutTitle: 'Your other devices were not signed out',
  othersNotSignedOutMessage:
    'Your session on this device had already ended. To sign out on all devices, sign in and choose that again. If you are leaving this device, sign out of UAE PASS.',
  crossSiteTitle: 'That request was not accepted',
  crossSiteMessage: 'It did not come from a button on this site, so nothing was changed.',
  busyTitle: 'Too many requests',
  busyMessage: 'Please wait a minute, then try again.',

  badPathTitle: 'This address cannot be opened',
  badPathMessage:
    'If you typed the address, check it. If you followed a link, go to the home page and find the page from there.',
  formNotSavedTitle: 'Your form was not saved',
  formNotSavedMessage:
    'You were no longer signed in when you sent it, so {service} did not receive it. Sign in, then fill in the form again.',
  upstreamUnavailableTitle: 'The service is not responding',
  upstreamUnavailableMessage:
    'The fault is on our side. Please try again in a few minutes. If you were sending a form, check whether it was saved before you send it again.',
  upstreamTimeoutTitle: 'The service took too long to respond',
  upstreamTimeoutMessage:
    'Your request may still have been carried out. If you were sending a form or making a payment, check whether it went through before you try again.',

  levelTitle: 'Your account needs a higher level',
  levelMessage:
    '{service} needs a more strongly verified UAE PASS account for this. Upgrade your account in the UAE PASS app, then sign out and sign in again.',
  visitorsTitle: 'For citizens and residents only',
  visitorsMessage:
    '{service} does not offer this to visitors. If you now have an Emirates ID, add it in the UAE PASS app, then sign out and sign in again.',
  nationalsTitle: 'For UAE nationals only',
  nationalsMessage:
    '{service} offers this only to UAE nationals with a verified account. If you are one, verify your account in the UAE PASS app, then sign out and sign in again.',
  notRegisteredTitle: 'For registered users only',
  notRegisteredMessage:
    'Your UAE PASS account is not registered with {service}. Contact them to register, or sign out and use another account.',

  confirmedAs: 'You are using UAE PASS as',
  chooseTitle: 'Choose your account',
  chooseMessage:
    'More than one account at {service} matches your details. The one that you choose will open whenever you sign in with UAE PASS.',
  chooseLegend: 'Which account do you want to link?',
  chooseButton: 'Link this account',
  linkOrCreateTitle: 'Set up your account',
  linkOrCreateMessage:
    'Your UAE PASS is not yet linked to an account at {service}. You only need to do this once.',
  linkOrCreateQuestion: 'Do you already have an account with {service}?',
  linkTitle: 'Link your account',
  linkHeading: 'I already have an account',
  linkHint: 'Link it with your username and password.',
  linkMessage:
    'Enter the username and password that you use for {service}. From then on, UAE PASS alone will sign you in.',
  username: 'Username',
  password: 'Password',
  linkButton: 'Link my account',
  createTitle: 'Create your account',
  createHeading: 'I am new here',
  createHint: 'Create an account with your UAE PASS details.',
  createMessage: '{service} will create an account with these details. You will not need a password.',
  readOnlyMessage: 'These details come from UAE PASS, and cannot be changed here.',
  fullName: 'Name',
  emiratesId: 'Emirates ID',
  email: 'Email',
  mobile: 'Mobile',
  createButton: 'Create my account',
  giveUpMessage: 'Not you, or not now? If you cancel, nothing is saved.',
  giveUp: 'Cancel and sign out',
  errorPrefix: 'Error',
  errorSummaryTitle: 'There is a problem',
  noChoice: 'Choose one of the accounts in the list.',
  noUsername: 'Enter your username.',
  noPassword: 'Enter your password.',
  passwordAgain: 'Enter your password again.',
  badFields: 'The username or password was too long, or was sent twice. Enter them again.',
  badForm: 'The form could not be read. Please send it again.',
  wrongCredentials: 'The username or password is not right. Check both and try again.',
  tooManyGuesses: 'There have been too many wrong tries. Wait an hour, then try again.',
  tooManyFailures: 'We cannot check your details right now. Wait ten minutes, then try again.',
  accountTakenTitle: 'That account is linked to another UAE PASS',
  accountTakenMessage:
    'Someone has already linked the account that you asked for, or that matches your details. Nothing was changed. If it is yours, ask {service} to unlink it, and give them the reference below.',
  alreadyLinkedTitle: 'Your UAE PASS is linked to another account',
  alreadyLinkedMessage:
    'Nothing was changed. Sign in to open the account that is linked. To link a different one, ask {service} to unlink it first.',
  linkExpiredTitle: 'This step has expired or is already done',
  linkExpiredMessage: 'Sign in again to carry on. If your account has been set up, it will open.',
  linkRefusedTitle: 'Your account could not be linked',
  linkRefusedMessage: 'Those details were not accepted. Try again later, or ask {service} for help.',

  faceNotEligibleTitle: 'Face confirmation needs a verified account',
  faceNotEligibleMessage:
    '{service} confirms this action by face. Verify your account in the UAE PASS app, then sign out and sign in again.',
  faceCancelledTitle: 'You cancelled the face check',
  faceCancelledMessage: 'The action was not carried out. You are still signed in.',
  faceFailedTitle: 'The face check did not succeed',
  faceFailedMessage: 'The action was not carried out. Find good light, face the camera and try again.',
  faceMismatchTitle: 'Someone else confirmed',
  faceMismatchMessage: 'Only the person who is signed in can confirm. The action was not carried out.',
  confirmationExpiredTitle: 'This confirmation is no longer valid',
  confirmationExpiredMessage:
    'It has expired or was already used. Check whether the action was completed before you start it again.',

  signingNotEligibleTitle: 'Your account cannot sign this document',
  signingNotEligibleMessage:
    'To sign, you need a verified UAE PASS account with an Emirates ID. Some documents also need an account that is verified by face or fingerprint. Upgrade your account in the UAE PASS app, then sign out and sign in again.',
};
