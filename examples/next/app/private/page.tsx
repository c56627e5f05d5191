import { headers } from 'next/headers';
import { redirect } from 'next/navigation';
import { certificates } from '../../lib/certificates';
import { pageText } from '../../lib/text';
import { auth, signInOf } from '../../lib/uae-pass';
import { requestCertificate } from './actions';

export default async function PrivatePage() {
  const signIn = await signInOf(await headers());
  if (!signIn) redirect(auth().signInUrl({ returnTo: '/private' }));

  const { user } = signIn;
  const { language, text } = await pageText();
  return (
    <>
      <h1>{user.name[language] ?? user.name.en}</h1>
      <p>
        {text.requests} <output>{certificates.get(user.uuid) ?? 0}</output>
      </p>
      <form action={requestCertificate}>
        <button>{text.request}</button>
      </form>
      <div dangerouslySetInnerHTML={{ __html: auth().signOutButton({ language }) }} />
    </>
  );
}
