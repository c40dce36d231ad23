#!/usr/bin/env node

import { Command, Option } from 'commander';
import { unknownOption } from '../config/text/options.js';
import { allowSlowLinks } from '../daemon/tuning.js';
import { VERSION } from '../package.js';
import { withoutUrlSecrets } from '../smi/spelling.js';
import { messageOf } from '../snmp/errors.js';
import { ConfigError } from '../tables/config-rows.js';
import { noteTwoStores } from './options.js';
import { complain, ExitError } from './terminal.js';

// Whoever reads the output may have seen enough, as `head` has.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  // As a shell reports SIGPIPE.
  process.exitCode = 141;
  process.exit();
});

/** A URL that was given in place of a file, say, comes back in the error. */
const discreet = (message: string): string =>
  process.argv
    .map((word) => word.replace(/^--[\w-]+=/, ''))
    .reduce((text, word) => text.replaceAll(word, () => withoutUrlSecrets(word)), message);

/** Commander quotes a word whole, and with it any password in it. */
function usageError(message: string): string {
  const [, kind, word = ''] = /^error: unknown (option|command) '(.*)'/s.exec(message) ?? [];
  if (kind === 'command') return message.replace(`'${word}'`, () => `'${word.replace(/([^\w-]).*/s, '$1…')}'`);
  if (kind === undefined) return message;
  const { options } = program.commands.find((one) => one.name() === program.args[0]) ?? program;
  const known = [...options.map(({ long, short }) => long ?? short ?? ''), '--help'];
  return `error: ${unknownOption(word, known).message.replaceAll('"', "'")}`;
}

const MORE_HELP = '(add --help for usage)';

const program: Command = new Command('dismand')
  .configureOutput({ outputError: (message) => discreet(usageError(message)).trimEnd().split('\n').forEach(complain) })
  .description('Watches a fleet of SNMP devices, and is itself configured and read over SNMP.')
  .version(VERSION)
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .addHelpText('afterAll', '\nExit codes: 0 done, 1 failed, 2 wrong usage, 3 the agent gave no usable answer.')
  .showHelpAfterError(MORE_HELP);

const command = (name: string, description: string, example: string): Command =>
  program
    .command(name)
    .description(description)
    .addHelpText('after', `\nExample:\n  dismand ${example}`)
    .showHelpAfterError(`For example: dismand ${example}\n${MORE_HELP}`);

const logLevel = (): Option =>
  new Option('--log-level <level>', 'how much to log').choices(['debug', 'info', 'warn', 'error']).default('info');

const redisUrl = (): Option =>
  new Option('--redis <url>', 'keep state and run jobs in this Redis; needs DISMAND_SECRET').env('DISMAND_REDIS');
const redisPrefix = (): Option =>
  new Option('--redis-prefix <prefix>', 'for the keys in Redis').env('DISMAND_REDIS_PREFIX').default('dismand');

const withStore = (parent: Command): Command =>
  parent
    .option(
      '--data-dir <dir>',
      'where state is kept without Redis (default: /var/lib/dismand for root, else ~/.local/state/dismand)',
    )
    .addOption(redisUrl())
    .addOption(redisPrefix())
    .hook('preAction', noteTwoStores);

const SNMPCMD_OPTIONS = {
  '-v <version>': '1, 2c or 3',
  '-c <community>': 'for versions 1 and 2c',
  '-u <user>': 'for version 3',
  '-l <level>': 'noAuthNoPriv, authNoPriv or authPriv',
  '-a <protocol>': 'MD5, SHA, SHA-224, SHA-256, SHA-384 or SHA-512',
  '-A <password>': 'for authentication',
  '-x <protocol>': 'DES, AES, AES-192, AES-256, AES-192-C or AES-256-C',
  '-X <password>': 'for privacy',
  '-e <id>': 'the engine ID of the agent, in hexadecimal',
  '-n <context>': 'the context name',
  '-t <seconds>': 'the timeout (default: 1)',
  '-r <count>': 'retries (default: 5)',
};

const withSnmpcmd = (parent: Command): Command =>
  Object.entries(SNMPCMD_OPTIONS).reduce((all, [flags, text]) => all.option(flags, text), parent);

const withAgent = (parent: Command): Command => withSnmpcmd(parent.argument('[agent]', 'such as 127.0.0.1:1161'));

const FINDS_AGENT = ['--config <file>', 'find the agent, and a community or user, in this config file'] as const;

const MIBDIRS = ['--mibdirs <dirs>', "folders of vendors' MIB files, with colons between them"] as const;

const withNames = (parent: Command): Command =>
  parent.option(...MIBDIRS).option('--config <file>', 'take the MIB files that this config file names');

// Each command's code is loaded only when it runs.
withStore(command('run', 'run the daemon', 'run --config dismand.conf --data-dir ./data'))
  .option('--config <file>', 'a file in the format of snmpd.conf')
  .addOption(logLevel())
  .action(async (options) => (await import('./run.js')).run(options));

command('worker', 'do the sampling, SETs and probes of agents that use Redis', 'worker --redis redis://127.0.0.1:6379')
  .addOption(redisUrl().makeOptionMandatory())
  .addOption(new Option('--site <name>', 'serve the targets of this site (default: default)').env('DISMAND_SITE'))
  .option('--http-address <address>', 'serve /metrics, /healthz and /readyz; off loopback it needs DISMAND_HTTP_TOKEN')
  .addOption(redisPrefix())
  .addOption(logLevel())
  .action(async (options) => (await import('./worker.js')).worker(options));

withStore(command('export', 'write all that is stored, secrets too, to a file', 'export backup.json --data-dir ./data'))
  .argument('<file>', '- for standard output')
  .action(async (file, options) => (await import('./archive.js')).exportCommand(file, options));

withStore(
  command(
    'import',
    'fill a store that is not in use from an export',
    'import backup.json --redis redis://127.0.0.1:6379',
  ),
)
  .argument('<file>', '- for standard input')
  .option('--replace', 'overwrite a store that holds rows')
  .action(async (file, options) => (await import('./archive.js')).importCommand(file, options));

command('check', 'find the mistakes in a config file', 'check dismand.conf')
  .argument('<file>')
  .action(async (file) => (await import('./check.js')).check(file));

command('try', 'show what the rules of a config file find now, and would raise', 'try dismand.conf --target sw1')
  .argument('<file>')
  .option('--target <name>', 'only this one')
  .option('--rule <name>', 'only this one; with --target, every instance and its operands')
  .option(
    '--recording <file>',
    'in place of the targets: a .snmprec file, or what snmpwalk prints; may be repeated',
    (file, files: string[] = []) => [...files, file],
  )
  .option('--send', 'also send a test alarm to each receiver')
  .option('--json', 'for programs')
  .action(async (file, options) => (await import('./try/try.js')).tryCommand(file, options));

withAgent(
  command(
    'apply',
    'create the rules of a file on a running agent, by SNMP SET',
    'apply rules.conf -v2c -c private 127.0.0.1:1161',
  ).argument('<file>'),
)
  .option('--print', 'show the snmpset commands, and send nothing; needs no agent')
  .option('--delete', 'remove the rules')
  .option('--owner <name>', 'of the rows (default: dismand.conf)')
  .action(async (file, agent, options, self: Command) => {
    if (agent === undefined && !options.print) self.error("error: missing required argument 'agent'");
    await (await import('./apply/apply.js')).apply(file, agent, options);
  });

withAgent(command('status', 'show the alarms, rules and targets of a running agent', 'status --config dismand.conf'))
  .option(...FINDS_AGENT)
  .option(...MIBDIRS)
  .option('--json', 'for programs')
  .action(async (agent, options) => (await import('./status/status.js')).status(agent, options));

withSnmpcmd(
  command('silence', 'keep the alarms of some targets from being told', 'silence sw1 2h --config dismand.conf'),
)
  .usage('[options] (TAG DURATION | --end TAG | --list) [agent]')
  .argument(
    '[words...]',
    "a tag, a target's name, KEY=VALUE, a list of these or '*'; a duration such as 30m or 2h; and the agent",
  )
  .option(...FINDS_AGENT)
  .option('--rule <name>', 'only the alarms of this rule')
  .option('--label <label>', 'only the port, disk or the like that has just this label')
  .option('--from <time>', 'begin later: at the next 22:00, or at 2027-01-31T22:00')
  .option('--comment <text>', 'why')
  .option('--end <tag>', 'end its silence now')
  .option('--list', 'show the silences')
  .option('--json', 'with --list: for programs')
  .action(async (words, options) => (await import('./silence.js')).silence(words, options));

withSnmpcmd(
  command('ack', 'acknowledge alarms, so that they send no reminders', 'ack sw1 --label Gi0/1 --config dismand.conf'),
)
  .usage('[options] (TAG | --id ID) [agent]')
  .argument('[words...]', "a tag, a target's name, KEY=VALUE, a list of those or '*'; and the agent")
  .option(...FINDS_AGENT)
  .option('--rule <name>', 'only the alarms of this rule')
  .option('--label <label>', 'only those of this port, disk or the like')
  .option('--id <id>', 'only this one')
  .option('--comment <text>', 'why')
  .option('--end', 'take it back')
  .action(async (words, options) => (await import('./ack.js')).ack(words, options));

withAgent(command('history', 'list the alarms that have ended', 'history --since 12h --config dismand.conf'))
  .option(...FINDS_AGENT)
  .option('--since <duration>', 'only those that ended in the last 30m, 12h, 7d or the like')
  .option('--rule <name>', 'only those of this rule, or of several with commas')
  .option('-T, --tag <tag>', 'only those of these targets: a tag, a name or KEY=VALUE, or several with commas')
  .option('--json', 'for programs')
  .action(async (agent, options) => (await import('./history.js')).history(agent, options));

withNames(
  command('translate', 'show the OID, type, index and labels of objects', 'translate ifOperStatus 1.3.6.1.2.1.1.3.0'),
)
  .argument('<name...>', 'names or OIDs')
  .action(async (words, options) => (await import('./translate.js')).translate(words, options));

withNames(command('listen', 'print v1 and v2c notifications, and acknowledge informs', 'listen udp:127.0.0.1:1162'))
  .argument('<address>')
  .action(async (address, options) => (await import('./listen.js')).listen(address, options));

command('demo', 'watch simulated devices on loopback, and print their alarms', 'demo').action(async () =>
  (await import('./demo/demo.js')).demo(),
);

withNames(
  command('eval', 'try an expression of a rule, or of RFC 2982', "eval --rule 'ifHighSpeed * 1M / 8' ifHighSpeed=100"),
)
  .argument('<expression>')
  .argument('[value...]', 'NAME=VALUE; without --rule, for $1, $2 and so on: a number, an OID, text, or TYPE:VALUE')
  .option('--rule', 'in the language of alarm blocks')
  .allowUnknownOption()
  .action(async (expression, values, options) =>
    options.rule
      ? (await import('./eval-rule.js')).evaluateRuleCommand(expression, values, options)
      : (await import('./eval.js')).evaluateCommand(expression, values),
  );

allowSlowLinks();
try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof ConfigError) error.problems.map(discreet).forEach(complain);
  else complain(`dismand: ${discreet(messageOf(error))}`);
  process.exitCode = error instanceof ExitError ? error.exitCode : 1;
}
// Requests still in flight must not hold up the exit, but output that is on its way to a pipe must.
process.stdout.write('', () => process.stderr.write('', () => process.exit()));
