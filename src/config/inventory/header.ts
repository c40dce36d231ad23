// What the columns of an inventory mean.

import { MAX_LABEL_KEY_BYTES } from '../targets/target-labels.js';
import { limited } from '../text/line.js';

const OWN = new Set(['name', 'address', 'tags', 'parent', 'site', 'credentials']);
const MAX_COLUMNS = 256;

// The headings of other programs, without blanks and signs, the best first.
const IP_HEADINGS = [
  ...['overwriteip', 'managementip', 'mgmtip', 'primaryip', 'ipaddress', 'ipaddr', 'ip'],
  ...['primaryipv4', 'primaryip4', 'ipv4address', 'ipv4', 'primaryipv6', 'primaryip6', 'ipv6address', 'ipv6'],
];
const HOST_HEADINGS = ['hostname', 'dnshostname', 'dnsname', 'fqdn', 'host'];
const NAME_HEADINGS = ['name', 'devicename', 'computername', ...HOST_HEADINGS];

const SECRET =
  /communit(y|ies)?|passw|pass.?phrase|secret(?!ar)|token|kennwort|mot de passe|contraseña|(auth|priv|private|api|snmp|ssh).?(key|pass)|(^|[^a-z])(pass|pwd?|psk|senha)($|[^a-z])/;
/** Left out of any file, and a reason to refuse none. */
const PROGRAMS_SECRET = /crypto.?(pass|key)|admpwd/;
const MAY_HOLD_SECRET = /auth.?name|(config|local).?context|attribs/;

export interface Header {
  /** In lower case. A column without a heading has an empty key. */
  readonly keys: readonly string[];
  /** With no column called address, the file is another program's, and nobody chose its columns for dismand. */
  readonly isExport: boolean;
  /** Positions. Of these columns, the first cell that is not empty counts. */
  readonly addresses: readonly number[];
  readonly names: readonly number[];
  readonly trapFrom: readonly number[];
  /** Those that describe the target itself. */
  readonly own: readonly number[];
  readonly labels: readonly number[];
  readonly secrets: readonly number[];
  /** Its `port` and `transport` are SNMP's, as in LibreNMS, and not those of a switch. */
  readonly hasSnmpPort: boolean;
}

const bare = (heading: string): string => heading.toLowerCase().replace(/[ _.-]/g, '');

/** How surely a row is the header: 0 is best, and -1 is not at all. */
export function addressRank(cells: readonly string[]): number {
  if (cells.some((cell) => cell.toLowerCase() === 'address')) return 0;
  const headings = new Set(cells.map(bare));
  if (IP_HEADINGS.some((heading) => headings.has(heading))) return 1;
  return HOST_HEADINGS.some((heading) => headings.has(heading)) ? 2 : -1;
}

export function headerOf(cells: readonly string[]): Header {
  const keys = cells.slice(0, cells.findLastIndex(Boolean) + 1).map((cell) => cell.toLowerCase());
  if (keys.length > MAX_COLUMNS) throw new Error(`an inventory has ${MAX_COLUMNS} columns at most`);
  const isExport = !keys.includes('address');
  const secrets: number[] = [];
  for (const [at, key] of keys.entries()) {
    limited(key, `the heading of column ${at + 1}`, MAX_LABEL_KEY_BYTES);
    const secret = SECRET.exec(key)?.[0].replace(/^[^a-z]|[^a-z]$/g, '');
    if (secret && !isExport)
      throw new Error(
        `column ${at + 1} looks like a secret ("${secret}"), and as a label it would go to every receiver; put secrets on credentials lines, and name those in a column called credentials`,
      );
    if (secret || PROGRAMS_SECRET.test(key) || (isExport && MAY_HOLD_SECRET.test(key))) secrets.push(at);
    if (key && keys.indexOf(key) < at)
      throw new Error(
        `columns ${keys.indexOf(key) + 1} and ${at + 1} have the same heading${OWN.has(key) ? `, ${key}` : ''}`,
      );
  }
  const headings = isExport ? keys.map(bare) : keys;
  const find = (wanted: readonly string[]): number[] =>
    wanted.map((heading) => headings.indexOf(heading)).filter((at) => at >= 0);
  const addresses = find(isExport ? [...IP_HEADINGS, ...HOST_HEADINGS] : ['address']);
  const names = find(isExport ? NAME_HEADINGS : ['name']);
  const all = [...keys.keys()];
  const trapFrom = all.filter((at) => bare(keys[at] as string) === 'trapfrom');
  const own = all.filter((at) => OWN.has(keys[at] as string) || [...addresses, ...names].includes(at));
  const labels = all.filter((at) => keys[at] && !own.includes(at) && !secrets.includes(at));
  const hasSnmpPort = isExport && (keys.includes('snmpver') || find(['hostname', 'transport']).length === 2);
  return { keys, isExport, addresses, names, trapFrom, own, labels, secrets, hasSnmpPort };
}
