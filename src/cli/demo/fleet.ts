// The demo's other devices, which give the status page something to show.
import { Names } from '../../smi/names.js';
import { child, type Oid } from '../../snmp/oid.js';
import { Tag } from '../../snmp/value.js';
import type { SimulatedDevice } from './device.js';

interface Extra {
  readonly name: string;
  readonly tag: string;
  readonly options: string;
  /** Sets its values for one step. One without it is unplugged. */
  readonly act?: (device: SimulatedDevice, step: number) => void;
}

const names = new Names();

function put(device: SimulatedDevice, index: number, values: Readonly<Record<string, string | number>>): void {
  for (const [name, value] of Object.entries(values)) {
    const type = typeof value === 'string' ? Tag.octetString : Tag.integer;
    device.values.set(child(names.get(name)?.oid as Oid, index), { type, value });
  }
}

const swing = (step: number, middle: number, width: number): number =>
  Math.round(middle + width * (0.7 * Math.sin(step / 4) + 0.3 * Math.sin(step * 1.3)));

/** With so many percent of /var in use, and that load. */
const server =
  (used: number, load: number): Extra['act'] =>
  (device, step) => {
    for (const [at, [hrStorageDescr, percent]] of Object.entries({ '/': 41, '/home': 63, '/var': used }).entries())
      put(device, at + 1, { hrStorageDescr, hrStorageSize: 10_000, hrStorageUsed: swing(step, percent * 100, 150) });
    put(device, 1, { hrDeviceDescr: 'CPU 0', hrProcessorLoad: swing(step, load, 6) });
  };

/** With the access port of that number down. */
const accessSwitch =
  (down: number): Extra['act'] =>
  (device) => {
    for (const [at, ifAlias] of ['uplink core1', 'printer', 'access point', 'camera'].entries())
      put(device, at + 1, { ifName: `Gi0/${at + 1}`, ifAlias, ifOperStatus: at + 1 === down ? 2 : 1 });
  };

export const EXTRAS: readonly Extra[] = [
  { name: 'sw2', tag: 'switches', options: '--label site=Oslo', act: accessSwitch(3) },
  { name: 'sw3', tag: 'switches', options: '--label site=Oslo', act: accessSwitch(0) },
  { name: 'db1', tag: 'servers', options: '--label site=Oslo --parent sw2', act: server(95, 88) },
  { name: 'web1', tag: 'servers', options: '--label site=Oslo --parent sw2', act: server(55, 35) },
  { name: 'backup1', tag: 'servers', options: '--label site=Oslo --parent sw3', act: server(98, 20) },
  { name: 'branch-gw', tag: 'switches', options: '--label site=Bergen' },
  { name: 'branch-sw1', tag: 'switches', options: '--label site=Bergen --parent branch-gw' },
  { name: 'branch-nas', tag: 'servers', options: '--label site=Bergen --parent branch-gw' },
];

export const EXTRA_LINES: readonly string[] = [
  'silence --comment "new disks are being fitted" backup1 2h 0 * * * *',
  'alarm "disk full"',
  '  on        servers',
  '  every     1s',
  '  value     hrStorageUsed / hrStorageSize * 100',
  '  when      value > 90',
  '  until     value < 85',
  '  say       {hrStorageDescr} is {value}% full',
  'alarm "access port down"',
  '  on        switches',
  '  every     1s',
  '  where     ifAlias !~ "^(uplink|spare)"',
  '  when      ifOperStatus != up',
  '  severity  minor',
  '  say       {ifName} ({ifAlias}) is {ifOperStatus}',
  'alarm "server busy"',
  '  on        servers',
  '  every     1s',
  '  when      hrProcessorLoad > 80',
  '  severity  warning',
  '  say       {hrDeviceDescr} is {value}% busy',
];
