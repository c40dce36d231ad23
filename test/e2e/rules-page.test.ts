import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { HR_PROCESSOR_LOAD } from '../../src/cli/demo/scene.js';
import { child } from '../../src/snmp/oid.js';
import { Tag } from '../../src/snmp/value.js';
import { Lab } from '../support/lab.js';

test('the commands of the page on rules give the figures that it names', async () => {
  const page = await new Lab().follow('docs/rules.md');
  await page.prints(/The page has ended/);
  expect(page.output).toMatch(/^80\n50\n2\n"Te1"\n/);
});

test.each(['README.md', 'docs/walkthrough.md'])('the SET in %s makes a rule that raises an alarm', async (file) => {
  const lab = new Lab();
  const device = await lab.device();
  device.values.set(child(HR_PROCESSOR_LOAD, 1), { type: Tag.integer, value: 95 });
  await lab.start([`target web1 servers,net -v 2c -c public 127.0.0.1:${device.port}`]);
  const [block] = /^```sh\nRULE=.*?^```/ms.exec(readFileSync(file, 'utf8'));
  const page = await lab.follow(lab.file('set.md', block.replace(':1161', `:${lab.port}`)));
  await page.prints(/The page has ended/);
  await lab.daemon.prints(/cpu.*web1.*raised/);
});
