import { fromArcs, type Oid, toArcs } from '../../snmp/oid.js';
import type { Integer } from '../../snmp/value.js';
import { integral, isArray, isIntegral, type Operand, type Type, wrap } from './operand.js';

type Test = (type: Type) => boolean;

export interface PureFunction {
  readonly parameters: readonly Test[];
  /** Undefined for the type of the first argument. */
  readonly result: Type | undefined;
  apply(operands: readonly Operand[]): Operand;
}

const elements = ({ type, value }: Operand): number[] =>
  type === 'objectId' ? toArcs(value as Oid) : [...Buffer.from(value as string, 'latin1')];

const cast = (result: Type): PureFunction => ({
  parameters: [isIntegral],
  result,
  apply: ([operand]) => integral(result, operand?.value as Integer),
});

const arraySection: PureFunction = {
  parameters: [isArray, isIntegral, isIntegral],
  result: undefined,
  apply(operands) {
    const [array, ...bounds] = operands as [Operand, ...Operand[]];
    const [start = 0, end = 0] = bounds.map(({ value }) => Number(wrap('unsigned32', value as Integer)));
    const piece = end !== 0 && end <= start ? [] : elements(array).slice(Math.max(start, 1) - 1, end || undefined);
    return {
      type: array.type,
      value: array.type === 'objectId' ? fromArcs(piece) : Buffer.from(piece).toString('latin1'),
    };
  },
};

type Finder = (whole: string, part: string) => number;

const BEGINS: Finder = (whole, part) => (whole.startsWith(part) ? 0 : -1);
const ENDS: Finder = (whole, part) => (whole.endsWith(part) ? whole.length - part.length : -1);
const CONTAINS: Finder = (whole, part) => whole.indexOf(part);

/** Gives each arc one width, and a start that no digit can imitate. */
const ARC_WIDTH = 9;
const spelled = (operand: Operand): string =>
  elements(operand)
    .map((arc) => `.${arc.toString(16).padStart(8, '0')}`)
    .join('');

function search(type: 'octetString' | 'objectId', find: Finder): PureFunction {
  const isType: Test = (given) => given === type;
  return {
    parameters: [isType, isType],
    result: 'unsigned32',
    apply(operands) {
      const [whole = '', part = ''] = operands.map((operand) =>
        type === 'objectId' ? spelled(operand) : (operand.value as string),
      );
      const at = part === '' ? -1 : find(whole, part);
      return { type: 'unsigned32', value: at < 0 ? 0 : at / (type === 'objectId' ? ARC_WIDTH : 1) + 1 };
    },
  };
}

export const PURE_FUNCTIONS = new Map(
  Object.entries({
    counter32: cast('counter32'),
    counter64: cast('counter64'),
    arraySection,
    stringBegins: search('octetString', BEGINS),
    stringEnds: search('octetString', ENDS),
    stringContains: search('octetString', CONTAINS),
    oidBegins: search('objectId', BEGINS),
    oidEnds: search('objectId', ENDS),
    oidContains: search('objectId', CONTAINS),
  }),
);

/** The rest look beyond one value: across time, across instances, or at whether there is one. */
export const FUNCTION_NAMES: readonly string[] = [
  ...PURE_FUNCTIONS.keys(),
  'average',
  'maximum',
  'minimum',
  'sum',
  'exists',
];
