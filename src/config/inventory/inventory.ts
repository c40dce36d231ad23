// From the rows of an inventory to targets.
import { pauses } from '../../scheduler/pause.js';
import { quoted } from '../../smi/spelling.js';
import { messageOf } from '../../snmp/errors.js';
import type { Octets } from '../../snmp/value.js';
import { sessionNamed } from '../credentials.js';
import { declareDevice } from '../devices.js';
import { type Draft, derivedName } from '../draft.js';
import { besideFile } from '../files.js';
import { Line } from '../line.js';
import { readArguments } from '../rule-words.js';
import type { Access } from '../snmpcmd.js';
import { addAccess, addAddress } from '../target-rows.js';
import { asWindows1252, readTextFile } from '../text-file.js';
import { deviceOf, isIpv4Like, keysOf, wordsOf } from './columns.js';
import { readSheet, SheetError } from './sheet.js';

export const MAX_DEVICES = 100_000;

const NEAR_MISSES = { tag: 'tags', parents: 'parent', credential: 'credentials', hostname: 'name' };

interface Options {
  readonly path: string;
  readonly tags: readonly Octets[];
  readonly credentials?: string;
  readonly encoding?: string;
}

function optionsOf(line: Line): Options {
  const options: { tags: Octets[]; credentials?: string; encoding?: string } = { tags: [] };
  const [file, ...more] = readArguments(line, {
    '-C': (value) => Object.assign(options, { credentials: value() }),
    '-T': (value) => options.tags.push(...wordsOf(value())),
    '--encoding': (value) => Object.assign(options, { encoding: value() }),
  });
  if (!file || more.length > 0)
    throw new Error('write inventory [-C NAME] [-T TAG] FILE, with quotes around a path that has blanks');
  return { ...options, path: besideFile(line, file) };
}

function textOf({ path, encoding }: Options, line: Line, draft: Draft): string {
  if (/\.(xls[xmb]?|ods|numbers)$/i.test(path)) throw new Error(`${path} is a workbook; save it as CSV`);
  const { text, guessed } = readTextFile(path, encoding);
  if (text.trim() === '') throw new Error(`${path} is empty`);
  if (!guessed) return text;
  draft.warn(
    line,
    `${path} is not UTF-8, and was read as windows-1252; if that is wrong, name its code page with --encoding`,
  );
  return asWindows1252(text);
}

/** Devices with the same credentials share their rows. Undefined for those whose mistake has been told. */
function accessBy(name: string, line: Line, draft: Draft): Access | undefined {
  const key = name.toLowerCase();
  if (!draft.sharedAccess.has(key)) {
    draft.sharedAccess.set(key, undefined);
    const session = sessionNamed(name, draft);
    const from = draft.credentials.get(key)?.line ?? line;
    try {
      if (session) draft.sharedAccess.set(key, addAccess(from, draft, derivedName('shared', key), session));
    } catch (error) {
      draft.fail(from, messageOf(error));
    }
  }
  return draft.sharedAccess.get(key);
}

function readHeader(cells: readonly string[], line: Line, draft: Draft, { credentials }: Options): string[] {
  const keys = keysOf(cells);
  if (credentials === undefined && !keys.includes('credentials'))
    throw new Error('there is no column called credentials, and the inventory line has no -C NAME');
  for (const [typed, meant] of Object.entries(NEAR_MISSES)) {
    if (keys.includes(typed) && !keys.includes(meant))
      draft.warn(line, `the column ${quoted(typed)} is only a label; did you mean ${meant}?`, typed);
  }
  return keys;
}

function addRow(line: Line, keys: readonly string[], cells: readonly string[], draft: Draft, options: Options): void {
  const { device, credentials } = deviceOf(line, keys, cells, options.tags);
  const named = credentials || options.credentials;
  if (named === undefined) throw new Error('the credentials are empty, and the inventory line has no -C NAME');
  declareDevice(draft, device);
  draft.later(line, () => {
    const access = accessBy(named, line, draft);
    if (access) addAddress(line, draft, device, access);
  });
}

async function addRows(text: string, draft: Draft, options: Options): Promise<void> {
  const { headerRow, rows } = readSheet(text, 'address');
  const pause = pauses();
  let keys: string[] = [];
  let count = 0;
  for await (const { number, cells } of rows) {
    const line = new Line('', options.path, number);
    // Sorting a whole sheet moves its header down among the devices.
    if (number < headerRow && cells.some(isIpv4Like))
      throw new SheetError(number, `a device stands above the header, which is row ${headerRow}`);
    // Files that were joined repeat their header.
    const isHeaderAgain = keys.length > 0 && keys.every((key, at) => key === cells[at]?.toLowerCase());
    if (number < headerRow || isHeaderAgain) continue;
    if (number > headerRow && ++count > MAX_DEVICES)
      throw new SheetError(number, `an inventory has ${MAX_DEVICES} devices at most`);
    try {
      if (number === headerRow) keys = readHeader(cells, line, draft, options);
      else addRow(line, keys, cells, draft, options);
    } catch (error) {
      draft.fail(line, messageOf(error));
      if (number === headerRow || draft.isHopeless) return;
    }
    await pause();
  }
  // A failed export leaves such a file, and it would end every alarm.
  if (count === 0) throw new SheetError(headerRow, 'the inventory is empty: no device follows the header');
}

export async function readInventory(line: Line, draft: Draft): Promise<void> {
  const options = optionsOf(line);
  const { credentials, path } = options;
  if (credentials !== undefined) draft.later(line, () => void accessBy(credentials, line, draft));
  try {
    await addRows(textOf(options, line, draft), draft, options);
  } catch (error) {
    if (!(error instanceof SheetError)) throw error;
    draft.fail(new Line('', path, error.row), error.message);
  }
}
