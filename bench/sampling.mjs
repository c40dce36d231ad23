// The cost of watching a fleet's counters: dismand, and the Prometheus exporter on the same devices.
import { Agent, get } from 'node:http';
import { cpuSeconds, freePort, mebibytes, names, range, Stage, seeded, sleep } from './harness.mjs';

const COLUMNS = { ifHCInOctets: 6, ifHCInUcastPkts: 7, ifHCOutOctets: 10, ifHCOutUcastPkts: 11 };
const VALUES = 48 * 4;
const PLANTED = 50;
const V3 = '-v3 -u bench -a SHA-256 -A bench-secret -x AES -X bench-secret';

/** The values are counted by the devices, in the walks that reached their last row. */
async function measure(fleet, processes, during) {
  const [walks, cpu] = [await fleet.ask({}), cpuSeconds(...processes)];
  await during();
  const used = cpuSeconds(...processes) - cpu;
  const done = (await fleet.ask({})) - walks;
  return { walks: done, cost: (used * 1e6) / (done * VALUES) };
}

export const watchFleet = ({ devices, period, v3, redis, deadEvery = 0, mostBindings, rounds, warmUp }) =>
  Stage.with(async (stage) => {
    const fleet = await stage.fleet({ devices, deadEvery, mostBindings });
    const others = redis ? await stage.redis() : [];
    const daemon = await stage.start([
      ...fleet.ports.map((port, at) => `target d${at} fleet ${v3 ? V3 : '-c public'} 127.0.0.1:${port}`),
      ...Object.keys(COLUMNS).map((name) => `monitor -T fleet -D -r ${period} ${name} ${name} > 10000000000`),
    ]);
    const live = range(devices).filter((at) => !deadEvery || at % deadEvery !== deadEvery - 1);
    const random = seeded(9);
    const plant = range(PLANTED).map((at) => [
      live[Math.floor((at * live.length) / PLANTED)],
      Object.values(COLUMNS)[random(4)],
      random(48) + 1,
    ]);
    await sleep(warmUp * period * 1000);
    const result = await measure(fleet, [daemon, ...others], async () => {
      await fleet.ask({ plant });
      await sleep(rounds * period * 1000);
    });
    // Apart from the CPU figure, since these GETs cost CPU too.
    const end = performance.now() + period * 1000;
    const times = await stage.latencies(() => performance.now() > end);
    const alarms = stage.of('mteTrigger').map(({ values }) => `${values[1]} ${names.nameOf(values[3])}`);
    const planted = plant.map(
      ([device, column, row]) => `d${device} ${Object.keys(COLUMNS).find((name) => COLUMNS[name] === column)}.${row}`,
    );
    if (String(alarms.sort()) !== String(planted.sort()))
      throw new Error(`${PLANTED} alarms were planted, and ${alarms.length} arrived`);
    const failing = new Set([...daemon.output.matchAll(/"target":"d(\d+)"/g)].map(([, at]) => Number(at)));
    const memory = mebibytes(daemon, 'VmHWM');
    if (process.env.PROFILE) await Promise.all([daemon, others[1]].map((one) => one?.stop('SIGTERM')));
    return {
      ...result,
      memory,
      p99: times[Math.floor(times.length * 0.99)],
      overrun: live.filter((at) => failing.has(at)).length,
    };
  });

export const exporter = ({ devices, period, rounds }) =>
  Stage.with(async (stage) => {
    const [fleet, port] = [await stage.fleet({ devices }), await freePort()];
    const metrics = Object.entries(COLUMNS).map(([name, id]) => ({
      name,
      oid: `1.3.6.1.2.1.31.1.1.1.${id}`,
      type: 'counter',
      indexes: [{ labelname: 'ifIndex', type: 'gauge' }],
    }));
    const config = stage.file('snmp.yml', [
      JSON.stringify({ if_mib: { walk: metrics.map(({ oid }) => oid), metrics } }),
    ]);
    const child = await stage.spawn(
      'prometheus-snmp-exporter',
      [`--config.file=${config}`, `--web.listen-address=127.0.0.1:${port}`],
      /Listening on/,
    );
    const agent = new Agent({ keepAlive: true, maxSockets: 32 });
    stage.cleanups.push(() => agent.destroy());
    const scrape = (target) =>
      new Promise((resolve, reject) => {
        const done = (response) =>
          response.statusCode === 200 ? response.resume().on('end', resolve) : reject(new Error('a scrape failed'));
        get(`http://127.0.0.1:${port}/snmp?target=127.0.0.1:${target}`, { agent }, done).on('error', reject);
      });
    const scrapeFor = (count) =>
      Promise.all(
        range(count * devices).map((at) =>
          sleep((at * period * 1000) / devices).then(() => scrape(fleet.ports[at % devices])),
        ),
      );
    await scrapeFor(1);
    return measure(fleet, [child], () => scrapeFor(rounds));
  });
