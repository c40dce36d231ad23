// [ROUNDS=N] [INPUTS=N] [LOGS=DIR] npm run faults [-- [--seed N] SCENARIO…]
// Each is seeded and bounded, and throws if its own record and the daemon disagree.
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { runAll } from '../harness.mjs';
import { churn } from './churn.mjs';
import { kills } from './kills.mjs';
import { clockSteps, fullDisk, packetLoss, receiverAway } from './outages.mjs';
import {
  emptied,
  nothing,
  oldSnapshot,
  promotion,
  sentinelFailover,
  silentConnections,
  split,
} from './redis-faults.mjs';
import { OPERANDS, SEED } from './seed.mjs';
import { withStandby } from './with-standby.mjs';

function count(variable, usual) {
  const text = process.env[variable] || String(usual);
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`${variable} must be a whole number above 0`);
  return Number(text);
}

const [KILLS, STRIKES] = [count('ROUNDS', 200), count('ROUNDS', 12)];
const FUZZ = fileURLToPath(new URL('fuzz.mjs', import.meta.url));

const scenario = (what, wanted, run) => () =>
  run().then(
    (result) => [[what, result, wanted, true]],
    (error) => [[what, error.message, wanted, false]],
  );

const fuzz = (parser, inputs) =>
  scenario(`${inputs.toLocaleString('en')} inputs: ${parser}`, 'no crash or hang in a 128 MiB heap', async () => {
    const { stdout } = await promisify(execFile)(
      process.execPath,
      ['--max-old-space-size=128', FUZZ, '--seed', SEED, parser, String(inputs)],
      { timeout: 1_800_000 },
    );
    return stdout.trim();
  });

const fuzzed = (parsers, inputs) => Object.fromEntries(parsers.map((parser) => [parser, fuzz(parser, inputs)]));

const struck = (what, fault) =>
  scenario(`${STRIKES} × ${what}`, 'nothing lost, and all resumes', () => withStandby(fault, STRIKES));

const SCENARIOS = {
  kills: scenario(`${KILLS} × kill -9, LMDB`, 'nothing lost', () => kills(KILLS, false)),
  'kills-redis': scenario(`${KILLS} × kill -9, Redis`, 'nothing lost', () => kills(KILLS, true)),
  takeover: struck('a standby takes over', nothing),
  failover: struck('a failover by Sentinel', sentinelFailover),
  promotion: struck('a replica promoted behind one address', promotion),
  emptied: struck('Redis emptied', emptied),
  snapshot: struck('Redis back at an old snapshot', oldSnapshot),
  split: struck('the standby goes on from a Redis that lost data', split),
  silent: struck('connections to Redis fall silent', silentConnections),
  disk: scenario('A full disk', 'nothing lost', fullDisk),
  loss: scenario('20% packet loss, each way, to device and receiver', 'nothing lost', packetLoss),
  receiver: scenario('The receiver away for a minute', 'nothing lost', receiverAway),
  clock: scenario('Wall clock steps of up to 400 days', 'nothing lost', clockSteps),
  ...fuzzed(['ber', 'agentx', 'expression', 'rule', 'recording', 'mib'], count('INPUTS', 1_000_000)),
  // A whole file takes milliseconds to read.
  ...fuzzed(['config', 'inventory'], count('INPUTS', 100_000)),
  churn: scenario('20 minutes of churn under load', 'the last quarter within 5% of the second', () => churn(20)),
};

console.log(
  `Seed ${SEED}. To make the same choices again: npm run faults -- --seed ${[SEED, ...OPERANDS].join(' ')}\n`,
);
await runAll(SCENARIOS, OPERANDS);
