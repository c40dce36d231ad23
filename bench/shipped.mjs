// What `use all` costs for a device and round.
import { cpuSeconds, Stage, sleep } from './harness.mjs';

/** `cost` is µs of CPU. Two thirds of the ports are down. With no ports, a device has none of the rules' objects. */
export const costOfUseAll = ({ devices, ports, period, warmUp, rounds }) =>
  Stage.with(async (stage) => {
    const fleet = await stage.fleet({ devices, ports, usedEvery: 3, roundGapMs: period * 500 });
    const daemon = await stage.start([
      ...fleet.ports.map((port, at) => `target d${at} fleet -c public 127.0.0.1:${port}`),
      `use -T fleet -r ${period} all`,
    ]);
    await sleep(warmUp * period * 1000);
    const [start, before] = [await fleet.ask({}), cpuSeconds(daemon)];
    await sleep(rounds * period * 1000);
    const [end, after] = [await fleet.ask({}), cpuSeconds(daemon)];
    if (stage.of('dismandAlarmRaised').length > 0) throw new Error('a healthy device raised an alarm');
    const counted = Math.min(end.rounds.flat().length, devices * rounds);
    return {
      values: (end.values - start.values) / counted,
      requests: (end.requests - start.requests) / counted,
      cost: ((after - before) * 1e6) / counted,
      keptUp: counted >= 0.95 * devices * rounds,
    };
  });
