// Copied into a project that has installed the package, and run there. It prints how a signature ended.
import { readFileSync } from 'node:fs';
import { uaePassClient } from 'express-uaepass';
import { signingClient } from 'express-uaepass/signing';
import { startSimulator } from 'express-uaepass/simulator';

const simulator = await startSimulator();
try {
  const returnUrl = 'http://localhost:3000/signed';
  const client = uaePassClient({ ...simulator.options, redirectUri: returnUrl });
  const { user } = await client.userInfo(simulator.issueToken('national'));
  const signing = signingClient(simulator.signing);
  const pdf = readFileSync('node_modules/express-uaepass/public/declaration.pdf');
  const { url, job } = await signing.start({ pdf, signer: user, returnUrl });
  await simulator.sign(url, { person: 'national' });
  console.log((await signing.collect(job)).status);
} catch (error) {
  console.log(error.message);
} finally {
  await simulator.close();
}
