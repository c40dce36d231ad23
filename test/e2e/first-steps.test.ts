// What a new operator types: the README and the first page of the manual as they stand, and the usual slips.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { httpSink } from '../support/http-sink.js';
import { freePort, Lab, until } from '../support/lab.js';
import { namespaces } from '../support/namespaces.js';

const blockOf = (page, word) =>
  [...readFileSync(page, 'utf8').matchAll(/^```\w+\n(.*?)^```/gms)].find(([, text]) => text.includes(word))[1];

async function typed(lab, commands) {
  const shell = await lab.follow(lab.file('typed.md', `\`\`\`sh\n${commands}\`\`\`\n`));
  await shell.prints(/The page has ended/);
  return shell.output;
}

const OPER_STATUS = '1.3.6.1.2.1.2.2.1.8.9007';
const SWITCH = [
  'rwcommunity public 127.0.0.1',
  `override -rw ${OPER_STATUS} integer 1`,
  'override 1.3.6.1.2.1.2.2.1.7.9007 integer 1',
  'override 1.3.6.1.2.1.31.1.1.1.1.9007 octet_str Gi0/7',
];

test('the README’s SETs ping and look up this host', async () => {
  const lab = new Lab();
  // In a namespace of its own, any user may ping.
  const [host] = await namespaces(lab, 1);
  lab.prefix = host.prefix;
  await lab.start();
  const block = blockOf('README.md', 'PING=').replace(':1161', `:${lab.port}`);
  await typed(lab, block);
  const results = () => typed(lab, block.replace(/^snmpset .*\n/gm, '').replace(/sleep \d+;/, ''));
  // pingResultsProbeResponses and lookupResultsAddress
  await expect
    .poll(results, { timeout: 20_000 })
    .toMatch(/80\.1\.3\.1\.7\.[\d.]+ = Gauge32: 1\n.*82\.1\.4\.1\.3\.[\d.]+ = Hex-STRING: 7F 00 00 01/s);
});

test('the README’s two files watch a snmpd, tell the channel, and let status in', async () => {
  const [lab, chat] = [new Lab(), await httpSink()];
  const { address } = await lab.netSnmp('snmpd', SWITCH);
  lab.env.CHAT_URL = chat.url;
  lab.file('devices.csv', blockOf('README.md', 'name,address').replace(/192\.0\.2\.\d+/g, address));
  lab.file('dismand.conf', `${blockOf('README.md', 'inventory -C')}agentAddress 127.0.0.1:${await freePort()}\n`);
  const commands = blockOf('README.md', 'export CHAT_URL').replace(/^export .*\n/, '');
  const shell = await lab.follow(lab.file('typed.md', `\`\`\`sh\n${commands}\`\`\`\n`));
  await until(() => chat.requests.length > 0);
  await shell.prints(/core1\s.*port down.*nas1\s.*port down.*it took the test alarm.*dismand is running/s);
  expect(await typed(lab, 'dismand status --config dismand.conf\n')).toMatch(/TARGETS.*core1.*nas1/s);
});

test('the first page leads from a pulled cable to the channel, an acknowledgement and a silence', async () => {
  const [lab, chat, traps] = [new Lab(), await httpSink(), `127.0.0.1:${await freePort()}`];
  const { address } = await lab.netSnmp('snmpd', SWITCH);
  const lines = (blockOf('docs/start.md', 'target sw1') + blockOf('docs/start.md', 'trapAddress'))
    .replace(/^rwcommunity .*/, '')
    .replace('192.0.2.1', address)
    .replace('8161', await freePort())
    .replace(/https:\S+/, chat.url)
    .replace('udp:1162', traps);
  await lab.start([lines]);
  const trap = () => lab.run('snmptrap', '-v2c', '-c', 'public', traps, '', '1.3.6.1.6.3.1.1.5.3');
  await trap();
  await expect
    .poll(() => typed(lab, 'dismand status --config dismand.conf\n'), { timeout: 20_000 })
    .toMatch(/port down +active +switches +60 +1 +[1-9]/);
  await lab.run('snmpset', '-v2c', '-c', 'public', address, OPER_STATUS, 'i', 2);
  await trap();
  const told = () => chat.requests.map(({ json }) => json.text);
  await until(() => told().length === 1);
  expect(await typed(lab, blockOf('docs/start.md', 'dismand ack'))).toMatch(/1 alarm is ack.*sw1 is silenced/s);
  await until(() => told().length === 2);
  expect(told()).toEqual([
    expect.stringMatching(/^MAJOR port down on sw1: Gi0\/7 is down/),
    expect.stringMatching(/^ACKNOWLEDGED port down on sw1 Gi0\/7, .*the carrier knows/),
  ]);
});

test('try says once what to check on a device that is silent or refuses', async () => {
  const lab = new Lab();
  const { address } = await lab.netSnmp('snmpd', SWITCH);
  const file = lab.file('wrong.conf', [
    `target sw1 net -v 2c -c wrong -t 0.2 -r 0 ${address}`,
    `target sw2 net -v 3 -u nobody -a SHA -A not-a-secret ${address}`,
    'use -T net interfaces',
  ]);
  const { out } = await lab.dismand('try', file);
  expect(out).toMatch(/sw1\s.*nothing; .*community.*\n +sw2\s.*nothing; .*user/);
  expect(out.match(/usmStatsUnknownUserNames/g)).toHaveLength(1);
});

test.each([
  ['run dismand.conf', 'dismand run --config dismand.conf'],
  ['check --config dismand.conf', 'dismand check dismand.conf'],
  ['status dismand.conf', '--config dismand.conf'],
])('"%s" is answered with the right form', async (words, form) => {
  const { code, out } = await new Lab().dismand(...words.split(' '));
  expect([code, out]).toEqual([2, expect.stringContaining(form)]);
});

test('a silence of "2 hours" is one of two hours', async () => {
  const lab = await new Lab().start();
  const agent = `-v2c -c private 127.0.0.1:${lab.port}`;
  expect(await typed(lab, `dismand silence sw1 2 hours ${agent}\ndismand silence --list ${agent}\n`)).toMatch(
    /sw1 .* 2 h /,
  );
});
