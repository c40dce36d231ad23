// A watch's values as people read them: with a unit and a limit, or as a state.
import type { Running } from '../mibs/mibs.js';
import type { Measure } from '../round/measures.js';
import { layoutOf } from '../round/rule/layout.js';
import { limitOf } from '../round/rule/limit.js';
import { partsOf } from '../round/rule/program.js';
import { numberText } from '../round/rule/words.js';
import type { Watch } from '../watch/watch.js';
import { valueText, wordFor } from './watched.js';

/** A sign, a symbol such as dBm or bit/s, or a word for an amount. Any other word only goes on with the sentence. */
const UNIT =
  /^(?: ?%| ?°[CF]?| (?:[a-z]?[A-Z][A-Za-z]{0,3}|\w+\/\w+|m?s|rpm|[bp]ps|(?:time|second|minute|hour|day|byte|bit|volt|watt|degree)s|percent)(?![\w/]))/;

interface Showing {
  value(measure: Measure): string;
  /** Empty where there is none. */
  limit(measure: Measure): string;
}

export function showingOf(running: Running, watch: Watch): Showing {
  const { work, row, limits } = watch.job;
  if (work.kind !== 'rule') {
    const limit = limits.map(([name, number]) => `${name} ${valueText(watch, number)}`).join(', ');
    return { value: ([, value]) => valueText(watch, value), limit: () => limit };
  }
  const layout = layoutOf(work);
  const say = running.mibs.rule.running.get(row.index)?.clauses.say ?? [];
  const at = say.filter((part) => typeof part !== 'string')[layout.said.indexOf(layout.value)];
  const after = at && say[say.indexOf(at) + 1];
  const unit = (typeof after === 'string' && UNIT.exec(after)?.[0]) || '';
  const side = limitOf(layout)?.side;
  const isOrdered = [layout.when, layout.until ?? layout.when]
    .flatMap((test) => partsOf(test))
    .some((part) => /^[<>]/.test(part.op) && 'args' in part && part.args?.includes(layout.value));
  // A number that the rule neither says nor holds against a limit is a code.
  const isCode = say.length > 0 && !at && !isOrdered;
  const text = (value: number | string): string =>
    typeof value === 'string' ? valueText(watch, value) : (wordFor(watch, value) ?? numberText(value) + unit);
  return {
    value: ([, value, , judged]) =>
      isCode && judged && typeof value === 'number'
        ? (wordFor(watch, value) ?? (judged.isWrong ? 'not ok' : 'ok'))
        : text(value),
    limit: ([, , , judged]) => (side && judged?.limit !== undefined ? `alarm ${side} ${text(judged.limit)}` : ''),
  };
}
