// Measures a watcher of site.mjs on a simulated fleet, and checks its alarms.
import { cpuSeconds, isDead, mebibytes, range, Stage, sleep } from './harness.mjs';
import { RULES } from './site.mjs';
import { isShut } from './switch.mjs';

/** Two faults for each rule, from the first port of the first device to the last of the last. */
function faultsFor(live, ports) {
  const faults = [...RULES, ...RULES];
  const open = range(ports)
    .map((at) => at + 1)
    .filter((port) => !isShut(port));
  const spread = (list, at) => list[Math.round((at * (list.length - 1)) / (faults.length - 1))];
  return faults.map((fault, at) => ({ fault, device: spread(live, at), port: spread(open, at) }));
}

async function expectAlarms(alarms, faults) {
  const expected = faults.map(({ device, fault, port }) => `d${device} ${fault} ${port}`).sort();
  const raised = (await alarms()).map(({ target, rule, port }) => `${target} ${rule} ${port}`).sort();
  if (String(raised) !== String(expected))
    throw new Error(`the planted alarms are [${expected}], but ${raised.length} arrived: [${raised.slice(0, 20)}]`);
}

/** Looks ten times a period, and leaves it to the caller to find what is lacking after three. */
async function allow(period, isDone) {
  for (let left = 30; left > 0 && !(await isDone()); left--) await sleep(period * 100);
}

const longestGap = (times) => Math.max(...times.slice(1).map((time, at) => time - times[at]));

/**
 * `cost` is µs of CPU for a port and round, and `parts` the same for each process. `overrun` counts the live devices
 * that missed a round, by their own record. `memory` is the sum of the peaks, in MiB.
 */
export const watchFleet = (watcher, options) =>
  Stage.with(async (stage) => {
    const { devices, ports, period, warmUp, rounds, deadEvery, delayMs, timesGets } = options;
    const fleet = await stage.fleet({ devices, ports, deadEvery, delayMs });
    const { processes, alarms: allAlarms } = await watcher(stage, fleet, options);
    const isOfDead = ({ target, rule }) => rule === 'unreachable' && isDead(Number(target.slice(1)), deadEvery);
    const alarms = async () => (await allAlarms()).filter((alarm) => !isOfDead(alarm));
    const children = Object.values(processes);
    const live = range(devices).filter((at) => !isDead(at, deadEvery));
    const plant = faultsFor(live, ports);

    // Prometheus waits 5 s before its first scrape.
    await allow(10, async () => (await fleet.ask({})).rounds.some((times) => times.length > 0));
    await sleep(warmUp * period * 1000);

    const start = await fleet.ask({});
    const before = children.map((child) => cpuSeconds(child));
    await sleep(rounds * period * 1000);
    const used = children.map((child, at) => cpuSeconds(child) - before[at]);
    const end = await fleet.ask({});
    await expectAlarms(alarms, []);

    // Planted only now: the first alarms make V8 compile again, which a daemon pays once, not every few rounds.
    await fleet.ask({ plant });
    // Apart from the CPU figure, since these GETs cost CPU too.
    const times = timesGets ? await stage.latencies(() => sleep(4000)) : [];
    await allow(period, async () => (await alarms()).length >= plant.length);
    await expectAlarms(alarms, plant);
    const unreachable = (await allAlarms()).filter(isOfDead).length;
    if (unreachable !== devices - live.length) throw new Error(`${unreachable} of the dead devices were told of`);

    // Neither a round left out nor one too many may lower the cost.
    const portRounds = ports * Math.min(end.rounds.flat().length, live.length * rounds);
    const costs = used.map((seconds) => (seconds * 1e6) / portRounds);
    const hasOverrun = (at) =>
      longestGap([start.rounds[at].at(-1) ?? start.now, ...end.rounds[at], end.now]) > 1.5 * period * 1000;
    return {
      cost: costs.reduce((sum, cost) => sum + cost),
      parts: Object.fromEntries(Object.keys(processes).map((name, at) => [name, costs[at]])),
      overrun: live.filter(hasOverrun).length,
      memory: children.reduce((sum, child) => sum + mebibytes(child, 'VmHWM'), 0),
      p99: times[Math.floor(times.length * 0.99)],
    };
  });
