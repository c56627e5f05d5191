// What the route table loads, the first time that somebody has no account.
export {
  chooseAccount,
  createAccount,
  goToForm,
  linkAccount,
  linkByCredentials,
  showAccountPage,
} from './routes.js';
export { matchOrAskForAccount } from './match.js';
