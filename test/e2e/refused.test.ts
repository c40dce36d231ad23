// An snmpd that answers, and refuses the credentials.
import { expect, test } from 'vitest';
import { httpSink } from '../support/http-sink.js';
import { Lab, until } from '../support/lab.js';

const user = (name, secret, access = `rouser ${name} priv`) => [
  `createUser ${name} SHA ${secret} AES ${secret}`,
  access,
];
const watching = ({ address }) => [
  `target fw1 lab -v 3 -u poller -a SHA -A first-secret -x AES -X first-secret ${address}`,
  ...['alarm moved', 'on lab', 'every 1', 'when sysLocation.0 != "rack"'],
];

test.each([
  ['usmStatsWrongDigests', user('poller', 'other-secret')],
  ['usmStatsUnknownUserNames', user('other', 'first-secret')],
  ['usmStatsUnsupportedSecLevels', ['createUser poller SHA first-secret', 'rouser poller auth']],
  ['authorizationError', user('poller', 'first-secret', 'rouser other priv')],
])(
  'try shows that snmpd answers %s',
  async (why, lines) => {
    const lab = new Lab();
    const config = lab.file('try.conf', watching(await lab.netSnmp('snmpd', lines)));
    const { out } = await lab.dismand('try', config);
    expect(out).toMatch(new RegExp(`refuses the credentials: .*${why}`));
  },
  30_000,
);

test('an snmpd that is replaced by one with the same password refuses nothing', async () => {
  const [lab, sink] = [new Lab(), await httpSink()];
  const unit = (id, place) => [`engineID ${id}`, ...user('poller', 'first-secret'), `sysLocation ${place}`];
  const first = await lab.netSnmp('snmpd', unit('unit-a', 'store'));
  await lab.start([...watching(first), `webhook --wait 0 ${sink.url}`]);
  await until(() => sink.requests.length > 0);
  await first.stop();
  await lab.netSnmp('snmpd', unit('unit-b', 'rack'), first.address);
  const alarms = () => sink.requests.flatMap(({ json }) => json.alarms);
  await until(() => alarms().some(({ rule, state }) => rule === 'moved' && state === 'recovered'));
  expect(alarms().map(({ rule }) => rule)).not.toContain('refused');
}, 40_000);
