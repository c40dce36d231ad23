import { execFile } from 'node:child_process';
import { cpSync, existsSync, readFileSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { VERSION } from '../../src/package.js';
import { freePort, Lab, until } from '../support/lab.js';

const INSTALLING = { timeout: 1_200_000 };
const STARTING_MS = 120_000;

async function prints(child, pattern) {
  await until(() => pattern.test(child.output) || child.exitCode !== null, STARTING_MS);
  return child.prints(pattern);
}

/** Runs `script` in a copy of the clone, which is then removed. It is to install into $TO. */
async function install(lab, script, prepare = (_clone) => undefined) {
  const [clone, TO] = [`${lab.dir}/clone`, `${lab.dir}/prefix`];
  // Should --prefix get lost on its way to an inner npm, the machine's own global folder is still safe.
  const env = { ...process.env, TO, npm_config_prefix: `${lab.dir}/stray`, npm_config_loglevel: 'warn' };
  const sh = (cwd, text) => promisify(execFile)('sh', ['-ec', text], { cwd, env });
  for (const file of (await sh('.', 'git ls-files -co --exclude-standard')).stdout.trim().split('\n'))
    if (existsSync(file)) cpSync(file, `${clone}/${file}`);
  prepare(clone);
  const { stdout, stderr } = await sh(clone, script);
  rmSync(clone, { recursive: true });
  expect(stdout + stderr).not.toMatch(/EBADENGINE/);
  expect(existsSync(`${lab.dir}/stray/bin/dismand`)).toBe(false);
  const root = `${realpathSync(TO)}/lib/node_modules/dismand`;
  expect(realpathSync(`${TO}/bin/dismand`)).toBe(`${root}/dist/src/cli/main.js`);
  lab.env.PATH = `${TO}/bin:${lab.env.PATH}`;
  return root;
}

async function expectPage(url) {
  const files = [...(await (await fetch(url)).text()).matchAll(/(?:src|href)="([\w./-]+\.(?:js|css))"/g)];
  expect(files.length).toBeGreaterThan(1);
  for (const [, file] of files) expect((await fetch(new URL(file, url))).status, file).toBe(200);
}

/** Starts and reloads dismand with the unit's own commands, on the shipped rules and a secret from the environment. */
async function expectService(lab, root) {
  const unit = readFileSync(`${root}/examples/dismand.service`, 'utf8');
  expect(unit).toMatch(/^User=dismand$.*^EnvironmentFile=/ms);
  const [start, check, signal] = [...unit.matchAll(/^Exec\w+=(.*)/gm)].map(
    ([, command]) =>
      (env) =>
        lab.spawn('sh', ['-c', `exec ${command.replaceAll(/\/(etc|var\/lib)\//g, '')}`], {
          COMMUNITY: 'public',
          ...env,
        }),
  );
  const http = `127.0.0.1:${await freePort()}`;
  lab.file('dismand.conf', [
    `agentAddress 127.0.0.1:${await freePort()}`,
    `httpAddress ${http}`,
    `target sw net -c \${COMMUNITY} 127.0.0.1:${(await lab.device()).port}`,
    'use -T net all',
  ]);
  const daemon = start();
  await Promise.all([prints(daemon, /dismand is running/), prints(check(), /is good/)]);
  await expectPage(`http://${http}/`);
  signal({ MAINPID: `${daemon.pid}` });
  await prints(daemon, /the config file is reloaded/);
}

// No lockfile applies to a tarball, so this also finds a newly published package that wants a later Node.js.
// That is why package.json holds Fastify's light-my-request at 6.6: the cookie package of 6.8 asks for Node.js 22.
test('a tarball installs quietly, and runs as a service and as the demo', INSTALLING, async () => {
  const lab = new Lab();
  const root = await install(
    lab,
    `npm pack --ignore-scripts; npm install -g --ignore-scripts --no-audit --prefix "$TO" ./dismand-${VERSION}.tgz`,
    // The build is left to the test below. Some versions of npm build all the same, and need the tools.
    (clone) => {
      cpSync('dist', `${clone}/dist`, { recursive: true });
      symlinkSync(resolve('node_modules'), `${clone}/node_modules`);
    },
  );
  expect(await lab.run('dismand', '--version')).toEqual({ code: 0, out: `${VERSION}\n` });
  await Promise.all([prints(lab.spawn('dismand', ['demo']), /mteTriggerRising/), expectService(lab, root)]);
});

test('a global install from git builds itself, and outlives the clone', INSTALLING, async () => {
  const lab = new Lab();
  const root = await install(
    lab,
    `git init -q; git add -A; git -c user.name=test -c user.email=test@example.org commit -qm test
     npm install -g --install-links --prefer-offline --no-audit --prefix "$TO" "git+file://$PWD"`,
  );
  await expectService(lab, root);
});

test('the manual installs this version', () => {
  const named = readFileSync('docs/install.md', 'utf8').match(/dismand-[\d.]+tgz/g);
  expect([...new Set(named)]).toEqual([`dismand-${VERSION}.tgz`]);
});
