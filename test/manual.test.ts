import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { parseConfig } from '../src/config/load.js';

const MANUAL = readdirSync('docs')
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

const proseOf = (page) => readFileSync(page, 'utf8').replace(/^```.*?^```/gms, '');

/** As GitHub makes them from headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );

const linksOf = (page) =>
  [...proseOf(page).matchAll(/\]\((?!\w+:)([^)#\s]*)(?:#([^)\s]*))?\)/g)].map(([, path, anchor]) => ({
    file: path ? join(dirname(page), path) : page,
    anchor,
  }));

test.each(['README.md', ...MANUAL])('the links of %s lead somewhere', (page) => {
  const leads = ({ file, anchor }) => existsSync(file) && (anchor === undefined || anchorsOf(file).includes(anchor));
  expect(linksOf(page).filter((link) => !leads(link))).toEqual([]);
});

test('the README links to every page', () => {
  expect(linksOf('README.md').map(({ file }) => file)).toEqual(expect.arrayContaining(MANUAL));
});

test.each(['start', 'pings', 'traps', 'quiet', 'configuration', 'monitors', 'triggers', 'expressions', 'security'])(
  'the config lines of docs/%s.md have no mistake',
  async (name) => {
    const blocks = [...readFileSync(`docs/${name}.md`, 'utf8').matchAll(/^```conf\n(.*?)^```/gms)];
    expect(blocks).not.toHaveLength(0);
    for (const [, text] of blocks) await expect(parseConfig(text, name)).resolves.toBeDefined();
  },
);
