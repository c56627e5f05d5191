/*
 * Every statement stands alone: there is no open transaction, prepared statement or session setting, so a
 * transaction pooler may send each to any server connection. Each is safe to send again after a lost reply.
 */

export const TABLE = 'uaepass_store';

/**
 * A session has a sealed `value` and, once signed in, its `person` and the time of sign-in in `number`. Any other
 * row has a time or a count in `number`, and may have the names of the latest calls in `value`. A sealed session is
 * about the size at which PostgreSQL would move it to a second table, hence `toast_tuple_target`.
 */
export const CREATE_TABLE = `CREATE TABLE ${TABLE} (
  key text COLLATE "C" PRIMARY KEY,
  value text,
  number double precision,
  person text COLLATE "C",
  expires_at timestamptz NOT NULL
) WITH (toast_tuple_target = 4096);
CREATE INDEX ON ${TABLE} (person) WHERE person IS NOT NULL;
CREATE INDEX ON ${TABLE} (expires_at);`;

export const GRANT = `GRANT SELECT, INSERT, UPDATE, DELETE ON ${TABLE} TO your_user;`;

/** Unlike with `now()`, the planner cannot use the index on `expires_at` for this, which would read every live row. */
const LIVE = 'held.expires_at > clock_timestamp()';
/** Where a statement takes a lifetime, it is the second value. */
const EXPIRY = `clock_timestamp() + $2 * interval '1 millisecond'`;

/** Takes a list of keys. */
export const READ = `
SELECT key, value, number::text FROM ${TABLE} held WHERE key = ANY($1) AND ${LIVE}`;

/** Takes a key, a lifetime, the record, the time of sign-in and the person. */
export const CREATE = `
INSERT INTO ${TABLE} (key, expires_at, value, number, person) VALUES ($1, ${EXPIRY}, $3, $4, $5)
ON CONFLICT (key) DO UPDATE SET
  expires_at = excluded.expires_at, value = excluded.value, number = excluded.number, person = excluded.person`;

/** Takes a key, a lifetime, the record, and the record that must still be there or null. Gives a row if it wrote. */
export const UPDATE = `
UPDATE ${TABLE} held SET expires_at = ${EXPIRY}, value = $3
WHERE key = $1 AND ${LIVE} AND ($4::text IS NULL OR value IN ($3, $4))
RETURNING key`;

export const REMOVE = `DELETE FROM ${TABLE} WHERE key = $1`;

export const LIST_FOR = `
SELECT key, value FROM ${TABLE} held WHERE person = $1 AND ${LIVE} ORDER BY number, key`;

export const REMOVE_FOR = `DELETE FROM ${TABLE} WHERE person = $1`;

/** Takes a person, the key of their new session, and how many of their other sessions may stay. */
export const REMOVE_OLDEST = `
DELETE FROM ${TABLE} WHERE key = ANY(ARRAY(
  SELECT key FROM ${TABLE} held WHERE person = $1 AND key <> $2 AND ${LIVE} ORDER BY number DESC, key DESC OFFSET $3
))`;

/** Takes a key, a lifetime, the call's own name and the time. Gives a row to the first caller. */
export const USE_ONCE = `
INSERT INTO ${TABLE} AS held (key, expires_at, value, number) VALUES ($1, ${EXPIRY}, $3, $4)
ON CONFLICT (key) DO UPDATE SET expires_at = excluded.expires_at, value = $3, number = $4
WHERE NOT ${LIVE} OR held.value = $3
RETURNING key`;

/** Takes a key, a lifetime and a time, and lowers neither of the two. */
export const SET_TIME = `
INSERT INTO ${TABLE} AS held (key, expires_at, number) VALUES ($1, ${EXPIRY}, $3)
ON CONFLICT (key) DO UPDATE SET
  expires_at = greatest(held.expires_at, excluded.expires_at),
  number = CASE WHEN ${LIVE} THEN greatest(held.number, excluded.number) ELSE excluded.number END`;

/** Takes a key, a lifetime, a step and the call's own name. It uses `now()`, so that both cases see one time. */
export const COUNT = `
INSERT INTO ${TABLE} AS held (key, expires_at, number, value) VALUES ($1, ${EXPIRY}, greatest(0, $3::int), $4)
ON CONFLICT (key) DO UPDATE SET
  expires_at = CASE WHEN held.expires_at <= now() THEN excluded.expires_at ELSE held.expires_at END,
  number = CASE
    WHEN held.expires_at <= now() THEN excluded.number
    WHEN strpos(held.value, $4) > 0 THEN held.number
    ELSE greatest(0, held.number + $3)
  END,
  value = left(concat_ws(' ', $4, held.value), 1000)
RETURNING number::text`;

/** Takes the size of a batch. Processes that sweep at the same time take different rows. */
export const SWEEP = `
DELETE FROM ${TABLE} WHERE key = ANY(ARRAY(
  SELECT key FROM ${TABLE} WHERE expires_at <= now() ORDER BY expires_at LIMIT $1 FOR UPDATE SKIP LOCKED
))
RETURNING key`;

/** Needs every privilege that sessions need, and a server that takes writes, but stores nothing. */
export const PING = `
WITH inserted AS (INSERT INTO ${TABLE} SELECT * FROM ${TABLE} WHERE false),
  updated AS (UPDATE ${TABLE} SET value = value WHERE false)
DELETE FROM ${TABLE} WHERE false`;
