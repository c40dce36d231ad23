import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { RootDatabase } from 'lmdb';
import { claimFolder, folderError } from './data-folder.js';
import { lackOfRoom } from './disk.js';
import { loadLmdb } from './lmdb-addon.js';
import { checkLength, checkMagic, readApart } from './lmdb-damage.js';
import { muteCommitErrors } from './lmdb-quiet.js';
import { checkFormat, type Space, type Store, type Write } from './store.js';

const MAX_KEY_BYTES = 1900;
/** Address space only. lmdb keeps each map that it outgrows, and their pages all count as resident. */
const FIRST_MAP_BYTES = 1 << 28;

/** Returns the file's first bytes. Unless it only reads, it creates the file private if it is new. */
function peek(file: string, flags = 'a+'): Buffer {
  const fd = openSync(file, flags, 0o600);
  const head = Buffer.alloc(64);
  const size = readSync(fd, head, 0, head.length, 0);
  closeSync(fd);
  return head.subarray(0, size);
}

function readSpace(db: RootDatabase<string, string>, space: Space): Map<string, string> {
  const range = db.getRange({ start: `${space}/`, end: `${space}0` });
  return new Map(range.map(({ key, value }): [string, string] => [key.slice(space.length + 1), value]));
}

class LmdbStore implements Store {
  #lacksRoom = false;

  constructor(
    private readonly db: RootDatabase<string, string>,
    private readonly file: string,
    private readonly release: () => void,
  ) {}

  async read(space: Space): Promise<Map<string, string>> {
    return readSpace(this.db, space);
  }

  async commit(writes: readonly Write[]): Promise<void> {
    // A batch that throws half-way still commits its first half, so nothing in it may throw.
    if (writes.some(({ key }) => Buffer.byteLength(key) > MAX_KEY_BYTES)) {
      throw new Error(`a key is longer than ${MAX_KEY_BYTES} bytes`);
    }
    // A start needs only deletions and `meta`, and on a full disk those may still fit into free pages.
    if (this.#lacksRoom || writes.some(({ space, value }) => space !== 'meta' && value !== undefined)) {
      const lack = lackOfRoom(this.file, writes);
      this.#lacksRoom = lack !== undefined;
      if (lack) throw new Error(lack);
    }
    try {
      await this.db.batch(() => {
        for (const { space, key, value } of writes) {
          if (value === undefined) void this.db.remove(`${space}/${key}`);
          else void this.db.put(`${space}/${key}`, value);
        }
      });
    } catch (error) {
      // lmdb gives the cause as a second promise, which would end the process if nobody looked.
      await (error as { commitError?: Promise<void> }).commitError;
      throw error;
    }
  }

  async close(): Promise<void> {
    await this.db.close();
    this.release();
  }
}

export async function openLmdbStore(folder: string): Promise<Store> {
  const dir = resolve(folder);
  let undo = (): unknown => undefined;
  try {
    const { open } = loadLmdb();
    muteCommitErrors();
    const release = claimFolder(dir);
    undo = release;
    checkMagic(peek(join(dir, 'data.mdb')));
    peek(join(dir, 'lock.mdb'));
    // Without overlappingSync, a commit resolves only once it is on the disk.
    const options = {
      path: dir,
      noSubdir: false,
      encoding: 'string',
      overlappingSync: false,
      eventTurnBatching: false,
      mapSize: FIRST_MAP_BYTES,
    } as const;
    const db = open<string, string>(options);
    const store = new LmdbStore(db, join(dir, 'data.mdb'), release);
    undo = () => store.close();
    checkLength(db, dir);
    await checkFormat(store);
    return store;
  } catch (error) {
    await undo();
    throw folderError(folder, error);
  }
}

export function hasDataFile(folder: string): boolean {
  return Boolean(statSync(join(folder, 'data.mdb'), { throwIfNoEntry: false })?.size);
}

/** Reads a folder that a daemon may be using. All spaces come from one snapshot. */
export function readLmdbFolder(folder: string): Store['read'] {
  try {
    if (!hasDataFile(folder)) throw new Error('it holds no data of dismand');
    // A reader that cannot load it would pass for one that met damage.
    loadLmdb();
    checkMagic(peek(join(folder, 'data.mdb'), 'r'));
    const entries = readApart(resolve(folder));
    return async (space) =>
      new Map(
        entries
          .filter(([key]) => key.startsWith(`${space}/`))
          .map(([key, value]) => [key.slice(space.length + 1), value]),
      );
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EACCES')
      throw folderError(folder, new Error('it is not readable (permission denied)'));
    throw folderError(folder, error);
  }
}
