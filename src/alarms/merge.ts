// The alarms of two states that have diverged. Receivers have heard both agents, and believe the later word on each
// instance. So that agent's alarm and flags are kept, and what happens next is told from there.
import type { Spaces } from '../store/state.js';
import { serialKey, type Write } from '../store/store.js';
import type { Ended } from './history.js';
import { ALARM_PREFIX, type StoredAlarm } from './stored-alarm.js';

type Side = Pick<Spaces, 'alarms' | 'history'>;

/** What a standing alarm and one of the history have in common. */
type Word = Pick<StoredAlarm | Ended, 'id' | 'source' | 'target' | 'instance' | 'since'> & Partial<Pick<Ended, 'at'>>;

interface MergedAlarms {
  /** What the winner's state needs. */
  readonly writes: Write[];
  /** The ids of the alarms that it takes from the loser's. */
  readonly taken: string[];
  /** The loser's last word on each instance where that is the later one. */
  readonly later: Word[];
}

interface Story {
  readonly standing: Word[];
  readonly ended: Set<string>;
  latest: Word;
}

const timeOf = ({ at, since }: Word): number => at ?? since;

function storiesOf({ alarms, history }: Side): Map<string, Story> {
  const stories = new Map<string, Story>();
  const standing = [...alarms].flatMap(([key, text]) => (key.startsWith(ALARM_PREFIX) ? [text] : []));
  for (const text of [...history.values(), ...standing]) {
    const word: Word = JSON.parse(text);
    const subject = JSON.stringify([word.source, word.target, word.instance]);
    const story = stories.get(subject) ?? { standing: [], ended: new Set<string>(), latest: word };
    stories.set(subject, story);
    if (timeOf(word) > timeOf(story.latest)) story.latest = word;
    if (word.at === undefined) story.standing.push(word);
    else story.ended.add(word.id);
  }
  return stories;
}

const kept = (word: Word): Write => ({ space: 'alarms', key: ALARM_PREFIX + word.id, value: JSON.stringify(word) });

/** Nothing claims it, so it is withdrawn at the start, and whoever heard of it under this id hears its end. */
const orphaned = (word: Word): Write => kept({ ...word, source: '' });

export function mergeAlarms(winner: Side, loser: Side): MergedAlarms {
  const ours = storiesOf(winner);
  const writes: Write[] = [];
  const taken: string[] = [];
  const later: Word[] = [];
  for (const [subject, theirs] of storiesOf(loser)) {
    const { standing = [], ended = new Set<string>(), latest } = ours.get(subject) ?? {};
    // Where both have raised it, the winner's goes on.
    const isTwin = theirs.standing.length > 0 && standing.some(({ id }) => !theirs.ended.has(id));
    const isLater = !isTwin && (!latest || timeOf(theirs.latest) > timeOf(latest));
    for (const word of theirs.standing) {
      if (ended.has(word.id) || standing.some(({ id }) => id === word.id)) continue;
      writes.push((isLater ? kept : orphaned)(word));
      taken.push(word.id);
    }
    if (!isLater) continue;
    for (const word of standing)
      writes.push(theirs.ended.has(word.id) ? { ...kept(word), value: undefined } : orphaned(word));
    later.push(theirs.latest);
  }
  return { writes, taken, later };
}

/** Both sides numbered their entries from the same point. */
export function mergeHistory(winner: Side, loser: Side): Map<string, string> {
  const entries = [...loser.history.values(), ...winner.history.values()].map((text): Word => JSON.parse(text));
  const distinct = [...new Map(entries.map((word) => [word.id, word])).values()].sort((a, b) => timeOf(a) - timeOf(b));
  return new Map(distinct.map((word, at) => [serialKey(at + 1), JSON.stringify({ ...word, number: at + 1 })]));
}
