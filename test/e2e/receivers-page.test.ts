import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { httpSink } from '../support/http-sink.js';
import { Lab, until } from '../support/lab.js';

test('the commands of the page on receivers bring the chat message that it shows', async () => {
  const [lab, sink] = [new Lab(), await httpSink()];
  const [text] = readFileSync('docs/receivers.md', 'utf8').split('\n## Which alarms');
  const page = await lab.follow(
    lab.file('page.md', text.replace(/https:\/\/hooks\.slack\.com[\w/]+/, sink.url)),
    [1161],
  );
  await page.prints(/RECEIVERS.*slack +127\.0\.0\.1:\d+ +ok.*The page has ended/s);
  await until(() => sink.requests.length > 0);
  expect(text).toContain(`\n    ${sink.requests[0].json.text}\n`);
  expect(page.output).not.toContain('hush');
});
