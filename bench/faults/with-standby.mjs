// Strikes Redis under load, and then kills the leader: what the standby finds shows whether Redis was repaired.
import { child } from '../../dist/src/snmp/oid.js';
import { Tag } from '../../dist/src/snmp/value.js';
import { BIN, oidOf, range, Stage } from '../harness.mjs';
import { Agents } from './agents.mjs';
import { AlarmRecord } from './alarm-record.mjs';
import { Alertmanager } from './alertmanager.mjs';
import { PORT_RULE, PortRecord } from './port-record.mjs';
import { randomFor } from './seed.mjs';
import { SetRecord } from './set-record.mjs';
import { WebhookRecord } from './webhook-record.mjs';

/** Alarms that stand throughout, so only a leader that repeats them brings them back to an Alertmanager. */
const STEADY = range(5);
const STEADY_VALUE = 1_000_000_000;

async function setUp(stage, faultOf) {
  const fault = await faultOf(stage, randomFor('fault'));
  // The device lives in this process, and must not seem dead when that is busy.
  const alarms = await AlarmRecord.start(stage, randomFor('alarms'), 1);
  for (const port of STEADY)
    alarms.device.values.set(child(oidOf('ifSpeed'), port), { type: Tag.gauge32, value: STEADY_VALUE });
  const webhook = await WebhookRecord.start(stage, randomFor('webhook'));
  const alertmanager = await Alertmanager.start(stage);
  stage.storeArguments = ['--redis', fault.url];
  const worker = await stage.spawn(process.execPath, [BIN, 'worker', ...stage.storeArguments], /is running/);
  const lines = [...alarms.lines, 'monitor -T d -r 1 steady ifSpeed > 0', webhook.line, alertmanager.line];
  // Where two agents lead, each gives an alarm an id of its own, so there is none to follow.
  const ports = fault.mayTellTwice ? undefined : await PortRecord.start(stage, randomFor('ports'));
  const agents = new Agents(stage, [...lines, ...(ports?.lines ?? [])]);
  await agents.add();
  await ports?.begin();
  return {
    stage,
    fault,
    ports,
    alarms,
    webhook,
    alertmanager,
    worker,
    agents,
    sets: new SetRecord(stage, agents, randomFor('sets')),
  };
}

/** Leaves the agent with ports that have just moved, fresh acknowledgements, and news that got a 404. */
async function stir({ stage, agents, ports }) {
  if (!ports) return;
  stage.port = agents.serving[0].port;
  await ports.check();
  ports.webhook.isAway = true;
  await ports.renumber();
  ports.flip();
  await ports.acknowledge();
}

/** Gives the seconds from the end of `harm` until both a new SET and a new alarm have gone through. */
async function underLoad(world, harm) {
  const { sets, alarms } = world;
  const swings = setInterval(() => alarms.plant(), 300);
  const flowing = () => Promise.all([sets.flows(), alarms.flows()]);
  sets.start();
  try {
    await flowing();
    await stir(world);
    await harm();
    const start = performance.now();
    await flowing();
    return (performance.now() - start) / 1000;
  } finally {
    clearInterval(swings);
    await sets.stop();
  }
}

async function check({ stage, ports, sets, alarms, alertmanager, agents, worker }) {
  const ended = [worker, ...agents.living].find((one) => one.exitCode !== null || one.signalCode !== null);
  if (ended) throw new Error(`a process ended by itself: ${ended.output.slice(-300)}`);
  await sets.check();
  await alarms.caughtUp();
  stage.port = agents.serving[0].port;
  await ports?.caughtUp();
  await ports?.webhookCatchesUp();
  const bad = ports?.bad.map((label) => `${PORT_RULE} ${label} 1`) ?? [];
  const high = alarms.planted.flatMap((values, port) => (values.at(-1) > 0 ? [`m ${port} ${values.at(-1)}`] : []));
  await alertmanager.holds([...high, ...bad, ...STEADY.map((port) => `steady ${port} ${STEADY_VALUE}`)]);
}

async function settle({ fault, ports, sets, alarms, webhook }) {
  if (fault.mayTellTwice)
    return [sets.summary, await alarms.settle(true), await webhook.hasEveryRaise(alarms)].join('; ');
  const results = [sets.summary, await alarms.settle(), await webhook.settle(alarms), await ports.settle()];
  const others = webhook.others.filter(({ rule }) => rule !== PORT_RULE);
  const raised = [...new Map(others.map(({ id, rule }) => [id, rule])).values()];
  if (String(raised) !== String(STEADY.map(() => 'steady')))
    throw new Error(`${STEADY.length} steady alarms stood throughout, but these were raised: ${raised}`);
  return results.join('; ');
}

export const withStandby = (faultOf, rounds) =>
  Stage.with(async (stage) => {
    const world = await setUp(stage, faultOf);
    const { fault, agents, alertmanager } = world;
    const [resumed, takenOver] = [[], []];
    const start = performance.now();
    for (const round of range(rounds)) {
      let step = 'after the fault';
      try {
        await agents.add();
        resumed.push(await underLoad(world, () => fault.strike(round, world)));
        await check(world);
        step = 'after the takeover';
        takenOver.push(
          await underLoad(world, async () => {
            await agents.killLeader();
            if (round % 2 === 0) await alertmanager.restart();
          }),
        );
        await check(world);
        await fault.mend?.();
      } catch (error) {
        throw new Error(`round ${round + 1}, ${step}: ${error.message}`);
      }
    }
    const each = (performance.now() - start) / 1000 / rounds;
    const longest = (seconds) => `${Math.max(...seconds).toFixed(1)} s`;
    return [
      await settle(world),
      `Alertmanager whole at ${2 * rounds} checks`,
      `resumed within ${longest(resumed)}, and ${longest(takenOver)} after a kill`,
      `${each.toFixed(0)} s a round`,
    ].join('; ');
  });
