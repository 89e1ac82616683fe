import { runNpm } from './setup/commands.js';
import { runScript, say } from './setup/messages.js';
import { setUp } from './setup/set-up.js';

const steps = {
  Lint: ['run', '--silent', 'lint'],
  Types: ['run', '--silent', 'typecheck'],
  Build: ['run', '--silent', 'build'],
  'Unit and integration tests': ['exec', '--no', '--', 'vitest', 'run'],
  'Desktop tests': ['exec', '--no', '--', 'playwright', 'test'],
};

await runScript(async () => {
  await setUp({ needsTestDesktop: true });
  for (const [name, args] of Object.entries(steps)) {
    say(`${name}…`);
    runNpm(args);
  }
  say('Everything passed.');
});
