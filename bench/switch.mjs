// What a simulated switch serves: sysUpTime, ifTable and ifXTable, and the faults that can be planted on a port.
import { child, compareOids, SYS_UP_TIME_INSTANCE, ZERO_DOT_ZERO } from '../dist/src/snmp/oid.js';
import { Tag } from '../dist/src/snmp/value.js';
import { oidOf, range } from './harness.mjs';

const [UP, DOWN] = [1, 2];
/** Octets a millisecond at 1 Gbit/s. */
const LINE_RATE = 125_000;

/** A port that was shut on purpose is down too, and must raise nothing. */
export const isShut = (port) => port % 24 === 13;

const status = (isUp) => (isUp ? UP : DOWN);
const octets = (port, ms, isUp) => 5e12 + port * 1e9 + (isUp ? (ms * LINE_RATE) / 100 : 0);
const packets = (port, ms, isUp) => Math.floor(octets(port, ms, isUp) / 500);
const low32 = (counter) => (port, ms, isUp) => counter(port, ms, isUp) % 2 ** 32;

/** Each: the columns, their type, and a value or a function of the port, the time, and whether the port is up. */
const COLUMNS = [
  ['ifIndex', Tag.integer, (port) => port],
  ['ifDescr', Tag.octetString, (port) => `Gigabit Ethernet port ${port}`],
  ['ifType', Tag.integer, 6],
  ['ifMtu', Tag.integer, 1500],
  ['ifSpeed', Tag.gauge32, 1e9],
  ['ifPhysAddress', Tag.octetString, (port) => String.fromCharCode(2, 0, 0, 0, port >> 8, port & 255)],
  ['ifAdminStatus', Tag.integer, (port) => status(!isShut(port))],
  ['ifOperStatus', Tag.integer, (_port, _ms, isUp) => status(isUp)],
  ['ifLastChange ifCounterDiscontinuityTime', Tag.timeTicks, 0],
  ['ifInOctets ifOutOctets', Tag.counter32, low32(octets)],
  ['ifInUcastPkts ifOutUcastPkts', Tag.counter32, low32(packets)],
  ['ifInNUcastPkts ifOutNUcastPkts', Tag.counter32, 8000],
  ['ifInDiscards ifInErrors ifInUnknownProtos ifOutDiscards ifOutErrors', Tag.counter32, 12],
  ['ifOutQLen', Tag.gauge32, 0],
  ['ifSpecific', Tag.objectId, ZERO_DOT_ZERO],
  ['ifName', Tag.octetString, (port) => `ge${port}`],
  ['ifInMulticastPkts ifInBroadcastPkts ifOutMulticastPkts ifOutBroadcastPkts', Tag.counter32, 4000],
  ['ifHCInOctets ifHCOutOctets', Tag.counter64, octets],
  ['ifHCInUcastPkts ifHCOutUcastPkts', Tag.counter64, packets],
  ['ifHCInMulticastPkts ifHCInBroadcastPkts ifHCOutMulticastPkts ifHCOutBroadcastPkts', Tag.counter64, 4000],
  ['ifLinkUpDownTrapEnable ifConnectorPresent', Tag.integer, 1],
  ['ifHighSpeed', Tag.gauge32, 1000],
  ['ifPromiscuousMode', Tag.integer, 2],
  ['ifAlias', Tag.octetString, (port) => `socket ${port}`],
];

const saturated = (value, ms) => value + ms * LINE_RATE * 0.96;

/** Each: the column, and its value from the healthy one and the milliseconds since the planting. */
export const FAULTS = {
  down: ['ifOperStatus', () => DOWN],
  loadIn: ['ifHCInOctets', saturated],
  loadOut: ['ifHCOutOctets', saturated],
  errors: ['ifInErrors', (value, ms) => value + ms],
  jump: ['ifHCInOctets', (value) => value + 1e11],
};

/** In the order of a walk. Each: { oid, type, port, read }. Only one port in `usedEvery` has a cable. */
export function switchObjects(ports, usedEvery = 1) {
  const cells = COLUMNS.flatMap(([columns, type, value]) => {
    const read =
      typeof value === 'function'
        ? (port, ms) => value(port, ms, port % usedEvery === 0 && !isShut(port))
        : () => value;
    return columns
      .split(' ')
      .map(oidOf)
      .flatMap((column) => range(ports).map((at) => ({ oid: child(column, at + 1), type, port: at + 1, read })));
  });
  return [
    { oid: SYS_UP_TIME_INSTANCE, type: Tag.timeTicks, port: 0, read: (_, ms) => 1e8 + Math.floor(ms / 10) },
    { oid: oidOf('ifTableLastChange.0'), type: Tag.timeTicks, port: 0, read: () => 0 },
    ...cells,
  ].sort((left, right) => compareOids(left.oid, right.oid));
}
