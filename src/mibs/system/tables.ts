// The writable scalars of SNMPv2-MIB (RFC 3418). Each is a group of its own, since the config file may fix any one.
import { hostname } from 'node:os';
import { oid } from '../../snmp/oid.js';
import { toOctets } from '../../snmp/value.js';
import { displayString, labels } from '../../tables/syntax.js';
import { column, defineScalars } from '../../tables/table-spec.js';

export const SYSTEM = oid('1.3.6.1.2.1.1');
export const SNMP = oid('1.3.6.1.2.1.11');

export const sysContact = defineScalars('sysContact', SYSTEM, { sysContact: column(4, displayString, '') });
export const sysName = defineScalars('sysName', SYSTEM, { sysName: column(5, displayString, toOctets(hostname())) });
export const sysLocation = defineScalars('sysLocation', SYSTEM, { sysLocation: column(6, displayString, '') });

export const snmpEnableAuthenTraps = defineScalars('snmpEnableAuthenTraps', SNMP, {
  snmpEnableAuthenTraps: column(30, labels('enabled', 'disabled'), 'disabled'),
});
