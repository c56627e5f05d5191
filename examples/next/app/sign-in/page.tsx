import { pageText } from '../../lib/text';
import { auth } from '../../lib/uae-pass';

export default async function SignInPage({ searchParams }: { searchParams: Promise<{ returnTo?: string }> }) {
  const { returnTo = '/private' } = await searchParams;
  const { language, text } = await pageText();
  return (
    <>
      <h1>{text.signIn}</h1>
      <div dangerouslySetInnerHTML={{ __html: auth().signInButton({ returnTo, language }) }} />
    </>
  );
}
