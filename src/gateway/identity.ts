import type { User } from '../index.js';

/** A default nginx takes 4 kB of reply headers. The names of ours, and the other headers, need under 800 bytes. */
const VALUE_BYTES = 3200;
const EMAIL_BYTES = 512;

/** No header is ever left out of a check's reply: Caddy would give the app its placeholder's text, as one person. */
export const NOBODY = {
  'UaePass-Uuid': '',
  'UaePass-Level': '',
  'UaePass-Visitor': '',
  'UaePass-Name-En': '',
  'UaePass-Name-Ar': '',
  'UaePass-Email': '',
  'UaePass-Mobile': '',
  'UaePass-Nationality': '',
  'UaePass-Emirates-Id': '',
};

/** Who the person is, as headers of percent-encoded UTF-8. */
export function identityHeaders(user: User, shared: { emiratesId: boolean }): typeof NOBODY {
  const uuid = encodeURIComponent(user.uuid);
  const mobile = encodeURIComponent(user.mobile ?? '');
  const wholeEmail = encodeURIComponent(user.email ?? '');
  // Cut short, it might be someone else's.
  const email = wholeEmail.length > EMAIL_BYTES ? '' : wholeEmail;

  const room = VALUE_BYTES - uuid.length - mobile.length - email.length;
  const { en = '', ar = '' } = user.name;
  const arabic = encodeWithin(ar, Math.max(room / 2, room - encodeURIComponent(en).length));
  return {
    'UaePass-Uuid': uuid,
    'UaePass-Level': user.level,
    'UaePass-Visitor': String(user.isVisitor),
    'UaePass-Name-En': encodeWithin(en, room - arabic.length),
    'UaePass-Name-Ar': arabic,
    'UaePass-Email': email,
    'UaePass-Mobile': mobile,
    'UaePass-Nationality': user.nationality ?? '',
    'UaePass-Emirates-Id': (shared.emiratesId && user.emiratesId) || '',
  };
}

/** As many whole characters as fit, so that it still decodes. */
function encodeWithin(text: string, bytes: number): string {
  const whole = encodeURIComponent(text);
  if (whole.length <= bytes) return whole;
  let part = '';
  for (const character of text) {
    const longer = part + encodeURIComponent(character);
    if (longer.length > bytes) break;
    part = longer;
  }
  return part;
}
