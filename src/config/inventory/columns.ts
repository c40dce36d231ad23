// What the columns of an inventory mean.
import { parseEndpoint } from '../../snmp/address.js';
import type { Endpoint } from '../../snmp/peer.js';
import { type Octets, toOctets } from '../../snmp/value.js';
import { type Device, deviceName } from '../devices.js';
import { type Line, limited } from '../line.js';
import { addLabel, MAX_LABEL_KEY_BYTES } from '../target-labels.js';

const OWN = new Set(['name', 'address', 'tags', 'parent', 'site', 'credentials']);
const MAX_COLUMNS = 256;

const SECRET =
  /communit|passw|pass.?phrase|secret(?!ar)|token|kennwort|mot de passe|contraseña|(auth|priv|private|api|snmp|ssh).?(key|pass)|(^|[^a-z])(pass|pwd?|psk|senha)($|[^a-z])/;
const MONTH = '(jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])';
const NUMBER_OR_DATE = new RegExp(
  `^([-+]?[\\d., ']+(e[-+]?\\d+)?|\\d+[-/]\\d+([-/]\\d+)?([ t][\\d:.]+z?)?|\\d+[-. ]+${MONTH}([-. ]+\\d+)?|${MONTH}[-. ]\\d+)$`,
  'i',
);
const SHEET_ERROR = /^#(n\/a|ref!|value!|name\?|div\/0!|num!|null!|nv|bezug!|wert!|#+)$/i;
const QUAD = /^(?:[a-z]+:)?(\d{1,3}(?:\.\d{1,3}){3})(?::\d+)?$/i;

export const isIpv4Like = (cell: string): boolean => QUAD.test(cell);

/** The keys of the columns, in lower case. One without a heading has an empty key. */
export function keysOf(header: readonly string[]): string[] {
  const keys = header.slice(0, header.findLastIndex(Boolean) + 1).map((cell) => cell.toLowerCase());
  if (keys.length > MAX_COLUMNS) throw new Error(`an inventory has ${MAX_COLUMNS} columns at most`);
  for (const [at, key] of keys.entries()) {
    limited(key, `the heading of column ${at + 1}`, MAX_LABEL_KEY_BYTES);
    const secret = SECRET.exec(key)?.[0].replace(/^[^a-z]|[^a-z]$/g, '');
    if (secret)
      throw new Error(
        `column ${at + 1} looks like a secret ("${secret}"), and as a label it would go to every receiver; put secrets on credentials lines, and name those in a column called credentials`,
      );
    if (key && keys.indexOf(key) < at)
      throw new Error(
        `columns ${keys.indexOf(key) + 1} and ${at + 1} have the same heading${OWN.has(key) ? `, ${key}` : ''}`,
      );
  }
  return keys;
}

function endpointOf(address: string): Endpoint {
  if (address === '') throw new Error('the address is empty');
  const quad = QUAD.exec(address)?.[1];
  if (quad && /\b0\d/.test(quad))
    throw new Error('the address has leading zeros, which some programs read as octal; write it without them');
  if (!quad && NUMBER_OR_DATE.test(address))
    throw new Error('the address is a number or a date; format the column as text, and type the address again');
  return parseEndpoint(address, { defaultPort: 161 });
}

export const wordsOf = (cell: string): Octets[] =>
  cell
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map(toOctets);

function checkShape(keys: readonly string[], cells: readonly string[]): void {
  const used = cells.findLastIndex(Boolean) + 1;
  if (used > keys.length)
    throw new Error(
      `the row has ${used} cells and the header ${keys.length}; a cell with a separator in it needs quotes`,
    );
  if (cells.length < keys.length)
    throw new Error(
      `the row has only ${cells.length} of the header's ${keys.length} cells; an empty cell needs its separator too`,
    );
  for (const [at, cell] of cells.entries()) {
    const key = keys[at] ?? '';
    if (cell && !key) throw new Error(`column ${at + 1} has a value, but no heading`);
    if (!OWN.has(key)) continue;
    if (SHEET_ERROR.test(cell)) throw new Error(`the column ${key} holds a spreadsheet's error, not a value`);
    if (/[\p{Cc}\ufffd]/u.test(cell)) throw new Error(`the column ${key} holds a damaged or control character`);
  }
}

/** No error quotes a cell: in a row that has slipped, any of them may be a secret. */
export function deviceOf(
  line: Line,
  keys: readonly string[],
  cells: readonly string[],
  commonTags: readonly Octets[],
): { device: Device; credentials: string } {
  checkShape(keys, cells);
  const cell = (key: string): string => cells[keys.indexOf(key)] ?? '';
  if (cell('name').startsWith('#') || cell('address').startsWith('#'))
    throw new Error('a CSV file has no comments; remove the row, or its #');
  const endpoint = endpointOf(cell('address'));
  const name = deviceName(cell('name') || cell('address'));
  const labels = new Map<string, string>();
  for (const [at, key] of keys.entries()) if (cells[at] && !OWN.has(key)) addLabel(labels, key, cells[at]);
  const tags = [name, ...commonTags, ...wordsOf(cell('tags'))];
  const parents = [...new Set(wordsOf(cell('parent')))];
  return {
    device: { line, name, endpoint, tags, parents, labels, site: cell('site') || undefined },
    credentials: cell('credentials'),
  };
}
