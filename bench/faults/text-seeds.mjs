// What the fuzzer mutates for the readers of files. Each is valid as it stands, which fuzz.mjs checks.
import { readdirSync, readFileSync } from 'node:fs';

/** Without comments, where a mutation would be wasted. Not all blocks of former.conf are whole rules. */
function filesIn(folder) {
  const url = new URL(`../../${folder}/`, import.meta.url);
  return readdirSync(url)
    .filter((name) => name.endsWith('.conf') && name !== 'former.conf')
    .map((name) => readFileSync(new URL(name, url), 'utf8').replace(/^\s*#.*\n/gm, ''));
}

const TARGET = 'target sw net -c public 192.0.2.1';
const SHIPPED_BLOCKS = filesIn('rules')
  .flatMap((text) => text.split(/^(?=alarm |reading )/m))
  .map((block) => block.trim())
  .filter(Boolean);

/** None reads a file: a mutation would send it anywhere. */
const DIRECTIVES = [
  'agentAddress udp:127.0.0.1:1161,tcp6:[::1]:1161\nengineID lab\nauthtrapenable 1\nsysLocation "rack 4"',
  'rocommunity public 192.0.2.0/24 .1.3.6.1.2.1\nrwcommunity6 private ::1',
  'com2sec n !192.0.2.0/255.255.255.0 c\ngroup g v2c n\nview v included .1.3 ff:a0\naccess g "" any noauth exact v v none',
  'createUser u SHA-256 password1 AES\nrwuser u priv system\niquerySecName u',
  'trapsess -Ci -v3 -u u -a SHA -A password1 udp6:[::1]:162\ntrapcommunity c\ntrap2sink 192.0.2.9 c 162',
  'credentials usual -v 2c -c public\ntarget far wan -C usual -t 5 --label rack=4 192.0.2.77',
  'monitor -T net -r 1m -o ifDescr -i sysName.0 --for 2 --severity minor \\\n  "port down" ifOperStatus == down',
  'monitor -T net -D -d ifCounterDiscontinuityTime errors ifInErrors 10 100\nmonitor -S gone ! ifIndex',
  'notificationEvent e linkDown -m -o ifDescr\nsetEvent e -I -T net ifMtu.1 = 5\nmonitor -e e --clear _linkUp m != ifMtu',
  'expression -T net -r 30 load "delta(ifHCInOctets) * 8 / ifSpeed"\nmonitor busy load > 80',
  'defaultTarget net\ndefaultMonitors yes\nlinkUpDownNotifications yes',
  'ping -r 30 -c 3 --type tcp --port 22 gate 192.0.2.1\nlookup -r 1h back 192.0.2.1',
  'repeat -T sw 5m ifAdminStatus.1 = up\nat 1-5/2 * -1 jan 7 sysServices = 1\ncron 0 2 * * sun sysServices = 2',
  'webhook --format slack --severity major -T net --wait 2s https://chat.example/x\nalertmanager http://192.0.2.9:9093',
  'subagent yes\nagentXSocket tcp:127.0.0.1:705\nhttpAddress 127.0.0.1:8161',
  'use -T net -r 5m cpu\nsilence net 2h 0 2 * * sun',
  'trapAddress udp:127.0.0.1:1162\ntarget p net --trap-from 192.0.2.8 --label site=Lyon -c c 192.0.2.7\nuse -T site=Lyon,sw system',
];

export const CONFIGS = [
  ...filesIn('examples'),
  ...SHIPPED_BLOCKS.map((block) => `${TARGET}\n${block}\n${block.startsWith('alarm') ? '  on net\n' : ''}`),
  ...DIRECTIVES.map((lines) => `${TARGET}\n${lines}\n`),
];

const SHEET = 'name,address,tags,parent,site,credentials,max load\ncore,192.0.2.1,core,,Oslo,usual,95\n';

export const INVENTORIES = [
  `${SHEET}sw1,192.0.2.11,access poe,core,New York,,\nsw2,tcp:192.0.2.12:1161,"a,b",core sw1,,,\n`,
  '\ufeffsep=;\r\nDevices, May\r\n\r\nName;Address;Rack\r\n"sw1";192.0.2.1;"19"" left\r\nrow 2"\r\nsw2;[2001:db8::1];="007"\r\n',
  'address\ttags\nsw1.example\tedge\naddress\ttags\n192.0.2.2\t\n',
  'name|address|place\rsw1| 192.0.2.1 |Malmö\r',
  Buffer.from(`\ufeff${SHEET}`, 'utf16le'),
  Buffer.from('name,address,place\nsw1,192.0.2.1,Malmö\n', 'latin1'),
];

export const RECORDINGS = [
  '1.3.6.1.2.1.1.1.0|4|a switch\n1.3.6.1.2.1.1.2.0|6|1.3.6.1.4.1.9\n1.3.6.1.2.1.1.3.0|67|4294967295',
  '1.3.6.1.2.1.2.2.1.6.1|4x|00005e005301\r\n1.3.6.1.2.1.1.4.0|4e|a\\x41\\n\r\n1.3.6.1.2.1.2.2.1.8.1|2|-2147483648',
  '1.3.6.1.2.1.4.20.1.1.1|64|192.0.2.1\n1.3.6.1.2.1.31.1.1.1.6.1|70|18446744073709551615\n1.3.6.1.9|5|',
  'IF-MIB::ifOperStatus.1 = INTEGER: up(1)\nifSpeed.1 = Gauge32: 1000 bits\nifInOctets.1 = Counter32: 4294967295',
  '.1.3.6.1.2.1.1.1.0 = STRING: "two\nlines \\"x\\""\niso.3.6.1.2.1.1.3.0 = Timeticks: (1234) 0:00:12.34',
  '.1.3.6.1.9.1 = Hex-STRING: 00 1A\n2B 3C \n.1.3.6.1.9.2 = Opaque: Float: 0.25\n.1.3.6.1.9.3 = BITS: 80 a(0)',
  'sysObjectID.0 = OID: SNMPv2-SMI::enterprises.9\n.1.3.6.1.9.4 = IpAddress: 192.0.2.1\n.1.3.6.1.9.5 = ""\nEnd of MIB',
  'ifMtu.1 = Wrong Type (should be INTEGER): Gauge32: 9\nifMtu.2 = No Such Instance currently exists at this OID',
];
