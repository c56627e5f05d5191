// The password login that the examples take for granted.
import passport from 'passport';
import { Strategy } from 'passport-local';

passport.use(new Strategy((name, password, done) => done(null, password === 'not-a-real-one' && { name })));
passport.serializeUser((user, done) => done(null, user));
passport.deserializeUser<object>((user, done) => done(null, user));

export { passport };
export const secret = 'only-for-this-check';
