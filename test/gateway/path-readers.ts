// How real servers read a path, written apart from the gateway's own code so that it can judge that code.
import { posix } from 'node:path';
import { unescape } from 'node:querystring';
import fc from 'fast-check';

const withoutParameters = (path) => path.replace(/;[^/]*/g, '');
const withSlashes = (path) => path.replaceAll('\\', '/');
const beforeHash = (path) => path.split('#')[0];
const asUrl = (path) => URL.parse(path, 'http://app')?.pathname ?? path;
const lowerCase = (path) => path.toLowerCase();

const READERS = {
  raw: [],
  express: [lowerCase],
  wsgi: [unescape],
  nginx: [beforeHash, unescape, posix.normalize],
  tomcat: [withoutParameters, unescape, posix.normalize],
  decodesFirst: [unescape, withoutParameters, posix.normalize],
  iis: [unescape, unescape, withSlashes, posix.normalize, lowerCase],
  urlParser: [asUrl],
  urlParserThatDecodes: [asUrl, unescape],
  behindAnotherProxy: [unescape, asUrl, unescape, posix.normalize],
  rails: [posix.normalize, (path) => path.replace(/\.\w+$/, '')],
};

/** The highest level that `rules`, such as `{ '/': 1, '/admin': 3 }`, ask for any server's reading of the path. */
export function levelNeeded(path, rules) {
  const longestFirst = Object.keys(rules).sort((a, b) => b.length - a.length);
  const levels = Object.values(READERS).map((steps) => {
    const read = `${steps.reduce((text, step) => step(text), path)}/`;
    return rules[longestFirst.find((prefix) => read.startsWith(`${prefix}/`)) ?? '/'];
  });
  return Math.max(...levels);
}

const encoded = (text, percent = '%') => percent + text.charCodeAt(0).toString(16) + text.slice(1);
const often = (usual, ...others) =>
  fc.oneof(
    { weight: 3, arbitrary: fc.constant(usual) },
    { weight: 2, arbitrary: fc.constantFrom(...others) },
  );

/** Paths made of `names`, with the spellings that servers disagree on. */
export function spellingsOf(names) {
  const name = fc
    .constantFrom(...names)
    .chain((text) => often(text, text.toUpperCase(), encoded(text), encoded(text, '%25'), `%09${text}`));
  const odd = fc.constantFrom('', '.', '..', '%2e%2e', '.%2E', '%252e%252e', '.%09.');
  const segment = fc.tuple(
    often('/', '//', '\\', '%2f', '%5C', '%252f', '/\\'),
    fc.oneof({ weight: 4, arbitrary: name }, { weight: 1, arbitrary: odd }),
    often('', ';', ';a%2fb', '%3ba', '.json', '#', '%23', '%3f', '%20'),
  );
  return fc
    .array(segment, { minLength: 1, maxLength: 4 })
    .map((parts) => parts.flat().join('').replace(/^\/?/, '/'));
}
