import { expect, test } from 'vitest';
import { FORMAT_VERSION } from '../../src/store/store.js';

/** What every Store must do. `setUp` gives a function that opens one and the same store each time. */
export function storeContract(setUp) {
  test('commits apply in order, keep their spaces apart, and outlast the process', async () => {
    const open = await setUp();
    const store = await open();
    await Promise.all([
      store.commit([
        { space: 'rows', key: 'a', value: '1' },
        { space: 'rows', key: 'b/1.2', value: '"\\u0000ÿ"' },
      ]),
      store.commit([
        { space: 'rows', key: 'a', value: undefined },
        { space: 'alarms', key: 'a', value: '2' },
      ]),
    ]);
    await store.close();
    const again = await open();
    expect([[...(await again.read('rows'))], [...(await again.read('alarms'))]]).toEqual([
      [['b/1.2', '"\\u0000ÿ"']],
      [['a', '2']],
    ]);
    await again.close();
  });

  test('a commit that fails leaves nothing behind, and the next one works', async () => {
    const store = await (await setUp())();
    const write = (key) => ({ space: 'rows', key, value: '1' });
    const refused = await store.commit([write('a'), write('b'.repeat(3000))]).then(
      () => false,
      () => true,
    );
    await store.commit([write('c'.repeat(1900))]);
    // A store may take the long key, but never the short one alone.
    expect((await store.read('rows')).size).toBe(refused ? 1 : 3);
    await store.close();
  });

  test('a new store has the format version, and a newer one is refused', async () => {
    const open = await setUp();
    const store = await open();
    expect((await store.read('meta')).get('format')).toBe(String(FORMAT_VERSION));
    await store.commit([{ space: 'meta', key: 'format', value: String(FORMAT_VERSION + 1) }]);
    await store.close();
    await expect(open()).rejects.toThrow(/newer format/);
  });
}
