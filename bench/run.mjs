// npm run bench [-- SCENARIO…]. With PROFILE=DIR, the daemon leaves CPU profiles there.
import { costOfFping, costOfGet, costOfPing, manyTriggers, statusPage, storm } from './agent.mjs';
import { runAll } from './harness.mjs';
import { exporter, watchFleet } from './sampling.mjs';

const SMALL = { devices: 500, period: 2, warmUp: 10, rounds: 10 };
const LARGE = { devices: 5000, period: 10, rounds: 3, warmUp: 3 };
const us = (cost) => `${cost.toFixed(cost < 10 ? 2 : 1)} µs`;
const times = (a, b) => `${(a / b).toFixed(2)}×`;

/** Of three runs: the median cost, since these rows compare small figures, and the worst of the rest. */
async function typical(options) {
  const runs = [await watchFleet(options), await watchFleet(options), await watchFleet(options)];
  const sorted = (figure) => runs.map((run) => run[figure]).sort((a, b) => a - b);
  return { cost: sorted('cost')[1], overrun: sorted('overrun')[2], memory: sorted('memory')[2], p99: sorted('p99')[2] };
}

let baseline;
async function base() {
  baseline ??= await typical(SMALL);
  return baseline;
}

const against = (what, options, most) => async () => {
  const [{ cost: usual }, { cost, overrun }] = [await base(), await typical({ ...SMALL, ...options })];
  return [
    [
      what,
      `${us(cost)} a value, ${times(cost, usual)} the first row`,
      `at most ${most}×`,
      cost <= most * usual && overrun === 0,
    ],
  ];
};

await runAll({
  async v2c() {
    const [{ cost, overrun }, peer] = [await base(), await exporter(SMALL)];
    const result = `${us(cost)} a value; the exporter ${us(peer.cost)}, so 1/${(peer.cost / cost).toFixed(1)}`;
    return [
      [
        '500 devices × 48 ports × 4 Counter64 columns, deltas every 2 s, v2c',
        result,
        'at most 1/5',
        cost * 5 <= peer.cost && overrun === 0,
      ],
    ];
  },
  v3: against('The same over authPriv (SHA-256, AES)', { v3: true }, 1.5),
  redis: against('The same through Redis: agent, worker and Redis', { redis: true }, 2.5),
  async frames() {
    const { cost, overrun } = await typical({ ...SMALL, mostBindings: 52 });
    return [
      [
        'The first row, on devices that cut replies to one Ethernet frame',
        `${us(cost)} a value`,
        'no overrun',
        overrun === 0,
      ],
    ];
  },
  async large() {
    const [{ cost: usual }, { cost, overrun, memory, p99 }] = [await base(), await typical(LARGE)];
    const result = `${us(cost)} a value; ${overrun} devices overran; peak ${memory.toFixed(0)} MiB; GET p99 ${p99.toFixed(0)} ms`;
    return [
      [
        '5,000 devices (960,000 instances) every 10 s',
        result,
        'no overrun, under 600 MiB, no dearer than at 500',
        overrun === 0 && memory < 600 && cost <= usual,
      ],
    ];
  },
  async dead() {
    const { overrun } = await watchFleet({ ...LARGE, deadEvery: 10, rounds: 2 });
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
    const { delivered, seconds, slowest } = await storm(10_000);
    const result = `${delivered} informs with payload, ${seconds.toFixed(1)} s after the change; slowest GET ${slowest.toFixed(0)} ms`;
    return [
      [
        '10,000 instances fire in one round',
        result,
        'all delivered, every GET within 1 s',
        delivered === 10_000 && slowest < 1000,
      ],
    ];
  },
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
