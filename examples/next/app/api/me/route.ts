import { signInOf } from '../../../lib/uae-pass';

const headers = { 'Cache-Control': 'no-store' };

export async function GET(request: Request) {
  const signIn = await signInOf(request);
  if (!signIn) return Response.json({ error: 'sign_in_required' }, { status: 401, headers });
  return Response.json({ uuid: signIn.user.uuid, session: signIn.session }, { headers });
}
