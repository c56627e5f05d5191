import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { APP, AUTH, PAGE_FILES, SIGNING } from '../src/cli/settings/variables.js';
import * as exported from '../src/index.js';

const read = (path) => readFileSync(path, 'utf8');
const pages = [
  'README.md',
  'SECURITY.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const anchorsIn = (path) =>
  read(path)
    .match(/(?<=^#+ ).*/gm)
    .map((title) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );

it('has no broken link', () => {
  const links = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!http)([^#)]*)#?([^)]*)\)/g)].map((match) => [page, match]),
  );
  expect(links.length).toBeGreaterThan(10);
  for (const [page, [link, file, anchor]] of links) {
    const target = file ? join(dirname(page), file) : page;
    expect(existsSync(target) && (!anchor || anchorsIn(target).includes(anchor)), `${page} ${link}`).toBe(
      true,
    );
  }
});

it('cites only tests that exist in the security table', () => {
  const citations = [...read('docs/security.md').matchAll(/`([\w/-]+)`: ((?:"[^"]+",? ?)+)/g)];
  expect(citations.length).toBeGreaterThan(40);
  for (const [, file, quoted] of citations) {
    for (const words of JSON.parse(`[${quoted}]`))
      expect(read(`test/${file}.test.ts`).includes(words), `${file}: ${words}`).toBe(true);
  }
});

it.each([
  ['src/protocol/error.ts', 'docs/problems.md'],
  ['src/services/error.ts', 'docs/services.md'],
])('lists every code of %s in %s', (source, page) => {
  const codes = read(source)
    .split('} as const')[0]
    .match(/(?<=^ {2})[a-z_]+(?=:)/gm);
  expect(codes.filter((code) => !read(page).includes(`\`${code}\``))).toEqual([]);
});

it('names every export, variable and warning in the manual', () => {
  const missingFrom = (page, names) => names.filter((name) => !new RegExp(`\`${name}[\`(]`).test(read(page)));
  const variables = Object.values({ ...AUTH, ...APP, ...PAGE_FILES })
    .concat(Object.values(SIGNING))
    .map(([name]) => name);
  const warnings = readdirSync('src', { recursive: true })
    .filter((file) => /^(middleware|session).*\.ts$/.test(file))
    .flatMap((file) => read(join('src', file)).match(/(?<=')UAEPASS_[A-Z_]+(?=')/g) ?? []);
  expect(warnings.length).toBeGreaterThan(0);
  expect({
    exports: missingFrom('docs/reference.md', Object.keys(exported)),
    variables: missingFrom('docs/reference.md', variables),
    warnings: missingFrom('docs/problems.md', warnings),
  }).toEqual({ exports: [], variables: [], warnings: [] });
});
