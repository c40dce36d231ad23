// Real packets, between three network namespaces in a line: near (dismand) - router - far.
import { expect, test } from 'vitest';
import { lookupCtlTable } from '../../src/mibs/lookup/tables.js';
import { pingCtlTable } from '../../src/mibs/ping/tables.js';
import { traceRouteCtlTable } from '../../src/mibs/traceroute/tables.js';
import { octetsToIp } from '../../src/snmp/address.js';
import { dotted } from '../../src/snmp/oid.js';
import { rowRequest } from '../../src/tables/row-request.js';
import { eventually, Lab } from '../support/lab.js';
import { namespaces } from '../support/namespaces.js';

const FAR = { ipv4: '10.9.2.2', ipv6: 'fd00:2::2' };
const PING_STATUS = '1.3.6.1.2.1.80.1.4.1.3';

async function line() {
  const lab = new Lab();
  const [near, router, far] = await namespaces(lab, 3);
  await router(
    `sysctl -qw net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1 net.ipv6.conf.default.accept_dad=0 net.ipv4.icmp_ratelimit=0 net.ipv6.icmp.ratelimit=0`,
  );
  for (const [net, end] of [
    [1, near],
    [2, far],
  ]) {
    await end('sysctl -qw net.ipv6.conf.default.accept_dad=0 net.ipv4.icmp_ratelimit=0 net.ipv6.icmp.ratelimit=0');
    await router(
      `ip link add r${net} type veth peer name eth0 netns ${end.pid}; ip addr add 10.9.${net}.1/24 dev r${net}; ip addr add fd00:${net}::1/64 dev r${net}; ip link set r${net} up`,
    );
    await end(
      `ip addr add 10.9.${net}.2/24 dev eth0; ip addr add fd00:${net}::2/64 dev eth0; ip link set eth0 up; ip route add 10.9.0.0/16 via 10.9.${net}.1; ip route add fd00::/16 via fd00:${net}::1`,
    );
  }
  await eventually(() => near(`traceroute -n -w1 -q1 -m2 ${FAR.ipv6}`)).toMatch(/ 2 +fd00:2::2/);
  return { lab, near, router, far };
}

/** By snmpset, as this process is outside the namespace. */
async function create(lab, ...requests) {
  for (const { bindings } of requests) {
    const typed = ({ type, value }) =>
      ({
        2: ['i', value],
        4: ['x', Buffer.from(`${value}`, 'latin1').toString('hex')],
        6: ['o', dotted(`${value}`)],
        66: ['u', value],
      })[type];
    expect(await lab.snmp('snmpset', ...bindings.flatMap((one) => [dotted(one.oid), ...typed(one)]))).toMatch(
      /^\.1\.3\.6\./,
    );
  }
}

const ping = (name, type, pingCtlTargetAddress, values) =>
  rowRequest(pingCtlTable, ['', name], {
    pingCtlTargetAddressType: type,
    pingCtlTargetAddress,
    pingCtlTimeOut: 2,
    pingCtlAdminStatus: 'enabled',
    ...values,
  });
const column = async (lab, oid) => (await lab.snmp('snmpwalk', '-Ov', '-Ox', oid)).split('\n');
const bytes = (hex) => Buffer.from(hex.replace(/\W/g, ''), 'hex').toString('latin1');

test.each(['ipv4', 'ipv6'])(
  'over %s, the hops are those of traceroute, and loss turns into pingTestFailed',
  async (type) => {
    const { lab, near, router } = await line();
    lab.prefix = near.prefix;
    const trapd = await lab.netSnmp('snmptrapd', ['authCommunity log public']);
    await lab.start([`trap2sink ${trapd.address}`]);
    await create(
      lab,
      rowRequest(traceRouteCtlTable, ['', 't'], {
        traceRouteCtlTargetAddressType: type,
        traceRouteCtlTargetAddress: FAR[type],
        traceRouteCtlCreateHopsEntries: true,
        traceRouteCtlAdminStatus: 'enabled',
      }),
      ping('p', type, FAR[type], {
        pingCtlProbeCount: 2,
        pingCtlFrequency: 1,
        pingCtlTrapGeneration: ['testFailure', 'testCompletion'],
      }),
    );
    await eventually(() => column(lab, '1.3.6.1.2.1.81.1.3.1.7')).toEqual(['1']);
    const hops = (await column(lab, '1.3.6.1.2.1.81.1.5.1.3'))
      .filter((text) => /\w/.test(text))
      .map((hex) => octetsToIp(bytes(hex)));
    expect(hops).toEqual(
      [...(await near(`traceroute -n ${FAR[type]}`)).matchAll(/^ \d +(\S+)/gm)].map(([, address]) => address),
    );
    await trapd.prints(/OID: .1.3.6.1.2.1.80.0.3/);
    expect(trapd.output).not.toMatch(/80\.0\.2/);
    await router(
      'nft "add table inet t; add chain inet t c { type filter hook forward priority 0; }; add rule inet t c meta l4proto { icmp, ipv6-icmp } numgen inc mod 3 0 drop"',
    );
    await trapd.prints(/OID: .1.3.6.1.2.1.80.0.2/);
  },
);

test.each(['raw', 'ping'])(
  'every type of probe applies its options, and errors keep their meaning, on a %s socket',
  async (kind) => {
    const { lab, near, router, far } = await line();
    lab.prefix = far.prefix;
    await lab.netSnmp('snmpd', ['rocommunity public'], `udp:${FAR.ipv4}:161,tcp:${FAR.ipv4}:80`);
    await lab
      .spawn(process.execPath, [
        '-e',
        "const s = dgram.createSocket('udp4').on('message', (m, f) => s.send(m, f.port, f.address)).bind(7, () => console.log('up'))",
      ])
      .prints(/up/);
    await near(
      `ip addr add 10.9.1.3/24 dev eth0; ${kind === 'ping' ? 'sysctl -qw net.ipv4.ping_group_range="0 0"' : ''}`,
    );
    // Only packets with the source, the DS field and (where there is one) the size and fill get through.
    const rules =
      'ip saddr 10.9.1.3 ip dscp 10 ip length 31 @th,64,24 0x616261 accept; ip saddr 10.9.1.3 ip dscp 11 accept; ip daddr 10.9.2.2 drop';
    await router(
      `nft "table ip t { chain c { type filter hook forward priority 0; ${rules}; }; }"; ip route add unreachable 10.9.8.0/24`,
    );
    lab.prefix = near.prefix;
    await lab.start();
    const from = { pingCtlSourceAddressType: 'ipv4', pingCtlSourceAddress: '10.9.1.3', pingCtlDSField: 44 };
    const sized = { ...from, pingCtlDSField: 40, pingCtlDataSize: 3, pingCtlDataFill: 'ab' };
    const cases = [
      [FAR.ipv4, sized, 1],
      [FAR.ipv4, { ...sized, pingCtlType: 'udp' }, 1],
      [FAR.ipv4, { ...from, pingCtlType: 'tcp' }, 1],
      [FAR.ipv4, { ...from, pingCtlType: 'snmp' }, 1],
      [FAR.ipv4, {}, 4],
      [FAR.ipv4, { ...from, pingCtlType: 'tcp', dismandPingPort: 81 }, 2],
      [FAR.ipv4, { ...from, pingCtlType: 'udp', dismandPingPort: 81 }, 2],
      [FAR.ipv4, { pingCtlByPassRouteTable: true }, 6],
      ['10.9.1.1', { pingCtlByPassRouteTable: true }, 1],
      ['10.9.1.1', { pingCtlIfIndex: 1, pingCtlTimeOut: 1 }, 4],
      ['10.9.1.1', { ...from, pingCtlSourceAddress: '10.9.1.77' }, 3],
      ['10.9.7.1', {}, 6],
      ['10.9.1.99', { pingCtlTimeOut: 10 }, 8],
      ['10.9.1.255', {}, 11],
    ];
    await create(
      lab,
      ...cases.map(([address, values], at) => ping(String.fromCharCode(97 + at), 'ipv4', address, values)),
    );
    await eventually(() => column(lab, PING_STATUS)).toEqual(cases.map(([, , status]) => String(status)));
  },
);

test('without the right to ping, the log says once what to set', async () => {
  const lab = new Lab();
  const [space] = await namespaces(lab, 1);
  lab.prefix = [...space.prefix, 'setpriv', '--bounding-set=-net_raw', '--inh-caps=-net_raw'];
  await lab.start();
  await create(lab, ping('p', 'ipv4', '127.0.0.1', { pingCtlProbeCount: 2 }));
  await eventually(() => column(lab, PING_STATUS)).toEqual(['3', '3']);
  expect(lab.log.match(/ping_group_range.*CAP_NET_RAW/g)).toHaveLength(1);
});

test('lookups that hang hold up neither the store nor other lookups', async () => {
  const lab = new Lab();
  const [space] = await namespaces(lab, 1);
  lab.file('hosts', '127.0.0.7 seven.test\n');
  lab.file('resolv.conf', 'nameserver 127.0.0.1\noptions timeout:30\n');
  await space(
    'mount --bind hosts /etc/hosts; mount --bind resolv.conf /etc/resolv.conf; nft "table ip t { chain c { type filter hook input priority 0; udp dport 53 drop; }; }"',
  );
  lab.prefix = space.prefix;
  await lab.start();
  const lookup = (name, type, address) =>
    rowRequest(lookupCtlTable, ['', name], {
      lookupCtlTargetAddressType: type,
      lookupCtlTargetAddress: address,
      dismandLookupStorageType: 'nonVolatile',
    });
  await create(
    lab,
    ...Array.from({ length: 12 }, (_, at) => lookup(`h${at}`, 'dns', `h${at}.test`)),
    lookup('a', 'dns', 'seven.test'),
    lookup('b', 'ipv4', '127.0.0.7'),
    ping('p', 'dns', 'seven.test'),
  );
  await eventually(async () => (await column(lab, '1.3.6.1.2.1.82.1.4.1.3')).map(bytes)).toEqual([
    '\x7f\0\0\x07',
    'seven.test',
  ]);
  expect(await column(lab, '1.3.6.1.2.1.82.1.3.1.5')).toEqual(['3', '3', ...Array(12).fill('1')]);
  await eventually(() => column(lab, PING_STATUS)).toEqual(['1']);
  expect(await lab.daemon.stop('SIGTERM')).toBe(0);
});

test('the manual’s nightly ping, sped up and with a limit of 0 ms, fires its trigger', async () => {
  const lab = new Lab();
  const [space] = await namespaces(lab, 1);
  lab.prefix = space.prefix;
  const page = await lab.follow('docs/probes.md');
  await page.prints(/The page has ended/);
  await lab.run(
    'snmpset',
    '-v2c',
    '-cprivate',
    '127.0.0.1:1161',
    '1.3.6.1.2.1.63.1.2.1.13.2.109.101.2.103.119',
    'i',
    '1',
    '1.3.6.1.2.1.63.1.2.1.4.2.109.101.2.103.119',
    'u',
    '1',
    '1.3.6.1.2.1.88.1.2.5.1.2.2.109.101.103.119',
    'i',
    '0',
  );
  await page.prints(/OID: .1.3.6.1.2.1.88.2.0.1.*OID: .1.3.6.1.2.1.80.1.3.1.6/);
});
