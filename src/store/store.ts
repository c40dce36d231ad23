/** The layout of what is stored. Raising it takes a migration, and a test that opens the older layout. */
export const FORMAT_VERSION = 1;

export const SPACES = ['meta', 'rows', 'alarms', 'outbox', 'log'] as const;
export type Space = (typeof SPACES)[number];

export interface Write {
  readonly space: Space;
  /** ASCII, at most 1,900 characters. */
  readonly key: string;
  /** JSON text; undefined removes the key. */
  readonly value: string | undefined;
}

export interface Store {
  read(space: Space): Promise<Map<string, string>>;
  /** All or nothing, in the order of the calls. It resolves once the writes are durable. */
  commit(writes: readonly Write[]): Promise<void>;
  close(): Promise<void>;
}

/** Stamps a new store with the format version, and refuses one that a later release wrote. */
export async function checkFormat(store: Store): Promise<void> {
  const format = (await store.read('meta')).get('format');
  if (format === undefined) await store.commit([{ space: 'meta', key: 'format', value: String(FORMAT_VERSION) }]);
  else if (!(Number(format) <= FORMAT_VERSION)) {
    throw new Error(`it has the newer format ${format}, and this release reads up to ${FORMAT_VERSION}`);
  }
}
