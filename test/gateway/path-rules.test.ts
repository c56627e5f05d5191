import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { hasDotSegment, looseSegments } from '../../src/gateway/path-spelling.js';
import { requirements } from '../../src/gateway/proxy/path-rules.js';
import { readProxySettings } from '../../src/gateway/proxy/settings.js';
import { levelNeeded, spellingsOf } from './path-readers.js';

const GATEWAY_UPSTREAM = 'http://127.0.0.1:8000';

/** Gives a function that says what a path needs: `public`, `signed-in`, the names of its rules, or `refused`. */
function judgeBy(GATEWAY_PATHS, basePath = '') {
  const { proxy } = readProxySettings({
    GATEWAY_UPSTREAM,
    GATEWAY_PATHS,
    BASE_URL: `https://a.example${basePath}`,
  });
  const requirementOf = requirements(proxy.rules, basePath);
  return (path) => {
    if (hasDotSegment(looseSegments(path))) return 'refused';
    return [requirementOf(path, looseSegments(path))].flat().toSorted().join('+') || 'signed-in';
  };
}

describe('the rule for a path', () => {
  const judge = judgeBy(
    ' /docs/ = public, /docs/staff=SOP2 ,/admin=sop3+nationals,/admin/help=public,/admin.css=public,/خدمات=no-visitors,',
  );
  const each = (expected, paths) => paths.map((path) => [path, expected]);

  it.each([
    ...each('public', [
      '/docs',
      '/docs/',
      '/docs/admin',
      '/docs/staffing',
      '/admin/help/a;b',
      '/admin.css',
      '/docs/%',
      '/docs/%ff',
    ]),
    ...each('signed-in', [
      '/',
      '/doc',
      '/DOCS',
      '/%64ocs',
      '//docs',
      '/docs;a',
      '/docs#',
      '/admins',
      '/admin-help',
      '/a/admin',
    ]),
    ...each('signed-in', ['/...', '/..a', '/a..', '/.well-known/a', '/a;..', '/%25252e%25252e/a']),
    ...each('sop2', [
      '/docs/staff',
      '/docs/STAFF',
      '/docs//staff',
      '/docs/;a/staff',
      '/docs/staff.json',
      '/docs/%5cstaff',
      '/docs/%C5%BFtaff',
    ]),
    ...each('nationals+sop3', [
      '/admin',
      '/admin/HELP',
      '/ADMIN/help',
      '/admin/help.json',
      '/%2561dmin',
      '/%u0061dmin',
      '/adm%C4%B0n',
    ]),
    ...each('nationals+sop3', [
      '/admin%00a',
      '/admin%20',
      '/admin.',
      '/admin::$DATA',
      '/ad%09min',
      '/%6%0a1dmin',
      '/;a%2fb/admin',
      '//host/admin',
    ]),
    ...each('no-visitors', [
      encodeURI('/خدمات/1'),
      encodeURI('/خدمات').toLowerCase(),
      Buffer.from('/خدمات').toString('latin1'),
    ]),
    ...each('refused', [
      '/.',
      '/a/..',
      '/a/./b',
      '/a/%2e%2E/b',
      '/a/.%252e/b',
      '/a%2f..%2fb',
      '/a\\..\\b',
      '/a/..;x/b',
      '/a/..#',
      '/a#/../b',
    ]),
    ...each('refused', [
      '/a/..%20/b',
      '/a/..%00',
      '/a/..%01',
      '/a/%2%0ae%2%0ae/b',
      '/a/.%09./b',
      '/a/%c0%ae%c0%ae/b',
      '/a/..%c0%afb',
      '/a/%u002e%u002e/b',
      '/a/%%32%65./b',
    ]),
  ])('%s is %s', (path, expected) => expect(judge(path)).toBe(expected));

  it.each(['/admin=sop3,/=public', '/portal/admin=sop3,/portal=public'])(
    'follows %s with or without the base path',
    (text) => {
      const paths = [
        '/portal/admin',
        '/admin',
        '/PORTAL/admin',
        '/portal//admin',
        '/portal/a',
        '/portal',
        '/',
      ];
      expect(paths.map(judgeBy(text, '/portal'))).toEqual([
        ...Array(4).fill('sop3'),
        ...Array(3).fill('public'),
      ]);
    },
  );

  it('does not take a path under the base path for one that has had it stripped', () => {
    const paths = ['/portal/portal/list', '/portal/list'];
    expect(paths.map(judgeBy('/portal/portal/list=public', '/portal'))).toEqual(['public', 'signed-in']);
  });

  it('is never weaker than for the path that some server would read, whatever the rules are', () => {
    const NAMES = ['public', 'signed-in', 'sop2', 'sop3'];
    const level = fc.nat(3);
    const prefixes = { '/': level, '/one': level, '/two': level, '/one/two': level, '/two/a/one': level };
    const paths = fc.array(spellingsOf(['one', 'two', 'a']), { minLength: 50, maxLength: 50 });
    const property = fc.property(fc.record(prefixes, { requiredKeys: ['/'] }), paths, (rules, spelt) => {
      const judged = judgeBy(
        Object.entries(rules)
          .map(([prefix, one]) => `${prefix}=${NAMES[one]}`)
          .join(),
      );
      const asked = (path) =>
        judged(path) === 'refused' ? 4 : NAMES.indexOf(judged(path).split('+').at(-1));
      expect(spelt.filter((path) => asked(path) < levelNeeded(path, rules))).toEqual([]);
    });
    fc.assert(property, { seed: 1971, numRuns: 200 });
  });
});

describe('the settings', () => {
  const messagesFor = (env) =>
    readProxySettings(env).problems.map(({ setting, message }) => `${setting} ${message}`);

  it.each([
    ...[
      'admin=sop3',
      '/admin',
      '/admin:sop3',
      '/a=public /b=sop2',
      '/a=public;/b=sop2',
      'https://a.example/a=sop2',
    ].map((text) => [text, 'a path, "=" and a rule']),
    ...[
      '/admin/*=sop3',
      '/users/:id=sop2',
      '/users/{id}=sop2',
      '/a?b=sop2',
      '//a=sop2',
      '/a%2fb=sop2',
      '/100%=sop2',
    ].map((text) => [text, 'must be plain']),
    ...['/a=sop4', '/a=', '/a=sop2+', '/a=optional', '/a=sop2 nationals'].map((text) => [
      text,
      'unknown rule',
    ]),
    ['/a/../b=sop2', 'no dot segment'],
    ['/a=public+sop2', 'combines with no other'],
    ['/a=public,/A/=sop2', 'has a rule already'],
  ])('refuses GATEWAY_PATHS=%s', (GATEWAY_PATHS, reason) => {
    expect(messagesFor({ GATEWAY_UPSTREAM, GATEWAY_PATHS })).toEqual([expect.stringContaining(reason)]);
    expect(readProxySettings({ GATEWAY_UPSTREAM, GATEWAY_PATHS }).proxy).toBeUndefined();
  });

  it.each([
    ['localhost:8000', "your app's address"],
    ['127.0.0.1:8000', "your app's address"],
    ['http://app:8000/portal', 'no path'],
    ['http://user:hunter2@app', 'no path, query or password'],
    ['http://localhost:3000', "gateway's own address"],
    ['https://permits.example', "gateway's own address"],
    [undefined, 'would guard nothing'],
  ])('refuses GATEWAY_UPSTREAM=%s', (upstream, reason) => {
    const messages = messagesFor({
      GATEWAY_UPSTREAM: upstream,
      GATEWAY_PATHS: '/a=sop2',
      BASE_URL: 'https://permits.example',
    });
    expect(messages).toEqual([expect.stringContaining(reason)]);
    expect(messages[0]).not.toContain('hunter2');
  });
});
