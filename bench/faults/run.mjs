// npm run faults [-- SCENARIO…]. Each is seeded and bounded, and throws if its own record and the daemon disagree.
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { runAll } from '../harness.mjs';
import { churn } from './churn.mjs';
import { kills } from './kills.mjs';
import { clockSteps, fullDisk, packetLoss, receiverAway } from './outages.mjs';

const FUZZ = fileURLToPath(new URL('fuzz.mjs', import.meta.url));

const scenario = (what, wanted, run) => () =>
  run().then(
    (result) => [[what, result, wanted, true]],
    (error) => [[what, error.message, wanted, false]],
  );

const fuzz = (parser) =>
  scenario(`A million mutated inputs: ${parser}`, 'no crash or hang in a 128 MiB heap', async () => {
    const { stdout } = await promisify(execFile)(
      process.execPath,
      ['--max-old-space-size=128', FUZZ, parser, '1000000'],
      { timeout: 1_800_000 },
    );
    return stdout.trim();
  });

await runAll({
  kills: scenario('200 × kill -9, LMDB', 'nothing lost', () => kills(200, false)),
  'kills-redis': scenario('200 × kill -9, Redis', 'nothing lost', () => kills(200, true)),
  disk: scenario('A full disk', 'nothing lost', fullDisk),
  loss: scenario('20% packet loss, each way, to device and receiver', 'nothing lost', packetLoss),
  receiver: scenario('The receiver away for a minute', 'nothing lost', receiverAway),
  clock: scenario('Wall clock steps of up to 400 days', 'nothing lost', clockSteps),
  ...Object.fromEntries(
    ['ber', 'agentx', 'expression', 'rule', 'config', 'mib'].map((parser) => [parser, fuzz(parser)]),
  ),
  churn: scenario('20 minutes of churn under load', 'the last quarter within 5% of the second', () => churn(20)),
});
