// Writes the table of makers in docs/makers.md from rules/makers/. Run it after a build; with --check it only compares.
import { readFileSync, writeFileSync } from 'node:fs';
import { shippedFamilies } from '../dist/src/config/readings/shipped-readings.js';

const PAGE = new URL('../docs/makers.md', import.meta.url);
const READINGS = ['cpu', 'memory', 'temperature', 'part', 'light', 'peer', 'ups'];

function rowOf({ id, blocks }) {
  const [, maker] = /^# (.*)/.exec(readFileSync(new URL(`../rules/makers/${id}.conf`, import.meta.url), 'utf8'));
  const cells = READINGS.map((reading) => (blocks.some(({ name }) => name === reading) ? 'yes' : ''));
  return [maker.replace(/\.$/, ''), `[${id}](../rules/makers/${id}.conf)`, ...cells];
}

const heads = ['Maker', 'Family', ...READINGS.map((reading) => `\`${reading}\``)];
const rows = [
  heads,
  heads.map(() => '---'),
  ...shippedFamilies()
    .filter(({ device }) => device)
    .map(rowOf),
];
const table = rows.map((cells) => `| ${cells.join(' | ')} |\n`).join('');
const before = readFileSync(PAGE, 'utf8');
const after = before.replace(/^\| Maker \|.*\n(?:\|.*\n)*/m, () => table);
if (!process.argv.includes('--check')) writeFileSync(PAGE, after);
else if (after !== before) throw new Error('docs/makers.md is out of date; run node scripts/makers.mjs');
