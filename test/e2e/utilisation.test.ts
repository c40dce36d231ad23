import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { child, oid } from '../../src/snmp/oid.js';
import { narrow, Tag } from '../../src/snmp/value.js';
import { Lab, until } from '../support/lab.js';

const IFX = oid('1.3.6.1.2.1.31.1.1.1');

test('the utilisation example names the busy ports of a fleet', async () => {
  const lab = new Lab();
  const loads = { sw1: [10, 95], sw2: [79, 0], sw3: [85, 50] };
  const lines = [`informsink ${await lab.receiver()}`];
  const devices = [];
  for (const [name, percents] of Object.entries(loads)) {
    const device = await lab.device();
    // Each sample finds one second more of traffic on 100 Gbit/s ports, on counters beyond 2^53.
    const count = () => {
      for (const [at, percent] of percents.entries()) {
        device.values.set(child(IFX, 1, at + 1), { type: Tag.octetString, value: `Hu0/${at + 1}` });
        device.values.set(child(IFX, 15, at + 1), { type: Tag.gauge32, value: 100_000 });
        device.values.set(child(IFX, 6, at + 1), {
          type: Tag.counter64,
          value: narrow(2n ** 60n + BigInt(device.samples * percent * 125e6)),
        });
      }
      device.samples++;
    };
    device.samples = 0;
    count();
    device.quirk = (response, { errorIndex: repetitions }) => {
      if (repetitions > 0) count();
      return [response];
    };
    devices.push(device);
    lines.push(`target ${name} core -c public 127.0.0.1:${device.port}`);
  }
  await lab.start(lines);
  lab.env.INTERVAL = '1';
  expect(await lab.run(resolve('examples/utilisation.sh'), '-v2c', '-cprivate', `127.0.0.1:${lab.port}`)).toMatchObject(
    { code: 0 },
  );
  await until(() => devices.every(({ samples }) => samples > 5) && lab.of('1.3.6.1.2.1.88').length >= 2);
  expect(
    lab
      .of('1.3.6.1.2.1.88')
      .map(({ values }) => [values[1], values[5], values[4]])
      .sort(),
  ).toEqual([
    ['sw1', 'Hu0/2', 95],
    ['sw3', 'Hu0/1', 85],
  ]);
});
