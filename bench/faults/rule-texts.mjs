// Writes rules by the productions of grammar/rule.ne. Each operand is of the kind that its operator takes, so that
// most rules get past the reader.
import { range } from '../harness.mjs';

const COLUMNS = ['ifHCInOctets', 'ifInErrors', 'ifHighSpeed', 'IF-MIB::ifMtu', 'ifLastChange', 'hrProcessorLoad'];
const SINGLES = ['sysUpTime', 'ifNumber.0', 'ifInOctets.2', '.1.3.6.1.4.1.32473.1.0'];
const NUMBERS = ['0', '1', '2', '80', '0.5', '.25', '6e-1', '1e300', '10k', '1M', '40G', '4294967296'];
const TEXTS = ['ifAlias', 'ifName', 'sysName', 'target.name', 'target.max', 'ifPhysAddress', 'ifName[ifMtu]'];
const QUOTED = ['"uplink"', "'41 C'", '“Küche”', '""'];
const PATTERNS = ['"(?i)^up(link){1,3}"', '"\\d+"', "'^$'", '"a|[^b]*"'];
const LABELS = ['up', 'down', 'dormant(5)', '"testing"', '7'];
const WINDOWS = ['1s', '90s', '2m', '10m', '1h'];
const DESCRIPTIONS = ['ifAlias', 'ifName', 'ifHighSpeed', 'IF-MIB::ifMtu', 'hrStorageType', 'ifNumber.0', 'sysName'];
const SETTINGS = {
  every: ['1', '30s', '5m', '1h30m'],
  for: ['1', '2', '3', '2m'],
  settle: ['1', '2', '1m'],
  startup: ['yes', 'no'],
  severity: ['critical', 'major', 'minor', 'warning'],
  remind: ['never', '1d'],
  event: ['e'],
  clear: ['"c"'],
};

export function ruleText(random) {
  const pick = (items) => items[random(items.length)];
  const oneOf = (...productions) => pick(productions)();
  const list = (item, least) =>
    range(least + random(2))
      .map(() => item())
      .join(', ');
  const sometimes = (clause) => (random(3) === 0 ? [clause()] : []);
  let hasValue = false;
  const lets = [];

  /** Has a value for each instance, as a function over instances needs. */
  const column = (depth) =>
    depth <= 0
      ? pick(COLUMNS)
      : oneOf(
          () => pick(COLUMNS),
          () => `${pick(['rate', 'delta', 'abs', 'unsigned'])}(${column(depth - 1)})`,
          () => `first(${list(() => column(depth - 1), 2)})`,
          () => `number(concat(${list(() => column(depth - 1), 2)}))`,
          () => `(${column(depth - 1)} ${pick([...'+-*/%'])} ${number(depth - 1)})`,
          () => 'number(ifAlias)',
          () => `${pick(['rate', 'delta', 'changes'])}(${column(depth - 1)}, ${pick(WINDOWS)})`,
          () => `if(${comparison(0)}, ${list(() => column(depth - 1), 1)})`,
          () => `${pick(COLUMNS)}[${pick([column(depth - 1), '2'])}]`,
        );

  /** Names an object, as a rule's value must. */
  const measure = (depth) =>
    oneOf(
      () => column(depth),
      () => column(depth),
      () => pick(SINGLES),
      () => `${pick(['rate', 'delta'])}(${pick(SINGLES)})`,
      () => `${pick(['sum', 'avg', 'highest', 'lowest', 'count'])}(${column(depth - 1)})`,
      () => `${pick(['rate', 'delta', 'changes'])}(${pick(SINGLES)}, ${pick(WINDOWS)})`,
      () => `${pick(['lowest', 'count'])}(if(ifRcvAddressType == ${pick(['1', '2'])}, ifRcvAddressStatus))`,
      () => `count(${column(depth - 1)} > ${pick(NUMBERS)})`,
    );

  const number = (depth) =>
    depth <= 0
      ? pick(hasValue && random(3) === 0 ? ['value'] : [...NUMBERS, ...lets])
      : oneOf(
          () => number(0),
          () => measure(depth - 1),
          () => `${number(depth - 1)} ${pick([...'+-*/%'])} ${number(depth - 1)}`,
          () => `${pick([...'-+'])}(${number(depth - 1)})`,
          () => `${pick(['min', 'max', 'first'])}(${list(() => number(depth - 1), 2)})`,
          () => `pow(${number(depth - 1)}, ${number(0)})`,
          () => `number(${pick(TEXTS)})`,
        );

  const comparison = (depth) => {
    const subject = () => (hasValue && random(2) === 0 ? 'value' : measure(depth));
    const ordered = () => `${subject()} ${pick(['==', '!=', '<', '<=', '>', '>='])} ${number(depth)}`;
    return oneOf(
      ordered,
      ordered,
      ordered,
      () => `${subject()} ${pick(['in', 'not in'])} (${list(() => number(0), 1)})`,
      () => `ifOperStatus ${pick(['==', '!='])} ${pick(LABELS)}`,
      () => `ifOperStatus ${pick(['in', 'not in'])} (${list(() => pick(LABELS), 1)})`,
      () => `${pick(TEXTS)} ${pick(['==', '!='])} ${pick(QUOTED)}`,
      () => `${pick(TEXTS)} ${pick(['=~', '!~'])} ${pick(PATTERNS)}`,
      () => `changed(${pick(['ifAlias', 'sysName', column(depth - 1)])})`,
      () => pick(['rebooted()', 'ifRcvAddressStatus == 1 && ifMtu > 0', 'ifStackStatus == 1 && ifStackLowerLayer > 1']),
      () => `changes(${pick(['ifAlias', 'ifOperStatus'])}, ${pick(WINDOWS)}) >= 2`,
      () => `label =~ ${pick(PATTERNS)} && ${ordered()}`,
      () => pick(['hrStorageType == hrStorageFixedDisk', 'ipAdEntNetMask != 255.255.255.0']),
    );
  };

  const condition = (depth) =>
    depth <= 0
      ? comparison(0)
      : oneOf(
          () => comparison(depth),
          () => comparison(depth),
          () => `${condition(depth - 1)} ${pick(['&&', '||', 'and', 'OR'])} ${condition(depth - 1)}`,
          () => `${pick(['!', 'not '])}(${condition(depth - 1)})`,
        );

  const word = () => (random(2) === 0 ? pick(TEXTS) : number(2));
  const named = sometimes(() => `let limit ${measure(2)}`);
  if (named.length > 0) lets.push('limit', 'limit', 'limit');
  const value = random(2) === 0 ? [`value ${measure(3)}`] : [];
  hasValue = value.length > 0;
  const when = `when ${condition(3)}`;
  hasValue = true;
  return [
    ...named,
    ...value,
    when,
    ...sometimes(() => `until ${condition(2)}`),
    ...sometimes(() => `where ${condition(1)} # why`),
    ...sometimes(() => `except ${condition(1)}`),
    ...sometimes(() => `label ${word()}`),
    ...sometimes(() => `say {{{${word()}}}} ({${word()}}) is {${word()}}`),
    ...sometimes(() => `descriptions ${list(() => pick(DESCRIPTIONS), 1 + random(3))}`),
    ...Object.entries(SETTINGS).flatMap(([clause, choices]) => sometimes(() => `${clause} ${pick(choices)}`)),
  ].join(pick(['\n', '\r\n']));
}
