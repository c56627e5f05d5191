/** The command that runs a script on one key. */
export function script(source: string, key: string, ...values: (string | number)[]): string[] {
  return ['EVAL', source, '1', key, ...values.map(String)];
}

/** Takes a value that is the caller's alone, and a lifetime. Gives 1 to the first caller, however often it asks. */
export const SET_ONCE = `
if redis.call('GET', KEYS[1]) == ARGV[1] then return 1 end
return redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2], 'NX') and 1 or 0`;
