import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  chownSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { freePort } from './free-port.js';

/** Debian keeps the server's programs off the path, in a folder for each version. */
const VERSIONS = '/usr/lib/postgresql';
const folders = [
  ...(process.env.PATH ?? '').split(delimiter),
  ...(existsSync(VERSIONS) ? readdirSync(VERSIONS) : []).map((version) => join(VERSIONS, version, 'bin')),
  '/usr/sbin',
];
export const postgresProgram = (name) => folders.map((folder) => join(folder, name)).find(existsSync);

/** PostgreSQL and PgBouncer refuse to run as root, so root runs them as `nobody`. */
const OWNER = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : undefined;
const AS_OWNER = { ...OWNER, cwd: '/', env: { LC_ALL: 'C' } };
const give = (path) => OWNER && chownSync(path, OWNER.uid, OWNER.gid);
const runProgram = (name, args) => promisify(execFile)(postgresProgram(name), args.map(String), AS_OWNER);

function ownFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'uaepass-postgres-'));
  give(folder);
  return folder;
}

async function startProgram(name, args, ready) {
  const child = spawn(postgresProgram(name), args.map(String), AS_OWNER);
  const quit = () => child.kill('SIGQUIT');
  process.setMaxListeners(0).once('exit', quit);
  child.once('exit', () => process.off('exit', quit));
  let output = '';
  await new Promise((resolve, reject) => {
    child.stderr.on('data', function look(chunk) {
      if (ready.test((output += chunk))) resolve(child.stderr.off('data', look).resume());
    });
    child.once('error', reject).once('exit', () => reject(new Error(`${name} stopped: ${output}`)));
  });
  return child;
}

/** The state of a process and its parent's id, or nothing once it is gone. */
function statOf(pid) {
  try {
    return readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ');
  } catch {
    return [];
  }
}

/** Each connection is a process, in a process group of its own. The server stops first, so that it starts no more. */
function signalAll(server, signal) {
  if (!server.kill('SIGSTOP')) return [];
  const children = readdirSync('/proc').filter((pid) => statOf(pid)[1] === String(server.pid));
  for (const pid of children) process.kill(Number(pid), signal);
  server.kill(signal);
  return children;
}

/**
 * A PostgreSQL of our own, which keeps its data across `kill()` and `start()`. Call `stop()` when done. Its `url`
 * is a superuser's, and the user `with_password` needs one. `files` are put in its data folder, and `standbyOf`
 * makes it a standby of another. Unless it is `durable`, it does not wait for the disk.
 */
export async function startPostgres({ settings, durable = false, files, standbyOf } = {}) {
  const [port, folder] = [await freePort(), ownFolder()];
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
  await (standbyOf
    ? runProgram('pg_basebackup', ['-D', folder, '-d', standbyOf.url, '-R', '--no-sync', '-c', 'fast'])
    : runProgram('initdb', ['-D', folder, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-sync']));
  const rules = ['all with_password all scram-sha-256', 'all,replication all all trust'];
  const hba = rules.map((rule) => `host ${rule}\n`).join('') + 'local all all trust\n';
  for (const [name, content] of Object.entries({ 'pg_hba.conf': hba, ...files })) {
    writeFileSync(join(folder, name), content, { mode: 0o600 });
    give(join(folder, name));
  }
  const all = { ...(!durable && { fsync: 'off' }), dynamic_shared_memory_type: 'mmap', ...settings };
  const args = ['-D', folder, '-h', '127.0.0.1', '-p', port, '-k', folder];
  for (const [name, value] of Object.entries(all)) args.push('-c', `${name}=${value}`);
  let server;

  const postgres = {
    url,
    port,
    folder,
    async start() {
      server = await startProgram('postgres', args, /ready to accept/);
    },
    async kill() {
      const children = signalAll(server, 'SIGKILL');
      await once(server, 'exit');
      while (children.some((pid) => (statOf(pid)[0] ?? 'Z') !== 'Z')) await delay(10);
    },
    freeze: () => void signalAll(server, 'SIGSTOP'),
    thaw: () => void signalAll(server, 'SIGCONT'),
    /** Gives the rows. */
    async query(text, values) {
      const { Client } = await import('pg');
      const client = new Client(url).on('error', () => {});
      await client.connect();
      return client
        .query(text, values)
        .then(({ rows }) => rows)
        .finally(() => client.end());
    },
    /** Changes a setting for the whole server, or resets it, and waits until it holds. */
    async set(name, value) {
      const loadedAt = async () => (await postgres.query('SELECT pg_conf_load_time()::text AS at'))[0].at;
      const before = await loadedAt();
      await postgres.query(`ALTER SYSTEM ${value ? `SET ${name} = '${value}'` : `RESET ${name}`}`);
      server.kill('SIGHUP');
      while ((await loadedAt()) === before) await delay(10);
    },
    /** Deletes every row that the store has written. */
    empty: () =>
      postgres.query(`DO $$ BEGIN DELETE FROM uaepass_store; EXCEPTION WHEN undefined_table THEN END $$`),
    /** What pg_dump gives, with a line for each value. */
    dump: async () => (await runProgram('pg_dump', ['--data-only', url])).stdout.replaceAll('\t', '\n'),
    async stop() {
      postgres.thaw();
      if (server.kill('SIGQUIT')) await once(server, 'exit');
      rmSync(folder, { recursive: true, force: true });
    },
  };
  await postgres.start();
  return postgres;
}

/** A PgBouncer in transaction mode, which shares two server connections among all its clients. */
export async function startPgBouncer(postgres) {
  const [port, folder] = [await freePort(), ownFolder()];
  const config = join(folder, 'pgbouncer.ini');
  const lines = [
    '[databases]',
    `postgres = host=127.0.0.1 port=${postgres.port} user=postgres`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = any',
    'pool_mode = transaction',
    'default_pool_size = 2',
    'server_round_robin = 1',
    'server_login_retry = 1',
    // Whatever a client leaves on a server connection is gone before its next statement.
    'server_reset_query_always = 1',
  ];
  writeFileSync(config, lines.join('\n'));
  give(config);
  const child = await startProgram('pgbouncer', [config], /process up/);
  return {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    async stop() {
      if (child.kill('SIGKILL')) await once(child, 'exit');
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
