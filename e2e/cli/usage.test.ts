import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { Sql } from '../../electron/engine/store/worker/database/sql.ts';
import { liveEngine, runEngine, testWorld } from '../support/engine.ts';
import { commandRule, jobWhen } from '../support/rules.ts';
import { startTarget } from '../support/target.ts';
import { builtCli } from '../support/world.ts';

test('help is grouped, and every command has its own, with an example', async () => {
  const world = await testWorld();
  const below = async (path) =>
    (await world.cli(['__complete', '--', ...path, ''])).stdout
      .split('\n')
      .filter((name) => name && name !== 'help');
  expect((await world.cli(['--help'])).stdout).toMatch(/Receive:\n {2}serve[^]*Look:\n {2}log[^]*Examples:/);
  const paths = (await below([])).map((name) => [name]);
  for (const group of ['repo', 'app', 'endpoint', 'rule', 'queue', 'config', 'api'])
    paths.push(...(await below([group])).map((name) => [group, name]));
  expect(paths.length).toBeGreaterThan(50);
  for (const path of paths) {
    const name = path.join(' ');
    expect((await world.cli(['help', ...path])).stdout).toMatch(
      new RegExp(`^Usage: hooktray ${name} [^]*Examples:[^]*hooktray ${name}`),
    );
  }
  expect(await world.cli(['help', 'repo', 'fly'])).toMatchObject({ code: 2 });
}, 90_000);

test('bad input exits 2, and names the argument or flag', async () => {
  const { world, engine } = await liveEngine();
  await engine.call('endpoints.add', { name: 'shop', provider: 'bearer' });
  for (const [args, named] of [
    [['queue', 'retry', ''], '<id> is empty'],
    [['queue', 'show', ' '], '<id> is empty'],
    [['show', ''], '<id> is empty'],
    [['replay', '1', ''], '<id> is empty'],
    [['replay', '1', '--body', ''], '--body is empty'],
    [['replay', '1', '--body', '/dev/null'], '--body: /dev/null is empty'],
    [['endpoint', 'secret', 'shop', '--generate', '--overlap', ''], '--overlap: '],
    [['forward', '--repo', 'acme/web', '--events', 'orders/create'], 'Use GitHub’s event names'],
    [['repo', 'add', 'acme/web', '--events', ''], '--events is empty'],
    [['wait', 'acme/web#1', '--for', 'luck'], '--for'],
    [['serve', '--tunnel', 'wide'], '--tunnel: Use one of'],
    [['serve', '--public-url', 'no where'], '--public-url: '],
    [['endpoint', 'secret', 'shop', '--generate', '--overlap', 'soon'], '--overlap: '],
    [['endpoint', 'add', 'b', '--provider', 'hmac', '--algorithm', 'md5'], '--algorithm: '],
    [['log', '--status', 'fine'], '--status: '],
    [['replay', '1', '--to', 'ftp://localhost'], '--to: '],
  ])
    expect(await world.cli(args), args.join(' ')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(named),
    });
});

test('--json gives JSON where there is little to say', async () => {
  const { world, engine, github } = await liveEngine();
  await engine.call('endpoints.add', { name: 'shop', provider: 'bearer' });
  await engine.call('rules.add', commandRule('Fail', 'false'));
  await github.push('acme/web');
  await jobWhen(engine, 1, 'failed');
  const json = async (line) => (await world.cli([...line.split(' '), '--json'])).json();
  expect(await json('api url')).toEqual({ url: expect.stringMatching(/^http.*\/v1$/) });
  expect(await json('show 1 --curl')).toEqual({ curl: expect.stringContaining('curl') });
  for (const line of [
    'repo ping acme/web',
    'repo rotate-secret acme/web',
    'queue stop 1',
    'rule remove Fail',
    'endpoint remove shop',
    'api regenerate-key',
    'config tunnel-token --remove',
    'remove-hooks',
    'clear-history',
  ])
    expect(await json(line), line).toEqual({ ok: true });
});

test('with no engine, doctor says what would stop one, and config mends it', async () => {
  const world = await testWorld();
  const { port } = await startTarget(world);
  const saved = { env: { HOOKTRAY_PORT: undefined } };
  const doctor = (options) => world.cli(['doctor'], options);
  expect(await doctor({ env: { HOOKTRAY_PORT: String(port) } })).toMatchObject({
    code: 1,
    stdout: expect.stringContaining(`Port ${port} is in use`),
  });
  expect(await doctor({ env: { HOOKTRAY_PORT: 'eighty' } })).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('HOOKTRAY_PORT is'),
  });

  await world.cli(['config', 'set', 'port', String(port)], saved);
  expect((await doctor(saved)).stdout).toContain('is in use');
  await world.cli(['config', 'set', 'port', '0'], saved);
  expect(await doctor(saved)).toMatchObject({ code: 3, stdout: expect.not.stringContaining('in use') });
  await world.cli(['config', 'set', 'keep-days', '7']);
  const engine = await runEngine(world);
  expect(engine.state.settings.keepDays).toBe(7);
  await engine.stop();

  const sql = new Sql(engine.home.database);
  sql.exec('PRAGMA user_version = 99');
  sql.close();
  expect(await doctor()).toMatchObject({ code: 1, stdout: expect.stringContaining('a newer Hooktray') });
});

test('bash completes commands, flags, their values and names', async () => {
  const { world, engine } = await liveEngine();
  await engine.call('rules.add', commandRule('Deploy $(docs)', 'true'));
  world.install('hooktray', `exec "${process.execPath}" "${builtCli}" "$@"`);
  const script =
    'source <(hooktray completion bash); COMP_WORDS=(hooktray "$@"); COMP_CWORD=$#; _hooktray; printf "%s|" "${COMPREPLY[@]}"';
  const complete = async (...words) =>
    (
      await promisify(execFile)('bash', ['-c', script, 'bash', ...words], {
        env: { ...process.env, ...world.env },
      })
    ).stdout;
  expect(await complete('re')).toBe('repo|replay|remove-hooks|');
  expect(await complete('log', '--s')).toBe('--search|--status|--source|');
  expect(await complete('wait', '--for', 'r')).toBe('ready|');
  expect(await complete('repo', 'disable', '')).toBe('acme/web|');
  expect(await complete('rule', 'remove', 'D')).toBe(String.raw`Deploy\ \$\(docs\)|`);
});

test('a rule file in a Markdown fence is read, and events that cannot match are pointed out', async () => {
  const { world } = await liveEngine();
  const rule = JSON.stringify(
    commandRule('Pasted', 'echo ```', { events: ['push.', 'ｐｕｓｈ', 'push, release'] }),
    null,
    2,
  );
  const { code, stderr } = await world.cli(['rule', 'add', '-'], {
    input: `Try this:\r\n\r\n\`\`\`json\r\n${rule}\r\n\`\`\`\r\n`,
  });
  expect([code, ...stderr.trim().split('\n')]).toEqual([
    0,
    'Added “Pasted”.',
    'Warning: No event is called “push.”. Did you mean “push”?',
    'Warning: No event is called “ｐｕｓｈ”. Did you mean “push”?',
    'Warning: “push, release” is read as one event. Give each as an item of a list.',
  ]);
  expect((await world.cli(['rule', 'add', '-'], { input: 'So:\n```\n{\n"name" 1}\n```' })).stderr).toContain(
    'line 4',
  );
});
