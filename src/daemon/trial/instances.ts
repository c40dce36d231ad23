import type { Explained } from '../../round/rule/explain.js';
import type { Watch } from '../../watch/watch.js';
import { instancesInMemory } from './findings.js';
import type { Trial } from './trial.js';

export function instancesOf(trial: Trial, watch: Watch): readonly Explained[] {
  const { work } = watch.job;
  return work.kind === 'trigger' ? instancesInMemory(work, watch.memory) : (trial.findingOf(watch)?.instances ?? []);
}

export const valuedIn = (trial: Trial, watch: Watch): Explained[] =>
  instancesOf(trial, watch).filter(({ state }) => state === 'well' || state === 'alarm');
