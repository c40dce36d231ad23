// Times GETs of the agent on a loopback port, 50 a second, from the parent's first message until its second.
// It is a process of its own, since the benchmark's is held up by the very alarms that it receives.
import { once } from 'node:events';
import { Stage, sleep } from './harness.mjs';

const MAX_MS = 300_000;

await Stage.with(async (stage) => {
  stage.port = Number(process.argv[2]);
  await stage.get('sysUpTime.0');
  process.send('ready');
  await once(process, 'message');
  let isDone = false;
  process.once('message', () => {
    isDone = true;
  });
  const pending = [];
  for (const end = performance.now() + MAX_MS; !isDone && performance.now() < end; await sleep(20)) {
    const start = performance.now();
    pending.push(stage.get('sysUpTime.0').then(() => performance.now() - start));
  }
  const times = await Promise.all(pending);
  await new Promise((sent) => process.send(times, sent));
});
process.disconnect();
