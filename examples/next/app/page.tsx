import Link from 'next/link';
import { pageText } from '../lib/text';

export default async function HomePage() {
  const { text } = await pageText();
  return (
    <>
      <h1>{text.title}</h1>
      <Link href="/private">{text.open}</Link>
    </>
  );
}
