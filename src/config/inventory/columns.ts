// From the cells of a row to a device.
import { isIP, isIPv6 } from 'node:net';
import { parseEndpoint } from '../../snmp/address.js';
import type { Endpoint } from '../../snmp/peer.js';
import { type Octets, toOctets } from '../../snmp/value.js';
import { type Device, deviceName } from '../targets/devices.js';
import { addLabel } from '../targets/target-labels.js';
import type { Line } from '../text/line.js';
import type { Header } from './header.js';
import type { SheetRow } from './records.js';

const MONTH = '(jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])';
const NUMBER_OR_DATE = new RegExp(
  `^([-+]?[\\d., ']+(e[-+]?\\d+)?|\\d+[-/]\\d+([-/]\\d+)?([ t][\\d:.]+z?)?|\\d+[-. ]+${MONTH}([-. ]+\\d+)?|${MONTH}[-. ]\\d+)$`,
  'i',
);
const SHEET_ERROR = /^#(n\/a|ref!|value!|name\?|div\/0!|num!|null!|nv|bezug!|wert!|#+)$/i;
const QUAD = /^(?:[a-z]+:)?(\d{1,3}(?:\.\d{1,3}){3})(?::\d+)?$/i;

const PREFIXED = /^([^/]+?) ?\/ ?(\d{1,3})$/;
/** How databases and web pages write an empty cell. */
const NOTHING = /^(NULL|\\N|—)$/;

export const isIpv4Like = (cell: string): boolean => QUAD.test(cell.replace(PREFIXED, '$1'));

/** 192.0.2.1/24 is a device's address with the length of its network's prefix. */
export function withoutPrefix(cell: string): string {
  if (!/^[\da-f.:[\]]+ ?\//i.test(cell)) return cell;
  const [, host = '', digits] = PREFIXED.exec(cell) ?? [];
  if (QUAD.test(host) && /\b0\d/.test(host)) return host;
  const hostBits = (isIPv6(host) ? 128 : 32) - Number(digits);
  if (!isIP(host) || hostBits < 0)
    throw new Error('the address has a slash, but is no IP address with the length of its prefix, as 192.0.2.1/24 is');
  const number = host.split('.').reduce((sum, byte) => sum * 256 + Number(byte), 0);
  if (hostBits > 1 && (isIPv6(host) ? host.endsWith('::') : number % 2 ** hostBits === 0))
    throw new Error("the address is the prefix of a whole network; give the device's own");
  return host;
}

function withPort(address: string, transport: string, port: string): string {
  if (address.includes(':') && !isIPv6(address)) return address;
  const prefix = /^(udp|tcp)6?$/i.test(transport) ? `${transport}:` : '';
  return `${prefix}${isIPv6(address) ? `[${address}]` : address}:${port || 161}`;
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

function checkShape({ keys, own }: Header, { cells, width }: SheetRow): void {
  const used = cells.findLastIndex(Boolean) + 1;
  if (used > keys.length)
    throw new Error(
      `the row has ${used} cells and the header ${keys.length}; a cell with a separator in it needs quotes`,
    );
  if (width < keys.length)
    throw new Error(
      `the row has only ${width} of the header's ${keys.length} cells; an empty cell needs its separator too`,
    );
  for (const [at, cell] of cells.entries()) {
    const key = keys[at] ?? '';
    if (cell && !key) throw new Error(`column ${at + 1} has a value, but no heading`);
    if (!cell || !own.includes(at)) continue;
    if (SHEET_ERROR.test(cell)) throw new Error(`the column ${key} holds a spreadsheet's error, not a value`);
    if (/[\p{Cc}\ufffd]/u.test(cell)) throw new Error(`the column ${key} holds a damaged or control character`);
  }
}

export const cellsOf = ({ isExport }: Header, cells: readonly string[]): readonly string[] =>
  isExport ? cells.map((cell) => (NOTHING.test(cell) ? '' : cell)) : cells;

/**
 * Undefined for a row of an export that has no address, such as a patch panel. An export's labels come later.
 * No error quotes a cell: in a row that has slipped, any of them may be a secret.
 */
export function deviceOf(
  line: Line,
  header: Header,
  row: SheetRow,
  commonTags: readonly Octets[],
): { device: Device; credentials: string; trapFrom: string } | undefined {
  checkShape(header, row);
  const [{ keys, isExport }, { cells }] = [header, row];
  const cell = (key: string): string => cells[keys.indexOf(key)] ?? '';
  const first = (columns: readonly number[]): string => columns.map((at) => cells[at]).find(Boolean) ?? '';
  const [title, address] = [first(header.names), withoutPrefix(first(header.addresses))];
  if (title.startsWith('#') || address.startsWith('#'))
    throw new Error('a CSV file has no comments; remove the row, or its #');
  if (isExport && address === '') return undefined;
  let endpoint = endpointOf(address);
  if (header.hasSnmpPort) endpoint = endpointOf(withPort(address, cell('transport'), cell('port')));
  const name = deviceName((isExport ? title.replaceAll(' ', '-') : title) || address);
  const labels = new Map<string, string>();
  if (!isExport) for (const at of header.labels) if (cells[at]) addLabel(labels, keys[at] as string, cells[at]);
  const tags = [name, ...commonTags, ...wordsOf(cell('tags'))];
  const parents = [...new Set(wordsOf(cell('parent')))];
  return {
    device: { line, name, endpoint, tags, parents, labels, site: cell('site') || undefined },
    credentials: cell('credentials'),
    trapFrom: first(header.trapFrom),
  };
}
