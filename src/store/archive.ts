// All that a store holds, as one JSON document.
import { FORMAT_VERSION, SPACES, type Space, type Store, type Write } from './store.js';

export interface Archive {
  readonly dismand: number;
  readonly spaces: Partial<Record<Space, Record<string, unknown>>>;
}

export async function toArchive(read: Store['read']): Promise<Archive> {
  const spaces: Archive['spaces'] = {};
  for (const space of SPACES)
    spaces[space] = Object.fromEntries([...(await read(space))].map(([key, value]) => [key, JSON.parse(value)]));
  if (spaces.meta?.format === undefined) throw new Error('there is no data of dismand there');
  return { dismand: Number(spaces.meta.format), spaces };
}

export function parseArchive(text: string): Archive {
  let archive: Partial<Archive> | null = null;
  try {
    archive = JSON.parse(text.replace(/^\ufeff/, ''));
  } catch {
    // JSON's own error quotes the text, which holds secrets.
  }
  if (typeof archive?.dismand !== 'number' || typeof archive.spaces?.rows !== 'object' || !archive.spaces.rows)
    throw new Error('the file is not a whole export of dismand');
  if (archive.dismand > FORMAT_VERSION) throw new Error(`the export has the newer format ${archive.dismand}`);
  return archive as Archive;
}

/** In one commit, in which the `amendments` overrule the archive. */
export async function restoreArchive(
  store: Store,
  { spaces }: Archive,
  replace: boolean,
  amendments: readonly Write[] = [],
): Promise<void> {
  if (!replace && (await store.read('rows')).size > 0)
    throw new Error('the store holds rows already; add --replace to overwrite them');
  const writes: Write[] = [];
  for (const space of SPACES) {
    for (const key of (await store.read(space)).keys()) writes.push({ space, key, value: undefined });
    for (const [key, value] of Object.entries(spaces[space] ?? {}))
      writes.push({ space, key, value: JSON.stringify(value) });
  }
  writes.push(...amendments, { space: 'meta', key: 'format', value: String(FORMAT_VERSION) });
  await (store.replace ? store.replace(writes) : store.commit(writes));
}
