import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { freePort, Lab } from '../support/lab.js';

const sh = async (cwd, script) => (await promisify(execFile)('sh', ['-ec', script], { cwd })).stdout.trim();

test.each(['tarball', 'git'])(
  'installed from a %s, the demo and the unit’s commands run',
  { timeout: 300_000 },
  async (kind) => {
    const lab = new Lab();
    const [source, app] = [`${lab.dir}/source`, `${lab.dir}/app`];
    // A copy, since packing builds, and other tests are using this build.
    for (const file of (await sh('.', 'git ls-files -co --exclude-standard')).split('\n'))
      if (existsSync(file)) cpSync(file, `${source}/${file}`);
    mkdirSync(app);
    if (kind === 'git')
      await sh(source, 'git init -q; git add -A; git -c user.name=test -c user.email=test@example.org commit -qm test');
    else {
      symlinkSync(resolve('node_modules'), `${source}/node_modules`);
      await sh(source, 'npm pack');
    }
    await sh(
      app,
      `npm init -y; npm install --prefer-offline --no-audit ${kind === 'git' ? `git+file://${source}` : `${source}/dismand-*.tgz`}`,
    );
    const PATH = `${app}/node_modules/.bin:${process.env.PATH}`;
    await lab.spawn('dismand', ['demo'], { PATH }).prints(/mteTriggerFalling/);
    const unit = readFileSync(`${app}/node_modules/dismand/examples/dismand.service`, 'utf8').replaceAll(
      /\/(etc|var\/lib)\//g,
      '',
    );
    lab.file('dismand.conf', [`agentAddress 127.0.0.1:${await freePort()}`, 'monitor m sysUpTime']);
    const [start, check] = [...unit.matchAll(/^Exec\w+=(.*)/gm)].map(([, command]) =>
      lab.spawn.bind(lab, 'sh', ['-c', command], { PATH }),
    );
    await Promise.all([start().prints(/dismand is running/), check().prints(/is good/)]);
    expect(unit).toMatch(/^User=dismand/m);
  },
);
