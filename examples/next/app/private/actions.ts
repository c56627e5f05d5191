'use server';

import { revalidatePath } from 'next/cache';
import { headers } from 'next/headers';
import { redirect } from 'next/navigation';
import { certificates } from '../../lib/certificates';
import { auth, signInOf } from '../../lib/uae-pass';

export async function requestCertificate() {
  const signIn = await signInOf(await headers());
  if (!signIn) redirect(auth().signInUrl({ returnTo: '/private' }));

  const { uuid } = signIn.user;
  certificates.set(uuid, (certificates.get(uuid) ?? 0) + 1);
  revalidatePath('/private');
}
