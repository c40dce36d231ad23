// Names that fail or move. The resolver is scripted; the sockets are real.
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Vacm } from '../../src/agent/vacm/vacm.js';
import { parseConfig } from '../../src/config/load.js';
import { retrySources } from '../../src/daemon/late-sources.js';
import { httpFetch } from '../../src/delivery/http-fetch.js';
import { SnmpClient } from '../../src/snmp/client.js';
import { SYS_UP_TIME_INSTANCE } from '../../src/snmp/oid.js';
import { unspecified } from '../../src/snmp/value.js';
import { PduType } from '../../src/snmp/wire/pdu.js';
import { Lab } from '../support/lab.js';

vi.mock('node:dns/promises', () => ({ lookup: vi.fn() }));
const dnsGives = (address) => lookup.mockResolvedValue([{ address, family: 4 }]);
const dnsFails = () => lookup.mockRejectedValue(new Error('EAI_AGAIN'));

test('a request that meets silence follows the name, and keeps the address when DNS fails', async () => {
  const lab = new Lab();
  const script = [['127.0.0.9'], ['127.0.0.1']];
  const client = new SnmpClient({ resolve: async () => ({ answers: script.shift() ?? [] }), close() {} });
  lab.defer(() => client.close());
  const device = await lab.device();
  const endpoint = { transport: 'udp', host: 'sw.test', port: device.port };
  const peer = { name: 'd', endpoint, credentials: { version: '2c', community: 'c' }, timeoutMs: 300, retries: 0 };
  const pdu = {
    type: PduType.get,
    requestId: 0,
    errorStatus: 0,
    errorIndex: 0,
    bindings: [unspecified(SYS_UP_TIME_INSTANCE)],
  };
  expect((await client.request(peer, pdu)).type).toBe(PduType.response);
  device.quirk = () => [];
  expect([await client.request(peer, pdu), device.requests]).toEqual([{ reason: 'noResponse' }, 2]);
  device.quirk = (response) => [response];
  expect((await client.request(peer, pdu)).type).toBe(PduType.response);
});

test('a receiver is reached at its last address while DNS fails', async () => {
  const server = createServer((_, response) => response.setHeader('connection', 'close').end()).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const status = async () => (await httpFetch(`http://hook.test:${server.address().port}/`, {})).status;
  dnsFails();
  await expect(status()).rejects.toThrow();
  dnsGives('127.0.0.1');
  expect(await status()).toBe(200);
  dnsFails();
  expect(await status()).toBe(200);
});

test('a source that does not resolve widens no access, and counts once it does', async () => {
  dnsFails();
  const text = 'rocommunity a nms.test\nrocommunity b !nms.test\nrocommunity b default\n';
  const { policy, warnings } = await parseConfig(text, 'conf');
  const access = new Vacm(policy, '');
  const admitted = () =>
    ['a', 'b'].map((name) =>
      ['127.0.0.1', '127.0.0.2'].filter((address) => access.communities.identify(name, { address })),
    );
  expect([admitted(), warnings.length]).toEqual([[[], []], 2]);
  dnsGives('127.0.0.1');
  retrySources(access, { clock: { now: () => 0 }, every: (_first, _period, run) => run() }, { info() {} });
  await vi.waitFor(() => expect(admitted()).toEqual([['127.0.0.1'], ['127.0.0.2']]));
  dnsFails();
  expect((await parseConfig(text, 'conf')).warnings).toEqual([]);
});
