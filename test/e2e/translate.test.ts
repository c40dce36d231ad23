import { mkdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Lab } from '../support/lab.js';

test('translate goes on past a name that is unknown, lost or ambiguous, and says why', async () => {
  const lab = new Lab();
  mkdirSync(`${lab.dir}/mibs`);
  const module = (name, body, imports = '') =>
    lab.file(
      `mibs/${name}`,
      `${name} DEFINITIONS ::= BEGIN\nIMPORTS enterprises FROM SNMPv2-SMI ${imports};\n${body}\nEND\n`,
    );
  const node = (name, value) => `${name} OBJECT IDENTIFIER ::= { ${value} }\n`;
  module('A-MIB', node('fan', 'enterprises 32473 1') + node('ifDescr', 'enterprises 32473 9'));
  module('B-MIB', node('fan', 'enterprises 32473 2') + node('stray', 'lost 1'), 'lost FROM GONE-MIB');
  const config = lab.file('conf', `mibdirs mibs\nrocommunity \${NOT_SET}\n`);
  for (const option of [
    ['--mibdirs', `${lab.dir}/mibs`],
    ['--config', config],
  ]) {
    const { code, out } = await lab.dismand(
      'translate',
      ...option,
      'fan',
      'stray',
      'ifDscr',
      'B-MIB::fan',
      'ifDescr',
      '.1.3.6.1.2.1.2.2.1.7.4',
    );
    expect(code).toBe(1);
    expect(out).toMatch(/write A-MIB::fan \(1.3.6.1.4.1.32473.1\) or B-MIB::fan/);
    expect(out).toMatch(/B-MIB::stray has no OID: .*GONE-MIB/);
    expect(out).toMatch(/did you mean ifDescr/);
    expect(out).toMatch(/^B-MIB::fan {2}1.3.6.1.4.1.32473.2$/m);
    expect(out).toMatch(/^IF-MIB::ifDescr {2}1.3.6.1.2.1.2.2.1.2 /m);
    expect(out).toMatch(/^IF-MIB::ifAdminStatus.4 .*integer32 {2}index ifIndex {2}labels up\(1\) down\(2\)/m);
  }
});
