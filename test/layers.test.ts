import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

/** What each layer may import, besides itself, `snmp` and the package's own facts. */
const BELOW = {
  snmp: [],
  scheduler: [],
  contract: [],
  workers: ['contract'],
  store: ['scheduler', 'workers'],
  agent: ['scheduler', 'store'],
  mibs: ['agent', 'scheduler', 'store', 'contract'],
  config: ['mibs', 'agent', 'scheduler'],
  web: ['mibs', 'agent', 'scheduler', 'contract'],
};

const layerOf = (path) =>
  path.startsWith('src/') ? path.split('/')[1] : path.includes('contract') ? 'contract' : 'workers';

test('imports point one way', () => {
  const files = ['src', 'workers'].flatMap((root) =>
    readdirSync(root, { recursive: true }).map((name) => join(root, name)),
  );
  const imports = files
    .filter((file) => file.endsWith('.ts') && BELOW[layerOf(file)])
    .flatMap((file) =>
      [...readFileSync(file, 'utf8').matchAll(/(?:from |import\()'(\.[^']+)\.js'/g)].map(([, to]) => [
        file,
        join(dirname(file), `${to}.ts`),
      ]),
    );
  expect(imports.length).toBeGreaterThan(500);
  expect(
    imports.filter(
      ([from, to]) => ![layerOf(from), 'snmp', 'package.ts', ...BELOW[layerOf(from)]].includes(layerOf(to)),
    ),
  ).toEqual([]);
});
