import { afterEach, expect, test, vi } from 'vitest';
import { legalLabels } from '../../src/delivery/alertmanager/alert-labels.js';
import { oid } from '../../src/snmp/oid.js';
import { Rig } from '../support/rig.js';

const LINE = 'alertmanager http://127.0.0.1:9093';
const rule = (...more) => ['alarm down', 'on lab', 'every 1s', 'when ifOperStatus != up', ...more];
const PORTS = { 'ifOperStatus.1': 2, 'ifDescr.1': 'a', 'ifOperStatus.2': 1, 'ifDescr.2': 'b' };

afterEach(() => vi.unstubAllGlobals());

/** Alertmanagers on the rig's clock, by their port. The real one is in test/e2e. */
async function setUp(lines, values = PORTS) {
  const rig = await Rig.with([values]);
  const servers = [0, 1].map(() => {
    const server = { status: 200, uptime: 'first', posts: [], held: new Map() };
    server.firing = () => [...server.held.values()].filter(({ endsAt }) => Date.parse(endsAt) > rig.clock.wall());
    server.shown = (name = 'object') =>
      server
        .firing()
        .map(({ labels }) => labels[name])
        .sort();
    return server;
  });
  vi.stubGlobal('fetch', async (url, { body }) => {
    const server = servers[new URL(url).port - 9093];
    const reply = (status, text = '') => ({
      status,
      ok: status === 200,
      headers: new Headers(),
      body: status === 200 && body ? null : ReadableStream.from([Buffer.from(text)]),
    });
    if (server.status === 'hangs') return new Promise(() => {});
    if (!body) return reply(200, JSON.stringify({ uptime: server.uptime }));
    const alerts = JSON.parse(body);
    if (alerts.length > server.most) return reply(413);
    if (server.hates && body.includes(server.hates)) return reply(server.refusal);
    server.posts.push(alerts);
    if (server.status <= 400) for (const alert of alerts) server.held.set(JSON.stringify(alert.labels), alert);
    return reply(server.status, 'because');
  });
  await rig.start(lines);
  await rig.seconds(2);
  const reload = async (next) => {
    await rig.core.reload(await rig.configFrom(next));
    await rig.seconds(6);
  };
  const records = () => [...rig.store.data.keys()].filter((key) => key.startsWith('alarms @'));
  return { rig, am: servers[0], other: servers[1], reload, records };
}

const draft = (at, more = {}) => ({
  ...{ source: 's', cause: 'rule', owner: 'ops', rule: 'r', target: 'dev1', address: '', severity: 'major' },
  ...{ label: `p${at}`, value: '1', text: 'text', object: oid('1.3.6'), instance: oid(`1.${at}`), ...more },
});

test('an alert never lapses while it stands, and its resolve is repeated and then forgotten', async () => {
  const { rig, am, records } = await setUp([LINE, ...rule('say {ifDescr} is down')]);
  const [first] = am.firing();
  expect(first).toMatchObject({
    labels: { alertname: 'down', instance: 'dev1', object: 'a', severity: 'major' },
    annotations: { summary: 'a is down' },
  });
  await rig.seconds(600);
  expect(am.firing()).toMatchObject([{ startsAt: first.startsAt }]);
  expect(am.posts.length).toBeLessThan(14);
  am.posts = [];
  await rig.play('ifOperStatus.1', [1]);
  expect(am.shown()).toEqual([]);
  await rig.seconds(600);
  expect([am.posts.length, records()]).toEqual([6, []]);
});

test('a resolve outlasts an outage and a crash, and never cancels a newer alarm', async () => {
  const { rig, am } = await setUp([LINE, ...rule()]);
  await rig.play('ifOperStatus.2', [2]);
  am.status = 503;
  await rig.play('ifOperStatus.1', [1]);
  await rig.play('ifOperStatus.2', [1, 2]);
  expect(rig.core.services.receivers.reports()).toContainEqual(
    expect.objectContaining({ kind: 'alertmanager', backlog: 2 }),
  );
  Object.assign(am, { status: 200, posts: [] });
  await rig.start();
  expect(am.shown()).toEqual(['b']);
  await rig.seconds(130);
  expect(
    am.posts.flat().filter(({ labels, endsAt }) => labels.object === 'b' && Date.parse(endsAt) <= rig.clock.wall()),
  ).toEqual([]);
});

test('a restart is noticed within seconds, and a member that hangs delays no other', async () => {
  const { rig, am, other } = await setUp([`${LINE},http://127.0.0.1:9094`, ...rule()]);
  await rig.seconds(10);
  other.status = 'hangs';
  Object.assign(am, { uptime: 'second', held: new Map() });
  await rig.seconds(5);
  expect(am.shown()).toEqual(['a']);
  await rig.play('ifOperStatus.2', [2]);
  expect([am.shown(), other.shown()]).toEqual([['a', 'b'], ['a']]);
});

test('a reload adds, filters, relabels and removes', async () => {
  const { rig, am, reload, records } = await setUp(rule());
  await reload([LINE, ...rule()]);
  expect(am.shown('severity')).toEqual(['major']);
  await reload([LINE, ...rule('severity minor')]);
  expect(am.shown('severity')).toEqual(['minor']);
  await reload([`${LINE} --severity major`, `${LINE} -T core`, ...rule('severity minor')]);
  expect(am.shown()).toEqual([]);
  await reload([`${LINE} --severity major`, `${LINE} -T lab`, ...rule('severity minor')]);
  expect(am.shown()).toEqual(['a']);
  await reload(rule());
  am.posts = [];
  await rig.seconds(240);
  expect([am.posts, am.shown(), records()]).toEqual([[], [], []]);
});

test('labels of a target that were edited while dismand was stopped replace the alert', async () => {
  const { rig, am } = await setUp([LINE, ...rule()]);
  const configFrom = rig.configFrom.bind(rig);
  rig.configFrom = async (lines) => ({
    ...(await configFrom(lines)),
    targetLabels: new Map([['dev1', { site: 'oslo' }]]),
  });
  await rig.start();
  expect(am.shown('site')).toEqual(['oslo']);
});

test('two instances with one label stay two alerts, each the same until its end', async () => {
  const { rig, am } = await setUp([LINE, ...rule()], { ...PORTS, 'ifDescr.2': 'a' });
  await rig.play('ifOperStatus.2', [2]);
  expect(am.shown('index')).toEqual(['2', undefined]);
  await rig.play('ifOperStatus.1', [1]);
  await rig.start();
  await rig.seconds(10);
  expect(am.shown('index')).toEqual(['2']);
});

test('an untold alarm is left out, and a label that is found later replaces the alert', async () => {
  const { rig, am } = await setUp([LINE]);
  const { alarms } = rig.core.services;
  alarms.adopt(draft(1, { isUntold: true }), rig.clock.wall(), 0);
  alarms.amend(alarms.raise(draft(2)), { label: 'found' });
  await rig.seconds(5);
  expect(am.shown()).toEqual(['found']);
});

test('10,000 alarms go in bounded batches, past a 400 and a proxy that takes less', async () => {
  const { rig, am } = await setUp([LINE]);
  Object.assign(am, { status: 400, most: 200 });
  rig.receiverAway = true;
  for (let at = 0; at < 10_000; at++) rig.core.services.alarms.raise(draft(at));
  await rig.seconds(1);
  expect([am.firing().length, am.posts.length]).toEqual([10_000, Math.ceil(10_000 / 128)]);
  expect(rig.logged.filter(({ reason }) => reason === 'HTTP 400: because')).toHaveLength(1);
});

test.each([404, 410, 413, 422, 401, 500, 503])(
  'a raise and an end that met HTTP %i arrive seconds after it has passed',
  async (status) => {
    const { rig, am } = await setUp([LINE, ...rule()]);
    await rig.seconds(10);
    am.status = status;
    await rig.play('ifOperStatus.1', [1]);
    await rig.play('ifOperStatus.2', [2]);
    await rig.seconds(20);
    am.status = 200;
    await rig.seconds(3);
    expect(am.shown()).toEqual(['b']);
  },
);

test.each([403, 500, 504])('an alert that always gets %i holds up no other, and lets none lapse', async (refusal) => {
  const { rig, am } = await setUp([LINE]);
  Object.assign(am, { hates: '"p7"', refusal });
  for (let at = 0; at < 300; at++) rig.core.services.alarms.raise(draft(at));
  await rig.seconds(7);
  expect(am.firing().length).toBe(299);
  await rig.seconds(400);
  expect(am.firing().length).toBe(299);
  am.hates = undefined;
  await rig.seconds(3);
  expect(am.firing().length).toBe(300);
});

test('an end after a step back of the wall clock still resolves', async () => {
  const { rig, am } = await setUp([LINE, ...rule()]);
  rig.clock.stepWall(-3_600_000);
  await rig.play('ifOperStatus.1', [1]);
  const [{ startsAt, endsAt }] = am.posts.at(-1);
  expect([am.shown(), startsAt <= endsAt]).toEqual([[], true]);
});

test('names of labels become legal and stay apart', () => {
  expect(legalLabels({ 'a-b': '1', a_b: '2', instance: '3', __name__: '4', '9': '5' })).toEqual({
    a_b_: '1',
    a_b: '2',
    target_instance: '3',
    target___name__: '4',
    target_9: '5',
  });
});

test('a silenced alarm becomes an alert when the silence is lifted', async () => {
  const { am, reload } = await setUp([LINE, 'silence lab 1h 0 0 * * *', ...rule()]);
  expect(am.posts).toEqual([]);
  await reload([LINE, ...rule()]);
  expect(am.shown()).toEqual(['a']);
});
