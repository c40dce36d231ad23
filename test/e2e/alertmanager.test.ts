import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { freePort, Lab, until } from '../support/lab.js';

test('the manual’s section on Alertmanager leads to an alert', async () => {
  const lab = new Lab();
  const [, text] = readFileSync('docs/receivers.md', 'utf8').split('\n## Alertmanager\n');
  const page = await lab.follow(lab.file('page.md', text), [19093, 1161, 1162]);
  await until(() => page.output.includes('The page has ended'), 50_000);
  expect(page.output).toMatch(/alertname="unreachable".*instance="sw1".*site="oslo"/);
});

test('a real Alertmanager takes odd labels, is whole again after its restart, and drops what has ended', async () => {
  const lab = new Lab();
  const [port, nobody] = [await freePort(), await freePort()];
  const config = lab.file('am.yml', '{route: {receiver: none}, receivers: [{name: none}]}');
  const start = () =>
    lab.spawn('prometheus-alertmanager', [
      `--config.file=${config}`,
      '--storage.path=am',
      `--web.listen-address=127.0.0.1:${port}`,
      '--cluster.listen-address=',
    ]);
  const alerts = () =>
    fetch(`http://127.0.0.1:${port}/api/v2/alerts`).then(
      (reply) => reply.json(),
      () => undefined,
    );
  const shows = (count) => until(async () => (await alerts())?.length === count);
  const server = start();
  const receiver = `alertmanager http://127.0.0.1:${nobody},http://127.0.0.1:${port}/`;
  await lab.start([
    receiver,
    `target sw1 lab --label rack-row=Zürich --label 1st=a --label severity=low -v 2c -c public -t 0.2 -r 0 127.0.0.1:${nobody}`,
    'monitor -T lab -r 1 jumbo ifMtu > 1500',
  ]);
  await shows(1);
  const [{ labels, startsAt }] = await alerts();
  expect(labels).toMatchObject({ severity: 'critical', rack_row: 'Zürich', target_1st: 'a', target_severity: 'low' });
  await server.stop();
  start();
  await shows(1);
  expect(await alerts()).toMatchObject([{ labels, startsAt }]);
  await lab.daemon.stop();
  await lab.start([receiver]);
  await shows(0);
});
