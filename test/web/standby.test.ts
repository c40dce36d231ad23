import pino from 'pino';
import { expect, onTestFinished, test } from 'vitest';
import { serveWeb } from '../../src/daemon/web.js';
import { Rig } from '../support/rig.js';

test('a standby answers a write with 503 and changes nothing, until it has taken over', async () => {
  const rig = await Rig.with([{ 'ifMtu.1': 9000 }], ['alarm big', 'on lab', 'every 1', 'when ifMtu > 2000']);
  await rig.seconds(2);
  const { id } = rig.news[0].alarm;
  const session = { config: { httpWriteToken: 'writer' }, log: pino({ level: 'silent' }) };
  const server = await serveWeb(session, { transport: 'tcp', host: '127.0.0.1', port: 0 }, false);
  onTestFinished(() => server.close());
  const write = async (method, token = 'writer') => {
    const headers = { authorization: `Bearer ${token}` };
    const { status } = await fetch(`${server.url}api/alarms/${id}/ack`, { method, headers });
    return [status, rig.core.services.acks.of(id) !== undefined];
  };
  expect(await write('POST', 'guess')).toEqual([401, false]);
  expect(await write('POST')).toEqual([503, false]);
  session.onDaemon({ core: rig.core });
  expect(await write('POST')).toEqual([200, true]);
  session.onDaemon(undefined);
  expect(await write('DELETE')).toEqual([503, true]);
});
