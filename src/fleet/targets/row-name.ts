import { createHash } from 'node:crypto';
import type { Octets } from '../../snmp/value.js';

const MAX_ROW_NAME = 32;

/** The name of a target's rows, and of its context. One that is too long for the MIBs ends in a digest of the whole. */
export function rowNameOf(name: Octets): Octets {
  if (name.length <= MAX_ROW_NAME) return name;
  const digest = `~${createHash('sha256').update(name, 'latin1').digest('base64url').slice(0, 9)}`;
  // Never through the middle of a character.
  return name.slice(0, MAX_ROW_NAME - digest.length + 1).replace(/[^\x80-\xbf][\x80-\xbf]*$/, '') + digest;
}
