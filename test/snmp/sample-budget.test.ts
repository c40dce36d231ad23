import { expect, test } from 'vitest';
import { MAX_SAMPLE_BYTES, SampleBudget } from '../../src/snmp/sampling/sample-budget.js';

test('a small table keeps its share beside an endless one', () => {
  const budget = new SampleBudget(10);
  expect(budget.spend(0, MAX_SAMPLE_BYTES)?.detail).toMatch(/64 MiB/);
  expect(budget.spend(0, 100_000)).toBeUndefined();
  budget.release();
});

test('large samples share a limit while they are under way', () => {
  const budgets = Array.from({ length: 1000 }, () => new SampleBudget(1));
  const lacks = budgets.map((budget) => budget.spend(0, MAX_SAMPLE_BYTES / 2)?.detail);
  expect([lacks[0], lacks.at(-1)]).toEqual([undefined, expect.stringMatching(/under way/)]);
  for (const budget of budgets) budget.release();
  expect(budgets[0].spend(0, MAX_SAMPLE_BYTES / 2)).toBeUndefined();
  budgets[0].release();
});
