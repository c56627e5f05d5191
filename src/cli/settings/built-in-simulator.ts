import { readSettings } from '../../middleware/setup/settings.js';
import { redirectRulesOf } from '../../middleware/setup/site-settings.js';
import { type Simulator, startSimulator } from '../../simulator/index.js';
import { CLIENTS } from '../../simulator/options.js';
import { readConfig } from './config.js';
import type { Env } from './variables.js';

/** Checks the settings. If they call for the built-in simulator, starts it and adds it to them. */
export async function withSimulator(env: Env): Promise<{ env: Env; simulator?: Simulator }> {
  const { auth, signing, needsSimulator } = readConfig(env);
  if (!needsSimulator) return { env };

  const { clientId, clientSecret, faceClientId = '', faceClientSecret = '', baseUrl } = readSettings(auth);
  const { href, port } = new URL(baseUrl);
  // With PORT=0 the redirect URI is not known yet.
  const redirectUris =
    port === '0' ? undefined : [href.replace(/\/$/, '') + redirectRulesOf(auth).callbackPath];
  const registered = [
    { id: clientId, secret: clientSecret, redirectUris },
    { id: faceClientId, secret: faceClientSecret, redirectUris, face: true },
  ];
  const signer = { id: signing?.clientId ?? clientId, secret: signing?.clientSecret ?? clientSecret };
  const clients = [...registered, signer, CLIENTS.mobile].filter(
    ({ id }, index, all) => all.findIndex((other) => other.id === id) === index,
  );
  const simulator = await startSimulator({ clients });
  const face = { UAEPASS_FACE_CLIENT_ID: faceClientId, UAEPASS_FACE_CLIENT_SECRET: faceClientSecret };
  return { env: { ...env, ...face, UAEPASS_URL: simulator.url }, simulator };
}
