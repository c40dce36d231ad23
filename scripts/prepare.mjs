// npm runs this before it packs or installs a clone. For a global install from git it brings no tools along.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

function npm(...args) {
  // Standard output is left to npm, where `npm pack` names its file.
  const { status, error } = spawnSync('npm', args, { cwd: root, stdio: ['ignore', 2, 2] });
  if (error) console.error(`npm could not be run: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

// npm prepares its temporary clone of a git URL twice. This file is the last that a build writes.
if (/_cacache\/tmp\/git-clone\w+\/$/.test(root) && existsSync(join(root, 'dist/rule-grammar.cjs'))) process.exit(0);

// The calling npm hands its own settings down through the environment, and only flags outrank those.
const HERE = ['--global=false', '--location=project', `--prefix=${root}`];
const ALL = ['--include=dev', '--include=optional', '--package-lock', '--dry-run=false'];

if (!['tsc', 'nearleyc'].every((tool) => existsSync(join(root, 'node_modules/.bin', tool))))
  npm('ci', ...HERE, ...ALL, '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund');
npm('run', 'build', ...HERE);
