import { exec } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { liveEngine } from '../support/engine.ts';
import { startTarget } from '../support/target.ts';

test('rule, replay and queue work from the command line', async () => {
  const { world, github } = await liveEngine();
  const { cli } = world;
  const target = await startTarget(world);
  const { guid } = await github.push('acme/web', { message: 'needle' });
  const [{ id }] = (await cli(['log', '--search', 'needle', '--json'])).lines();
  expect(await cli(['replay', id, '--to', `${target.port}/x`])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('answered 200'),
  });

  const input = JSON.stringify({
    name: 'Dev',
    when: { events: ['push'] },
    then: [{ type: 'forward', url: target.url, secret: 'hush-hush' }],
  });
  expect((await cli(['rule', 'add', '-'], { input })).code).toBe(0);
  expect(await cli(['rule', 'add', '-'], { input })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('already a rule'),
  });
  const listed = (await cli(['rule', 'list', '--json'])).stdout;
  expect(listed).not.toContain('hush-hush');
  expect((await cli(['rule', 'add', '-', '--replace'], { input: listed })).code).toBe(0);

  target.answer = () => [404];
  expect(await cli(['replay', guid])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('404 Not Found'),
  });
  target.answer = () => [200];
  expect((await cli(['queue', 'retry', '--json'])).json()).toEqual({ count: 1 });
  await expect.poll(() => target.received).toHaveLength(3);
  await target.stop();
  expect(await cli(['replay', guid])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('will be tried again'),
  });

  expect((await cli(['rule', 'remove', 'dev'])).code).toBe(0);
  expect((await cli(['queue', '--waiting', '--json'])).json()).toEqual([]);
});

test('show --curl reproduces the request, and an export holds exact bodies and no credentials', async () => {
  const { world, engine, github } = await liveEngine();
  const { cli } = world;
  const target = await startTarget(world);
  const endpoint = (await cli(['endpoint', 'add', 'inbox', '--provider', 'None', '--json'])).json();
  expect(endpoint).toMatchObject({
    name: 'inbox',
    provider: 'none',
    url: world.edge.tunnels()[0].url + endpoint.path,
  });
  const runCurl = async (args) => {
    const script = join(world.folder, 'again.sh');
    writeFileSync(script, (await cli(['show', ...args, '--curl'])).stdout);
    return (
      await promisify(exec)(`sh "${script}"`, {
        env: { PATH: process.env.PATH, HEADER_AUTHORIZATION: 'Bearer hush-hush' },
      })
    ).stdout;
  };

  const bodies = [Buffer.from(`@it's $HOME \`id\` %s \\n\n"é"\n`), randomBytes(300_000)];
  const headers = {
    'content-type': 'text/x-odd',
    authorization: 'Bearer hush-hush',
    'x-odd': `a'b $(id) é`,
    'x-empty': '',
  };
  for (const body of bodies) {
    await fetch(`${engine.state.receiver.url}${endpoint.path}?a[]={b}`, { method: 'POST', body, headers });
    await runCurl([(await engine.deliveries())[0].id, '--to', target.url]);
    const received = target.received.at(-1);
    expect([received.url, received.body.equals(body)]).toEqual(['/?a[]={b}', true]);
    expect(received.headers).toMatchObject(headers);
  }

  const { guid } = await github.push('acme/web', { lose: true });
  await engine.call('sync');
  expect(await runCurl([guid])).toBe('{"message":"ok"}');

  const exported = await cli(['export', '--source', 'inbox']);
  expect(exported.lines()).toMatchObject([
    { bodyBase64: bodies[1].toString('base64') },
    { body: String(bodies[0]), verified: false },
  ]);
  for (const secret of ['hush-hush', endpoint.path]) expect(exported.stdout).not.toContain(secret);
  expect((await cli(['log', '--source', 'inbox'])).stdout).toContain('(unverified)');
});
