// npm run bench [-- SCENARIO…]. With PROFILE=DIR, the daemon leaves CPU profiles there.
import { costOfFping, costOfGet, costOfPing, manyTriggers, statusPage, storm } from './agent.mjs';
import { collectd } from './collectd.mjs';
import { runAll } from './harness.mjs';
import { watchFleet } from './sampling.mjs';
import { costOfUseAll } from './shipped.mjs';
import { dismand, prometheus } from './site.mjs';
import { trapDelay, trapFlood } from './traps.mjs';

// `period` is in seconds; `warmUp` and `rounds` are in periods.
// The warm-up is long enough for V8 to have compiled what runs once for each device.
// Many more devices would leave Prometheus short of CPU on two cores, where its cost for a port falls.
const SITE = { devices: 300, ports: 48, period: 5, warmUp: 4, rounds: 4 };
// Descriptions are read once in 15 rounds, so fewer would count them too much or not at all.
const SHIPPED = { ...SITE, rounds: 15 };
const WIDE = { devices: 10, ports: 2000, period: 5, warmUp: 3, rounds: 4 };
const LARGE = { devices: 5000, ports: 48, period: 15, warmUp: 2, rounds: 2 };
const HUGE = { devices: 10_000, ports: 48, period: 60, warmUp: 1.2, rounds: 2 };
const us = (cost) => `${cost.toFixed(cost < 10 ? 2 : 1)} µs`;
const times = (a, b) => `${(a / b).toFixed(2)}×`;
const perPort = ({ cost, overrun }) => `${us(cost)} a port and round${overrun ? ` (${overrun} devices overran)` : ''}`;
const shares = ({ parts }) =>
  Object.entries(parts)
    .map(([name, cost]) => `${name} ${us(cost)}`)
    .join(', ');

let baseline;
async function base() {
  baseline ??= await watchFleet(dismand, SITE);
  return baseline;
}

const besidePeers =
  (what, options, least = 15) =>
  async () => {
    const ours = await (options === SITE ? base() : watchFleet(dismand, options));
    const peers = await watchFleet(prometheus, options);
    const result = `${perPort(ours)}; the peers ${perPort(peers)} (${shares(peers)}), so 1/${(peers.cost / ours.cost).toFixed(1)}`;
    return [
      [
        what,
        result,
        least ? `at most 1/${least}` : 'no overrun',
        ours.cost * least <= peers.cost && ours.overrun === 0,
      ],
    ];
  };

const useAll = (what, options, most) => async () => {
  const run = await costOfUseAll(options);
  const limits = Object.entries(most);
  return [
    [
      `\`use all\` on ${options.devices} ${what}, every ${options.period} s`,
      `${run.values.toFixed(0)} values in ${run.requests.toFixed(1)} requests and ${us(run.cost)} a device and round`,
      `no overrun, at most ${limits.map(([unit, limit]) => `${limit} ${unit}`).join(' in ')}`,
      run.keptUp && limits.every(([unit, limit]) => Math.round(run[unit]) <= limit),
    ],
  ];
};

await runAll({
  site: besidePeers(`Four rules on ${SITE.devices} switches of ${SITE.ports} ports, every ${SITE.period} s, v2c`, SITE),
  delay: besidePeers('The same with 80 ms of delay', { ...SITE, delayMs: 80 }, 0),
  wide: besidePeers(`The same on 10 devices of 2,000 ports, every ${WIDE.period} s`, WIDE),
  async collectd() {
    // It has no compiler to warm up.
    const [ours, theirs] = [await base(), await watchFleet(collectd, { ...SITE, warmUp: 2 })];
    return [
      [
        'The first row beside collectd',
        `${perPort(ours)}; collectd ${perPort(theirs)}, so 1/${(theirs.cost / ours.cost).toFixed(1)}`,
        'at most 1/2.2',
        ours.cost * 2.2 <= theirs.cost && ours.overrun === 0,
      ],
    ];
  },
  shipped: useAll(`switches of ${SITE.ports} ports, two thirds of them down`, SHIPPED, { values: 500, requests: 14 }),
  bare: useAll('devices that have none of the objects', { ...SITE, ports: 0 }, { requests: 2 }),
  async v3() {
    const [usual, run] = [await base(), await watchFleet(dismand, { ...SITE, v3: true })];
    return [
      [
        'The first row over authPriv (SHA-256, AES)',
        `${perPort(run)}, ${times(run.cost, usual.cost)} the first row`,
        'at most 1.5×',
        run.cost <= 1.5 * usual.cost && run.overrun === 0,
      ],
    ];
  },
  async redis() {
    const [usual, run] = [await base(), await watchFleet(dismand, { ...SITE, devices: 1000, redis: true })];
    const { agent, worker } = run.parts;
    return [
      [
        'The first row on 1,000 switches through Redis: agent, worker and Redis',
        `${perPort(run)}, ${times(run.cost, usual.cost)} the first row`,
        'at most 2×',
        run.cost <= 2 * usual.cost && run.overrun === 0,
      ],
      [
        "The agent's share of that",
        `${(agent / worker).toFixed(2)} of the worker's CPU (${shares(run)})`,
        'at most 0.35',
        agent <= 0.35 * worker,
      ],
    ];
  },
  async large() {
    const { cost, overrun, memory, p99 } = await watchFleet(dismand, { ...LARGE, timesGets: true });
    return [
      [
        `Four rules on 5,000 switches, every ${LARGE.period} s`,
        `${us(cost)} a port and round; ${overrun} devices overran; peak ${memory.toFixed(0)} MiB; GET p99 ${p99.toFixed(0)} ms`,
        'no overrun, at most 300 MiB',
        overrun === 0 && memory <= 300,
      ],
    ];
  },
  async huge() {
    const { cost, overrun, memory, p99 } = await watchFleet(dismand, { ...HUGE, timesGets: true });
    return [
      [
        `Four rules on 10,000 switches, every ${HUGE.period} s`,
        `${us(cost)} a port and round; ${overrun} devices overran; peak ${memory.toFixed(0)} MiB; GET p99 ${p99.toFixed(0)} ms`,
        'no overrun',
        overrun === 0,
      ],
    ];
  },
  async dead() {
    const { overrun } = await watchFleet(dismand, { ...LARGE, deadEvery: 10 });
    return [['The same with a tenth dead', `${overrun} of the rest overran`, 'none', overrun === 0]];
  },
  async get() {
    const [ours, theirs] = [await costOfGet('dismand'), await costOfGet('snmpd')];
    return [['GET on the agent', `${us(ours)}; snmpd ${us(theirs)}`, 'no more than snmpd', ours <= theirs]];
  },
  async ping() {
    const [ours, theirs] = [await costOfPing(), await costOfFping()];
    return [
      [
        '10,000 ICMP tests every 10 s, with history',
        `${us(ours)} a probe; fping ${us(theirs)}, so ${times(ours, theirs)}`,
        'at most 5×',
        ours <= 5 * theirs,
      ],
    ];
  },
  async rows() {
    const [few, many] = [await manyTriggers(1000), await manyTriggers(10_000)];
    return Object.keys(few).map((step) => [
      `1,000 and 10,000 triggers: ${step}`,
      `${few[step].toFixed(2)} s and ${many[step].toFixed(2)} s`,
      'linear (12× at most)',
      many[step] <= 12 * few[step],
    ]);
  },
  async storm() {
    const rows = [];
    for (const kind of ['trigger', 'rule']) {
      const { delivered, seconds, slowest } = await storm(10_000, kind);
      rows.push([
        `10,000 alarms of a ${kind} are raised in one round, and end`,
        `${delivered} by inform and webhook, in ${seconds.toFixed(1)} s; slowest GET ${slowest.toFixed(0)} ms`,
        'all delivered, every GET within 50 ms',
        delivered === 10_000 && slowest <= 50,
      ]);
    }
    return rows;
  },
  trap: trapDelay,
  flood: trapFlood,
  async page() {
    const [plain, filtered] = await statusPage(10_000);
    return [
      [
        'Status page data, 10,000 targets down',
        `${plain.toFixed(0)} ms; filtered ${filtered.toFixed(0)} ms`,
        'under 250 ms',
        Math.max(plain, filtered) < 250,
      ],
    ];
  },
});
