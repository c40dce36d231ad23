// InetAddressType and InetAddress (RFC 4001), as far as RFC 4560's compliance statements ask for them.

import { ipToOctets, isHostName } from '../../snmp/address.js';
import type { Octets } from '../../snmp/value.js';
import { enumeration, octetString, type TypeOf } from '../../tables/syntax.js';

export const inetAddressType = enumeration({ unknown: 0, ipv4: 1, ipv6: 2, dns: 16 });
export const inetAddress = octetString(0, 255);

export type InetAddressType = TypeOf<typeof inetAddressType>;

export const typeOfIp = (address: Octets): InetAddressType =>
  address.length === 4 ? 'ipv4' : address.length === 16 ? 'ipv6' : 'unknown';

/** The bytes of an ipv4 or ipv6 address, which may arrive as text: Net-SNMP's own tests send it so. */
export function ipOf(type: InetAddressType, address: Octets): Octets | undefined {
  const fromText = ipToOctets(address);
  if (fromText && typeOfIp(fromText) === type) return fromText;
  return type !== 'unknown' && typeOfIp(address) === type ? address : undefined;
}

export const fitsType = (type: InetAddressType, address: Octets): boolean =>
  type === 'dns' ? isHostName(address) || ipToOctets(address) !== undefined : ipOf(type, address) !== undefined;

/** Neither unspecified, multicast nor broadcast. */
export function isUnicast(ip: Octets): boolean {
  const first = ip.charCodeAt(0);
  if (ip.length === 4) return first !== 0 && (first < 224 || first > 239) && ip !== '\xff\xff\xff\xff';
  return first !== 0xff && ip !== '\0'.repeat(16);
}
