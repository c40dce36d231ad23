import { expect, test } from 'vitest';
import { httpSink } from '../support/http-sink.js';
import { BIN, freePort, Lab, until } from '../support/lab.js';
import { redisServer, relay } from '../support/redis.js';

const heard = (sink) => sink.requests.flatMap(({ json }) => json.alarms).map((one) => `${one.state} ${one.label}`);

async function agent(lab, name, url, sink) {
  lab.env.DISMAND_SECRET = 'shared';
  const config = lab.file(name, [`agentAddress 127.0.0.1:${await freePort()}`, `webhook ${sink.url}`]);
  return lab.spawn(process.execPath, [BIN, 'run', '--config', config, '--redis', url]);
}

test('an agent that starts while Redis is away says so, and says when it is back', { timeout: 60_000 }, async () => {
  const [lab, sink, port] = [new Lab(), await httpSink(), await freePort()];
  await agent(lab, 'a.conf', `redis://127.0.0.1:${port}`, sink);
  await until(() => heard(sink).length > 0, 35_000);
  await redisServer(lab, [], port);
  await until(() => heard(sink).length > 1, 15_000);
  expect(heard(sink)).toEqual(['raised Redis', 'recovered Redis']);
});

test('a leader that was cut off ends its alarm although another has taken over', { timeout: 70_000 }, async () => {
  const [lab, sink] = [new Lab(), await httpSink()];
  const server = await redisServer(lab);
  const front = await relay(lab, server.port);
  const leader = await agent(lab, 'a.conf', front.url, sink);
  await leader.prints(/dismand is running/);
  await agent(lab, 'b.conf', server.url, sink);
  front.target = await freePort();
  for (const pipe of front.pipes) pipe.isMute = true;
  await until(() => heard(sink).length > 0, 35_000);
  front.target = server.port;
  await leader.prints(/steps down/);
  expect(heard(sink)).toEqual(['raised Redis', 'recovered Redis']);
});
