import express from 'express';
import { auth } from '../../../lib/uae-pass';

export const config = { api: { bodyParser: false, externalResolver: true } };

export default express()
  .set('trust proxy', Number(process.env.TRUST_PROXY ?? 0)) // How many proxies are in front of Next.js.
  .use((req, res, next) => auth()(req, res, next));
