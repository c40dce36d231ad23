/** The layout of what is stored. Raising it takes a migration, and a test that opens the older layout. */
export const FORMAT_VERSION = 3;

export const SPACES = ['meta', 'rows', 'alarms', 'outbox', 'log', 'history'] as const;
export type Space = (typeof SPACES)[number];

export interface Write {
  readonly space: Space;
  /** ASCII, at most 1,900 characters. */
  readonly key: string;
  /** JSON text; undefined removes the key. */
  readonly value: string | undefined;
}

/** For records that are numbered. These keys sort as their numbers do. */
export const serialKey = (serial: number): string => String(serial).padStart(16, '0');

export interface Store {
  read(space: Space): Promise<Map<string, string>>;
  /** All or nothing, in the order of the calls. It resolves once the writes are durable. */
  commit(writes: readonly Write[]): Promise<void>;
  /** A commit that replaces the state on purpose, where a store tells the two apart. */
  replace?(writes: readonly Write[]): Promise<void>;
  close(): Promise<void>;
}

export function refuseNewerFormat(format: string | undefined): void {
  if (format !== undefined && !(Number(format) <= FORMAT_VERSION))
    throw new Error(`it has the newer format ${format}, and this release reads up to ${FORMAT_VERSION}`);
}

/**
 * Refuses a store that a later release wrote, and stamps any other with this format. Each folder reads its own records
 * of the earlier formats. The stamp keeps an earlier release from misreading the new ones.
 */
export async function checkFormat(store: Store): Promise<void> {
  const format = (await store.read('meta')).get('format');
  refuseNewerFormat(format);
  if (Number(format) !== FORMAT_VERSION)
    await store.commit([{ space: 'meta', key: 'format', value: String(FORMAT_VERSION) }]);
}
