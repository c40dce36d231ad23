// From the rows of an inventory to targets.

import { pauses } from '../../scheduler/pause.js';
import { quoted } from '../../smi/spelling.js';
import { messageOf } from '../../snmp/errors.js';
import type { Octets } from '../../snmp/value.js';
import { type Draft, derivedName } from '../draft.js';
import { sessionNamed } from '../targets/credentials.js';
import { type Device, declareDevice, senderHosts } from '../targets/devices.js';
import type { Access } from '../targets/snmpcmd.js';
import { addAccess, addAddress } from '../targets/target-rows.js';
import { warnInBrief } from '../targets/target-warnings.js';
import { besideFile } from '../text/files.js';
import { Line } from '../text/line.js';
import { readArguments } from '../text/options.js';
import { asWindows1252, readTextFile } from '../text/text-file.js';
import { cellsOf, deviceOf, isIpv4Like, withoutPrefix, wordsOf } from './columns.js';
import { type ExportedRow, labelExport } from './export-labels.js';
import { type Header, headerOf } from './header.js';
import { SheetError, type SheetRow } from './records.js';
import { readSheet } from './sheet.js';

const MAX_DEVICES = 100_000;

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

function readHeader(cells: readonly string[], line: Line, draft: Draft, { credentials }: Options): Header {
  const header = headerOf(cells);
  const { keys, labels, secrets, isExport, hasSnmpPort } = header;
  if (credentials === undefined && !keys.includes('credentials'))
    throw new Error('there is no column called credentials, and the inventory line has no -C NAME');
  for (const [typed, meant] of Object.entries(NEAR_MISSES)) {
    if (labels.includes(keys.indexOf(typed)) && !keys.includes(meant))
      draft.warn(line, `the column ${quoted(typed)} is only a label; did you mean ${meant}?`, typed);
  }
  if (isExport && !hasSnmpPort && keys.includes('port'))
    draft.warn(line, 'the column "port" is only a label; a port for SNMP follows the address and a colon', 'port');
  const hidden = secrets.map((at) => quoted(keys[at] as string)).join(', ');
  if (hidden)
    draft.warn(line, `columns that may hold secrets are not read: ${hidden}; credentials lines give those`, 'secrets');
  return header;
}

/** The column is a label too, and may mean something else, so a cell that names no hosts is no error. */
function sendersIn(cell: string, line: Line, draft: Draft): string[] {
  try {
    return senderHosts(wordsOf(cell).map(withoutPrefix));
  } catch (error) {
    if (draft.isFirst(`trap-from ${line.file}`))
      draft.warn(line, `${messageOf(error)}, so a cell like this one is only a label`, 'trap-from');
    return [];
  }
}

/** Undefined if the row is passed over. */
function addRow(line: Line, header: Header, row: SheetRow, draft: Draft, options: Options): Device | undefined {
  const found = deviceOf(line, header, row, options.tags);
  if (!found) return undefined;
  const { device, credentials } = found;
  const named = credentials || options.credentials;
  if (named === undefined) throw new Error('the credentials are empty, and the inventory line has no -C NAME');
  declareDevice(draft, { ...device, trapFrom: sendersIn(found.trapFrom, line, draft) });
  draft.later(line, () => {
    const access = accessBy(named, line, draft);
    if (access) addAddress(line, draft, device, access);
  });
  return device;
}

async function addRows(text: string, draft: Draft, options: Options): Promise<void> {
  const { headerRow, rows } = readSheet(text);
  const pause = pauses();
  const exported: ExportedRow[] = [];
  const skipped: Line[] = [];
  let header: Header | undefined;
  let count = 0;
  for (const row of rows) {
    const { number, cells } = row;
    const turn = pause();
    if (turn) await turn;
    // Sorting a whole sheet moves its header down among the devices.
    if (number < headerRow && cells.some(isIpv4Like))
      throw new SheetError(number, `a device stands above the header, which is row ${headerRow}`);
    if (number < headerRow || !cells.some(Boolean)) continue;
    // Files that were joined repeat their header, and PowerShell's line above it.
    if (header?.keys.every((key, at) => key === cells[at]?.toLowerCase())) continue;
    if (header?.isExport && cells[0]?.startsWith('#TYPE ')) continue;
    if (header && ++count > MAX_DEVICES)
      throw new SheetError(number, `an inventory has ${MAX_DEVICES} devices at most`);
    const line = new Line('', options.path, number);
    try {
      if (header) {
        const read = { ...row, cells: cellsOf(header, cells) };
        const device = addRow(line, header, read, draft, options);
        if (!device) skipped.push(line);
        else if (header.isExport) exported.push({ device, cells: read.cells });
      } else {
        const found = readHeader(cells, line, draft, options);
        // Ahead of the lines that choose by a label, which may stand above this one.
        if (found.isExport) draft.sooner(line, () => labelExport(found, exported, line, draft));
        header = found;
      }
    } catch (error) {
      draft.fail(line, messageOf(error));
      if (!header || draft.isHopeless) return;
    }
  }
  // A failed export leaves such a file, and it would end every alarm.
  if (count === skipped.length)
    throw new SheetError(
      headerRow,
      `the inventory is empty: no device ${count ? 'has an address' : 'follows the header'}`,
    );
  const warning = { text: 'the row has no address, so this device is not watched', topic: 'no address' };
  warnInBrief(
    draft,
    skipped.map((line) => ({ line, ...warning })),
  );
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
