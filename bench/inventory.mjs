// Loads an inventory, adds one device and reloads it: node --expose-gc bench/inventory.mjs [DEVICES]. Nothing is sent.
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkedConfig, inertCore } from '../dist/src/daemon/checked-config.js';

const devices = Number(process.argv[2] ?? 10_000);
const folder = mkdtempSync(join(tmpdir(), 'dismand-inventory-'));
const [csv, conf] = [join(folder, 'devices.csv'), join(folder, 'dismand.conf')];
const nameOf = (at) => `access-${at}.building-${at % 40}.campus.example.com`;
const rowOf = (at) =>
  `${nameOf(at)},127.${at >> 16}.${(at >> 8) & 255}.${at & 255},access,${at > 0 ? nameOf(at >> 5) : ''},site ${at % 40},r${at % 9}\n`;

async function measure(what, work) {
  const [began, cpu] = [performance.now(), process.cpuUsage()];
  let [last, stall] = [began, 0];
  const timer = setInterval(() => {
    stall = Math.max(stall, performance.now() - last);
    last = performance.now();
  }, 1);
  const result = await work();
  await sleep(5);
  clearInterval(timer);
  const [took, { user, system }] = [performance.now() - began, process.cpuUsage(cpu)];
  globalThis.gc?.();
  const { heapUsed, rss } = process.memoryUsage();
  const figures = {
    ms: took,
    cpuMs: (user + system) / 1000,
    longestStallMs: stall,
    heapMB: heapUsed / 1e6,
    rssMB: rss / 1e6,
  };
  console.log(what, ...Object.entries(figures).map(([key, value]) => `${key}=${Math.round(value)}`));
  return result;
}

try {
  const rows = Array.from({ length: devices - 1 }, (_, at) => rowOf(at));
  writeFileSync(csv, `name,address,tags,parent,site,rack\n${rows.join('')}`);
  writeFileSync(
    conf,
    'credentials usual -c public\ninventory -C usual -T net devices.csv\nalarm down\n  on net\n  when ifOperStatus != up\n',
  );
  const core = await measure('load', async () => {
    const started = await inertCore(await checkedConfig(conf));
    await started.start();
    return started;
  });
  appendFileSync(csv, rowOf(devices - 1));
  await measure('reload', async () => core.reload(await checkedConfig(conf)));
  console.log(`${core.services.targets.tagged('net').size} devices`);
} finally {
  rmSync(folder, { recursive: true });
}
