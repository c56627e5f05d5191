import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { createClient, type InValue, LibsqlError } from '@libsql/client';

const SCHEMA = [
  `CREATE TABLE IF NOT EXISTS accounts (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    username TEXT UNIQUE COLLATE NOCASE, -- An account made by sign-up has no username or password.
    password_hash TEXT,
    tries INTEGER NOT NULL DEFAULT 0,
    tries_end INTEGER NOT NULL DEFAULT 0,
    name_en TEXT,
    name_ar TEXT,
    verified_emirates_id TEXT, -- Never one that was only typed in. A person may have several accounts.
    email TEXT COLLATE NOCASE,
    email_verified INTEGER NOT NULL DEFAULT 0,
    mobile TEXT,
    mobile_verified INTEGER NOT NULL DEFAULT 0,
    uaepass_uuid TEXT UNIQUE -- The link: one person for an account, and one account for a person.
  ) STRICT`,
  `CREATE TABLE IF NOT EXISTS unlinked (
    uaepass_uuid TEXT NOT NULL,
    account_id INTEGER NOT NULL REFERENCES accounts (id),
    PRIMARY KEY (uaepass_uuid, account_id)
  ) STRICT`,
];

export interface Account {
  id: number;
  username: string | null;
  password_hash: string | null;
  tries: number;
  name_en: string | null;
  name_ar: string | null;
  verified_emirates_id: string | null;
  email: string | null;
  uaepass_uuid: string | null;
}

export interface Database {
  /** Runs the statements as one transaction, and gives the rows of the last. `:name` stands for a value. */
  query(sql: string | string[], values?: Record<string, InValue | undefined>): Promise<Account[]>;
  close(): void;
}

export async function openDatabase(file: string, { busyMs = 5000 } = {}): Promise<Database> {
  mkdirSync(dirname(file), { recursive: true });
  // With WAL and a time to wait for the lock, several processes can share the file.
  const client = createClient({ url: pathToFileURL(file).href, timeout: busyMs });
  const useWal = (): Promise<unknown> => client.execute('PRAGMA journal_mode = WAL');
  // This one does not wait for the lock, which another process holds if both are making the file.
  await useWal().catch(async () => {
    client.reconnect();
    await setTimeout(500);
    await useWal();
  });

  const query: Database['query'] = async (sql, values = {}) => {
    const args = Object.fromEntries(Object.entries(values).map(([name, value]) => [name, value ?? null]));
    const statements = [sql].flat().map((one) => ({ sql: one, args }));
    const mode = statements.every((one) => one.sql.startsWith('SELECT')) ? 'deferred' : 'write';
    try {
      // Not transaction(): two of those that overlap in one process fail or stall.
      const results = await client.batch(statements, mode);
      return (results.at(-1)?.rows ?? []) as unknown as Account[];
    } catch (error) {
      // A connection that has given up waiting can no longer be trusted to store a write.
      if (error instanceof LibsqlError && error.code.startsWith('SQLITE_BUSY')) client.reconnect();
      throw error;
    }
  };
  await query(SCHEMA);
  return { query, close: () => client.close() };
}
