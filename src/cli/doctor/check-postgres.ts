import type { Runtime } from '../../middleware/setup/runtime.js';
import type { UaePassError } from '../../protocol/error.js';
import { PostgresConnection } from '../../session/postgres/connection.js';
import { PING, TABLE } from '../../session/postgres/sql.js';
import { fail, type Finding, ok, warn } from './finding.js';

interface Report {
  version: string;
  table: string;
  unlogged: boolean;
  fsync: string;
  synchronousCommit: string;
  synchronousStandbys: string;
  replicas: number;
}

const REPORT = `
SELECT split_part(current_setting('server_version'), ' ', 1) AS version,
  format('%s.%s', relnamespace::regnamespace, relname) AS table,
  relpersistence <> 'p' AS unlogged,
  current_setting('fsync') AS fsync,
  current_setting('synchronous_commit') AS "synchronousCommit",
  current_setting('synchronous_standby_names') AS "synchronousStandbys",
  (SELECT count(*)::int FROM pg_stat_replication) AS replicas
FROM pg_class WHERE oid = '${TABLE}'::regclass`;

/** Like any first use, this creates the table if it is missing. */
export async function* checkPostgres({ settings }: Runtime): AsyncGenerator<Finding> {
  if (!settings.postgres) return;
  const connection = new PostgresConnection(settings.postgres);
  try {
    await connection.query(PING);
    yield ok('PostgreSQL takes writes, and allows all that sign-in and sign-out need.');
    const reports = await connection.query<Report>(REPORT).catch(() => []);
    yield* reports[0]
      ? findingsOf(reports[0])
      : [warn('PostgreSQL does not show its settings, so what a crash or a failover could undo is unknown.')];
  } catch (error) {
    const { message } = error as UaePassError;
    yield fail(`${message} ${advise(message)}`.trim());
  } finally {
    connection.close();
  }
}

function* findingsOf(report: Report): Generator<Finding> {
  const { version, table, unlogged, fsync, synchronousCommit, synchronousStandbys, replicas } = report;
  yield ok(`Sessions are in the table ${table}, on PostgreSQL ${version}.`);
  if (unlogged) {
    yield warn(
      `The table is unlogged, so a crash or a failover would empty it. Run: ALTER TABLE ${table} SET LOGGED;`,
    );
  }
  for (const [name, value] of Object.entries({ fsync, synchronous_commit: synchronousCommit })) {
    if (value === 'off')
      yield warn(`PostgreSQL has ${name} off, so a crash could undo a sign-out. Turn it on.`);
  }
  const waitsForStandby = synchronousStandbys !== '' && !['off', 'local'].includes(synchronousCommit);
  if (replicas > 0 && !waitsForStandby) {
    yield warn(
      'PostgreSQL has a replica but does not wait for it, so a failover to it could undo a sign-out. To prevent that, set synchronous_standby_names, with synchronous_commit on.',
    );
  }
  if (replicas === 0 && waitsForStandby) {
    yield fail(
      'PostgreSQL waits for a standby, and none is connected, so sign-in and sign-out would fail. Start the standby, or clear synchronous_standby_names.',
    );
  }
}

function advise(message: string): string {
  if (message.includes(TABLE)) return ''; // The message has the SQL.
  if (message.includes('read-only')) return 'Name the primary in SESSION_POSTGRES_URL.';
  if (/CERT|SIGNATURE/.test(message)) {
    return "Name the host that is on the server's certificate, and its authority in sslrootcert or NODE_EXTRA_CA_CERTS.";
  }
  return 'Check that it is running, and check SESSION_POSTGRES_URL.';
}
