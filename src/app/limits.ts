import type { RequestHandler } from 'express';

export const MAX_BODY_BYTES = 16 * 1024;
const MAX_URL_LENGTH = 8 * 1024;

/** Refuses what is too large before any work is done on it. */
export const limitSizes: RequestHandler = (req, res, next) => {
  const tooLarge = Number(req.headers['content-length']) > MAX_BODY_BYTES;
  if (!tooLarge && req.url.length <= MAX_URL_LENGTH) return next();
  res.set('Connection', 'close').type('text');
  if (tooLarge) res.status(413).send(`The request body is over ${MAX_BODY_BYTES} bytes.`);
  else res.status(414).send(`The URL is over ${MAX_URL_LENGTH} characters.`);
};
