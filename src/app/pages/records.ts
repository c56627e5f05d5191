import type { RequestHandler } from 'express';
import { rateLimit } from 'express-rate-limit';
import { markup } from '../../html/markup.js';
import { rows } from '../../html/parts.js';
import { type Individual, ServiceError } from '../../services/index.js';
import type { Registry } from '../config.js';
import { formatDay, maskEmiratesId } from '../format.js';
import { requestIdOf } from '../../server/logging.js';
import type { Site } from '../site.js';
import { showProblem } from './problems.js';
import { signedInOn } from './profile.js';

/** Only these are asked for: a whole record carries a photo, and more than the page needs to know. */
const SHOWN = ['name', 'birthDate', 'active'];

/** Everyone shares the client's 60 calls a minute and 10,000 a day, so one person may not spend them. */
export function limitLookups(site: Site): RequestHandler {
  return rateLimit({
    windowMs: 10 * 60_000,
    limit: 20,
    legacyHeaders: false,
    standardHeaders: true, // For Retry-After.
    validate: false,
    keyGenerator: (req) => signedInOn(req).user.uuid,
    handler(req, res) {
      const entry = { type: 'refusal', code: 'rate_limited', requestId: requestIdOf(res) };
      site.logger.warn({ ...entry, uuid: signedInOn(req).user.uuid }, 'refusal');
      showProblem(site, req, res.status(429), { topic: 'tooManyLookups', path: '/records' });
    },
  });
}

/** The person's own OpenSPP record. Nothing in the request chooses it: only the verified ID in the session. */
export function showRecord(site: Site, { service, idSystem }: Registry): RequestHandler {
  return async (req, res) => {
    const { uuid, emiratesId } = signedInOn(req).user;
    const log = site.logger.child({ requestId: requestIdOf(res), uuid });
    const problem = (status: number, topic: 'noEmiratesId' | 'noRecord' | 'registryDown'): void =>
      showProblem(site, req, res.status(status), { topic, path: '/records' });

    if (!emiratesId) {
      log.info({ type: 'refusal', code: 'no_emirates_id' }, 'refusal');
      return problem(403, 'noEmiratesId');
    }
    let record: Individual | undefined;
    try {
      record = await service.getIndividual({ system: idSystem, value: emiratesId }, { fields: SHOWN });
    } catch (error) {
      if (!(error instanceof ServiceError)) throw error;
      const { code, message, hint, requestId: serviceRequestId, retryAt } = error;
      log.error({ type: 'error', code, message, hint, serviceRequestId, retryAt }, 'error');
      res.setHeader('Retry-After', Math.max(5, Math.ceil(((retryAt?.getTime() ?? 0) - Date.now()) / 1000)));
      return problem(503, 'registryDown');
    }
    log.info({ type: 'record_lookup', found: !!record }, 'record_lookup');
    if (!record) return problem(404, 'noRecord');

    const { name, birthDate, active } = record;
    site.show(req, res, (text, language) => {
      const details = rows([
        { label: text.name, value: [name?.given, name?.family].join(' ').trim() || name?.text },
        { label: text.emiratesId, value: maskEmiratesId(emiratesId), language: 'en' },
        { label: text.birthDate, value: birthDate && formatDay(birthDate, language) },
        {
          label: text.status,
          value: active === undefined ? undefined : active ? text.active : text.inactive,
        },
      ]);
      return { path: '/records', title: text.recordTitle, body: markup`<p>${text.recordLead}</p>${details}` };
    });
  };
}
