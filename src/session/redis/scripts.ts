/*
 * Each script touches one key, so it runs on a Cluster, even while that key's slot is moving. Each gives the
 * same answer when it is sent again after a lost reply.
 *
 * A full Redis refuses SET, but lets a script go on once it has written. So the scripts that must work then
 * begin their writes with PEXPIRE, which needs no memory.
 */

/** Takes the session's key, its time of sign-in and the list's least lifetime. Gives the list, oldest first. */
export const LIST = `
redis.call('ZADD', KEYS[1], ARGV[2], ARGV[1])
if redis.call('PTTL', KEYS[1]) < tonumber(ARGV[3]) then redis.call('PEXPIRE', KEYS[1], ARGV[3]) end
return redis.call('ZRANGE', KEYS[1], 0, -1)`;

/** Takes the record, its lifetime, and the record that must still be there or ''. */
export const UPDATE = `
local held = redis.call('GET', KEYS[1])
if held == ARGV[1] then return 1 end
if not held or (ARGV[3] ~= '' and held ~= ARGV[3]) then return 0 end
redis.call('PEXPIRE', KEYS[1], ARGV[2])
redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
return 1`;

/** Takes a time and a lifetime, and lowers neither. */
export const LATEST_TIME = `
local held = redis.call('GET', KEYS[1])
local ttl = string.format('%d', math.max(redis.call('PTTL', KEYS[1]), tonumber(ARGV[2])))
redis.call('PEXPIRE', KEYS[1], ttl)
redis.call('SET', KEYS[1], (tonumber(held) or 0) > tonumber(ARGV[1]) and held or ARGV[1], 'PX', ttl)`;

/**
 * Takes a step, a lifetime and the call's own id. The count is followed by the answers to the latest calls.
 * In a key's last millisecond, PTTL gives 0 but GET still gives the value. That count is over.
 */
export const COUNT = `
local left = redis.call('PTTL', KEYS[1])
local held = left ~= 0 and redis.call('GET', KEYS[1]) or '0'
local count, answers = string.match(held, '^(%d+)(.*)')
local given = string.match(answers, ' ' .. ARGV[3] .. '=(%d+)')
if given then return tonumber(given) end
count = math.max(0, count + ARGV[1])
local value = count .. string.sub(' ' .. ARGV[3] .. '=' .. count .. answers, 1, 2000)
redis.call('SET', KEYS[1], value, 'PX', left > 0 and left or ARGV[2])
return count`;
