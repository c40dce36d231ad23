import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

/** A folder imports only from those before it. */
const ORDER =
  'package.ts base snmp smi round workers scheduler store tables agent fleet alarms delivery rules watch mibs config web daemon cli'.split(
    ' ',
  );
const FOR_WORKERS = ['package.ts', 'base', 'snmp', 'round', 'workers'];

const layerOf = (path) => (path.startsWith('src/') ? path.split('/')[1] : 'workers');

const files = ['src', 'workers']
  .flatMap((root) => readdirSync(root, { recursive: true }).map((name) => join(root, name)))
  .filter((file) => file.endsWith('.ts'));
const imports = new Map(
  files.map((file) => [
    file,
    [...readFileSync(file, 'utf8').matchAll(/(?:from |import\()'(\.[^']+)\.js'/g)].map(([, to]) =>
      join(dirname(file), `${to}.ts`),
    ),
  ]),
);

test('imports point one way', () => {
  const pairs = [...imports].flatMap(([from, list]) => list.map((to) => [from, to]));
  const isAllowed = ([from, to]) =>
    ORDER.slice(0, ORDER.indexOf(layerOf(from)) + 1).includes(layerOf(to)) &&
    (layerOf(from) !== 'workers' || FOR_WORKERS.includes(layerOf(to)));
  expect(pairs.length).toBeGreaterThan(500);
  expect(pairs.filter((pair) => !isAllowed(pair))).toEqual([]);
});

test('no files of a round import each other, not even for types', () => {
  const left = new Set(files.filter((file) => /^src\/(round|fleet|alarms|watch|mibs\/event)\//.test(file)));
  for (let size = 0; size !== left.size; ) {
    size = left.size;
    for (const file of left) if (!imports.get(file).some((to) => left.has(to))) left.delete(file);
  }
  expect([...left]).toEqual([]);
});

test('every export has a user', () => {
  const users = ['src', 'workers', 'test', 'bench', 'scripts']
    .flatMap((root) => readdirSync(root, { recursive: true }).map((name) => join(root, name)))
    .filter((file) => /\.(ts|mjs)$/.test(file))
    .map((file) => ({ file, words: new Set(readFileSync(file, 'utf8').match(/\w+/g)) }));
  const unused = files.flatMap((file) =>
    [...readFileSync(file, 'utf8').matchAll(/^export (?:async |abstract )?\w+\*? (\w+)/gm)]
      .filter(([, name]) => !users.some((user) => user.file !== file && user.words.has(name)))
      .map(([, name]) => `${file} ${name}`),
  );
  expect(unused).toEqual([]);
});
