import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { cautionsFor } from '../../../src/cli/settings/cautions.js';
import { readConfig } from '../../../src/cli/settings/config.js';
import { readJson } from '../../../src/cli/text-file.js';
import { folderWith } from '../../support/cli.js';

const fileWith = (content, name = 'file') => join(folderWith({ [name]: content }), name);
const SVG = '<svg xmlns="http://www.w3.org/2000/svg"><path d="M0 0h1"/></svg>';
const PNG = readFileSync('docs/pages.png');

describe('a logo', () => {
  it.each([
    ['a PNG named .svg', PNG, 'logo.svg', '.png'],
    ['a PNG with no extension', PNG, 'logo', '.png'],
    ['an SVG named .png', SVG, 'logo.png', '.svg'],
    [
      "an editor's SVG",
      `\uFEFF<?xml version="1.0"?>\n<!-- <made> -->\n<!DOCTYPE svg>\n${SVG}`,
      'LOGO.SVG',
      '.svg',
    ],
    ['an SVG in UTF-16', Buffer.from(`\uFEFF${SVG}`, 'utf16le'), 'logo.svg', '.svg'],
  ])('is served as what it is: %s', (_title, content, name, type) => {
    const { logo, warnings } = readConfig({ UAEPASS_LOGO_FILE: fileWith(content, name) });
    expect({ type: logo.type, warnings }).toEqual({ type, warnings: [] });
  });

  it.each([
    ['is empty', ''],
    ['is a web page', `<!DOCTYPE html><html><body>${SVG}</body></html>`],
    ['needs xmlns', '<svg><path/></svg>'],
    ['is cut short', SVG.slice(0, -10)],
    ['is compressed', gzipSync(SVG)],
    ['is a Git LFS pointer', 'version https://git-lfs.example/spec/v1'],
    ['is not an SVG, PNG', '%PDF-1.7'],
  ])('is left out, with a warning, if it %s', (fault, content) => {
    const env = { UAEPASS_LOGO_FILE: fileWith(content, 'logo.svg') };
    const config = readConfig(env);
    expect({ logo: config.logo, cautions: cautionsFor(config, env) }).toEqual({
      logo: undefined,
      cautions: [expect.stringMatching(`^UAEPASS_LOGO_FILE is not shown: .*logo.svg ${fault}`)],
    });
  });

  it('may differ by colour, but one colour is not enough', () => {
    const black = { UAEPASS_LOGO_ON_BLACK_FILE: fileWith(SVG) };
    expect(readConfig({ ...black, UAEPASS_LOGO_ON_WHITE_FILE: fileWith(PNG) })).toMatchObject({
      logoOnBlack: { type: '.svg' },
      logoOnWhite: { type: '.png' },
    });
    expect(readConfig({ ...black, UAEPASS_LOGO_FILE: fileWith(PNG) }).logoOnBlack.type).toBe('.svg');
    expect(() => readConfig(black)).toThrow('UAEPASS_LOGO_ON_WHITE_FILE is required');
  });
});

it('reads a style sheet as text, and refuses a web page or a folder in its place', () => {
  const css = 'h1::after { content: "م" }';
  expect(readConfig({ STYLESHEET_FILE: fileWith(Buffer.from(`\uFEFF${css}`, 'utf16le')) }).stylesheet).toBe(
    css,
  );
  expect(() => readConfig({ STYLESHEET_FILE: fileWith('<html>') })).toThrow(
    /STYLESHEET_FILE .* is a web page/,
  );
  expect(() => readConfig({ STYLESHEET_FILE: folderWith() })).toThrow(/STYLESHEET_FILE .* is a folder/);
});

it.each([
  [' \n', 'is empty'],
  ['Here it is:\n```json\n{"a": "hunter2"}\n```', 'has a Markdown code fence'],
  ['<!doctype html><p>hunter2', 'is a web page'],
  ['{\\rtf1 hunter2}', 'is rich text'],
  ['["hunter2"]', 'is JSON, but not an object'],
  ['a: hunter2', 'is not JSON'],
  ['{\n"a": "http://hunter2,}",\n}', 'line 2 has a comma after the last item'],
  ['{\r\n// hunter2\r\n}', 'line 2 has a comment'],
  ['{“a”: “hunter2”}', 'line 1 has quotes other than straight'],
  ['{"a":\u200F"hunter2"}', 'line 1 has an invisible character'],
  ['{"a": "hunter2"، "b": 1}', 'line 1 has an Arabic comma'],
  ['{\n  a: "hunter2"}', 'line 2 has a key with no quotes'],
  ['{"a": "hunter2', 'may be cut short'],
  ['{\n"a": "hunter2"\n"b": 1}', 'is not valid JSON at line 3'],
])('says of the JSON file %j: %s', (content, cause) => {
  const read = () => readJson(fileWith(content));
  expect(read).toThrow(cause);
  expect(read).not.toThrow('hunter2');
});
