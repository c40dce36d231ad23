import { expect, test } from 'vitest';
import { loadConfig, parseConfig } from '../../src/config/load.js';
import { toEndpoint, toTransportAddress } from '../../src/fleet/targets/address.js';
import { formatEndpoint, parseEndpoint } from '../../src/snmp/address.js';
import { Lab } from '../support/lab.js';
import { Rig } from '../support/rig.js';

const CLEAN =
  'sysLocation Zürich, rack #4\nrocommunity public 10.0.0.0/8\ntarget sw1 core,edge -v 2c -c public 127.0.0.1\n';

test.each([
  ['CRLF and a mark', Buffer.from(`\ufeff${CLEAN.replaceAll('\n', '\r\n')}`)],
  ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le').swap16()],
  ['UTF-8 with a stray byte', Buffer.concat([Buffer.from(`${CLEAN}# `), Buffer.from([0xe9])])],
  ['Latin-1', Buffer.from(CLEAN, 'latin1')],
  [
    'free typing',
    '  SYSLOCATION "Zürich, rack #4" # hall\n\tRoCommunity “public” 10.0.0.0/255.0.0.0  \nTarget \'sw1\' core, edge -v2C udp:127.0.0.1:161 -cpublic # x',
  ],
])('%s reads like a clean file', async (_, content) => {
  const path = new Lab().file('conf', content);
  expect({ ...(await loadConfig(path)), warnings: [] }).toEqual(await parseConfig(CLEAN, path));
});

test('every mistake is reported with its line, and without the secret', async () => {
  const lines = [
    'rocomunity hush',
    '# fine',
    'target a b -v 4 -c hush host',
    'target a b -c hush host:99999',
    'rwcommunity "hush',
    'target a b host',
    'strictDisman yes hush',
  ];
  const { problems } = await parseConfig(lines.join('\n'), 'f').catch((error) => error);
  expect(problems.map((problem) => problem.split(': ')[0])).toEqual(['f:1', 'f:3', 'f:4', 'f:5', 'f:6', 'f:7']);
  expect(problems[0]).toMatch(/did you mean rocommunity\?/);
  expect(problems.join()).not.toMatch(/hush/);
});

test.each([
  ['1161', 'udp:0.0.0.0:1161'],
  ['UDP:localhost', 'udp:localhost:161'],
  ['udp6:1161', 'udp6:[::]:1161'],
  ['udp6:[::1]:5', 'udp6:[::1]:5'],
  ['fe80::1', 'udp6:[fe80::1]:161'],
])('the address %s', (text, expected) => {
  expect(formatEndpoint(parseEndpoint(text, { defaultPort: 161, listening: true }))).toBe(expected);
});

test.each(['sw1:161', 'udp6:sw1:161', 'tcp6:sw1:161', 'tcp:192.0.2.1:161', 'udp6:[::1]:161'])(
  'the target %s is kept whole in its row',
  (text) => {
    const endpoint = parseEndpoint(text, { defaultPort: 161 });
    const { domain, address } = toTransportAddress(endpoint);
    expect(formatEndpoint(toEndpoint(domain, address))).toBe(formatEndpoint(endpoint));
  },
);

test('the first community line that matches the source decides', async () => {
  const rig = await Rig.with(
    [],
    ['rocommunity two 127.0.0.0/31', 'rwcommunity two', 'rocommunity shut !127.0.0.1', 'rocommunity shut'],
  );
  expect((await rig.trySet('0', { sysName: 'x' }, { community: 'two' })).error).toBe('noAccess');
  void rig.get('sysName.0', { community: 'shut' });
  expect(await rig.get('snmpInBadCommunityNames.0')).toBe(1);
});

test('with no file, the agent is on loopback and lets nobody in', async () => {
  expect(await loadConfig(undefined)).toMatchObject({
    agentAddresses: [{ host: '127.0.0.1', port: 1161 }],
    policy: { communities: [] },
  });
});

test.each([
  ['rocommunity=hush', /did you mean rocommunity, with a blank/],
  ['rocomunity:hush', /did you mean rocommunity\?/],
  ['hush', /unknown directive/],
  ['rocommunity hush default/8', /takes no mask/],
  ['target a b -v -chush 127.0.0.1', /-v must be one of 1, 2c/],
  ['target a b -c hush ""', /address is empty/],
  ['target a b -c hush [::1', /bracket/],
  ['informsink -v 1 127.0.0.1 hush', /no informs/],
  ['agentAddress upd:127.0.0.1:161', /transport is unknown/],
  ['agentAddress ,', /address is missing/],
])('%s is refused with its cause, and without the secret', async (line, cause) => {
  const { message } = await parseConfig(line, 'f').catch((error) => error);
  expect(message).toMatch(cause);
  expect(message).not.toMatch(/hush/);
});

const rowsOf = async (lines) =>
  (await parseConfig(lines.join('\n'), 'f')).rows.map(({ where, ...row }) => JSON.stringify(row)).sort();

test('options may follow the host of a sink', async () => {
  expect(await rowsOf(['trapsink 127.0.0.1 -chush'])).toEqual(await rowsOf(['trapsink 127.0.0.1 hush']));
});
