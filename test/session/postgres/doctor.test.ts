import { expect, it } from 'vitest';
import { checkPostgres } from '../../../src/cli/doctor/check-postgres.js';
import { SECRET } from '../../support/apps.js';
import { runCli } from '../../support/cli.js';
import { freePort } from '../../support/free-port.js';
import { describeWith } from '../../support/programs.js';
import {
  eventually,
  setForTest,
  suitePostgres,
  testPostgres,
  testUser,
} from '../../support/test-postgres.js';
import { certificate } from '../../support/tls.js';

/** What `doctor` says, a finding a line. */
async function doctorOn(postgres) {
  const lines = [];
  for await (const { level, text } of checkPostgres({ settings: { postgres } }))
    lines.push(`${level} ${text}`);
  return lines.join('\n');
}

describeWith(['postgres', 'openssl'], 'doctor on PostgreSQL', () => {
  const postgres = suitePostgres({ durable: true });

  it('passes a sound server, and says where the table is', async () => {
    expect(await doctorOn(postgres.url)).toMatch(
      /^ok PostgreSQL takes writes.*\nok Sessions are in the table public\.uaepass_store, on PostgreSQL [\d.]+$/,
    );
  });

  it('names the cause when it cannot connect, and never the password', async () => {
    const url = await testUser(postgres, 'with_password', "PASSWORD 'p@ss'");
    const causes = {
      ECONNREFUSED: url.replace(postgres.port, await freePort()),
      'the user or the password is wrong': url.replace('@', ':hunter@'),
      'asks for a password': url,
      'the database does not exist': `${postgres.url}_other`,
      'does not offer': `${postgres.url}?sslmode=verify-full`,
      ENOENT: `${postgres.url}?sslrootcert=${postgres.folder}/absent.pem`,
      'CREATE TABLE uaepass_store': url.replace('@', ':p%40ss@'),
    };
    for (const [cause, wrong] of Object.entries(causes)) {
      const said = await doctorOn(wrong);
      expect(said).toMatch(new RegExp(`^FAIL PostgreSQL failed: .*${cause}`));
      expect(said).not.toMatch(/hunter|p@ss/);
    }
  });

  it.each([
    ['default_transaction_read_only', 'on', /^FAIL .*read-only.*Name the primary/],
    ['synchronous_commit', 'off', /\nwarn .*synchronous_commit off, so a crash could undo a sign-out/],
    ['fsync', 'off', /\nwarn .*fsync off/],
    ['synchronous_standby_names', 'absent', /\nFAIL .*waits for a standby, and none is connected/],
  ])('reports %s = %s', async (name, value, expected) => {
    await doctorOn(postgres.url);
    await setForTest(postgres, name, value);
    expect(await doctorOn(postgres.url)).toMatch(expected);
  });

  it('warns of an unlogged table', async () => {
    await doctorOn(postgres.url);
    await postgres.query('ALTER TABLE uaepass_store SET UNLOGGED');
    expect(await doctorOn(postgres.url)).toMatch(/\nwarn The table is unlogged/);
  });

  it('warns an ordinary user of a replica that is not waited for, and no longer once it is', async () => {
    const url = await testUser(postgres, 'portal');
    await postgres.query('GRANT CREATE ON SCHEMA public TO portal');
    await testPostgres({ standbyOf: postgres });
    await eventually(async () => expect(await doctorOn(url)).toMatch(/\nwarn .*failover to it could undo/));
    await setForTest(postgres, 'synchronous_standby_names', '*');
    expect(await doctorOn(url)).not.toMatch(/warn|FAIL/);
  });

  it('connects with TLS to a server that it trusts, and to no other', async () => {
    const { key, cert, certFile } = certificate();
    const secure = await testPostgres({
      settings: { ssl: 'on' },
      files: { 'server.key': key, 'server.crt': cert },
    });
    const url = `${secure.url.replace('127.0.0.1', 'localhost')}?sslmode=verify-full`;
    expect(await doctorOn(url)).toMatch(/^FAIL .*SELF_SIGNED_CERT.*sslrootcert/);

    const env = { SESSION_POSTGRES_URL: `${url}&sslrootcert=${certFile}`, SESSION_SECRET: SECRET };
    const { code, stdout } = await runCli(['doctor'], { env });
    expect({ code, stdout }).toEqual({ code: 0, stdout: expect.stringContaining('PostgreSQL takes writes') });
  });
});
