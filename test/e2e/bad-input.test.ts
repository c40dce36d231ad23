import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { linesOf } from '../../src/cli/try/lines.js';
import { Lab } from '../support/lab.js';

test('a recording over 32 MiB is read in any order, and bad ones spoil no other', async () => {
  const lab = new Lab();
  const filler = Array.from({ length: 34_000 }, (_, row) => `1.3.6.1.4.1.9.${row}|4|${'x'.repeat(1000)}`);
  const status = (row, value) => `1.3.6.1.2.1.2.2.1.8.${row}|2|${value}`;
  const large = lab.file('large.snmprec', [status(2, 2), status(3, 2), ...filler, status(1, 2), status(3, 1)]);
  const bad = [
    `${large}.gone`,
    lab.file('binary', ['ab\0\0']),
    lab.file('prose', ['hello']),
    lab.file('flat', ['x'.repeat(2e6)]),
  ];
  const config = lab.file('c', ['alarm down', '  when ifOperStatus == down']);
  const { code, out } = await lab.dismand('try', config, ...[...bad, large].flatMap((file) => ['--recording', file]));
  for (const cause of [
    /gone: no such file/,
    /binary: it is not text/,
    /prose:1: it is neither/,
    /flat: a line is longer/,
  ])
    expect(out).toMatch(cause);
  expect([code, out.match(/down +large +\d/g)?.map((line) => line.at(-1))]).toEqual([1, ['1', '2']]);
}, 60_000);

test.each(['utf8', 'utf16le'])('lines in %s are whole wherever a piece ends', (encoding) => {
  const file = new Lab().file('lines', []);
  const lines = Array.from({ length: 200_000 }, () => 'é€');
  writeFileSync(file, `\ufeff${lines.join('\r\n')}`, encoding);
  expect([...linesOf(file)].join()).toBe(lines.join());
});

test.each([
  [['status', '-Zhush'], /unknown option '-Z'/],
  [['run', '--rediss=redis://:hush@127.0.0.1'], /'--rediss'; did you mean --redis\?/],
  [['run', '--redishush'], /'--redis…'/],
  [['redis://:hush@127.0.0.1'], /unknown command 'redis:…'/],
  [['run', '--log-level=redis://:hush@127.0.0.1'], /is invalid/],
  [['check', 'redis://:hush@127.0.0.1'], /cannot read/],
])('the command line %j shows no secret', async (words, expected) => {
  const { out } = await new Lab().dismand(...words);
  expect(out).toMatch(expected);
  expect(out).not.toMatch(/hush/);
});
