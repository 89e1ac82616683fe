// Copied into the fallback runtime, which lacks the default app that makes `electron APP` work.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { app } from 'electron';

const require = createRequire(import.meta.url);

function parseArguments(args) {
  const preloads = [];
  for (let index = 0; index < args.length; index++) {
    if (args[index] === '-r' || args[index] === '--require') preloads.push(resolve(args[++index]));
    else if (!args[index].startsWith('-')) return { preloads, target: resolve(args[index]) };
  }
  throw new Error('Usage: electron [-r FILE] APP');
}

function adoptIdentity(target) {
  const manifestFile = join(target, 'package.json');
  if (!existsSync(manifestFile)) {
    app.setAppPath(dirname(require.resolve(target)));
    return;
  }
  const manifest = JSON.parse(readFileSync(manifestFile, 'utf8'));
  app.setName(manifest.productName ?? manifest.name ?? app.name);
  if (manifest.version) app.setVersion(manifest.version);
  app.setDesktopName(manifest.desktopName ?? `${app.name}.desktop`);
  app.setAppPath(target);
}

try {
  const { preloads, target } = parseArguments(process.argv.slice(1));
  Object.defineProperty(process, 'defaultApp', { value: true, enumerable: true });
  for (const preload of preloads) require(preload);
  adoptIdentity(target);
  // Electron holds back `ready` until this module has finished, so the app still runs before it.
  await import(pathToFileURL(require.resolve(target)).href);
} catch (error) {
  console.error(error);
  app.exit(1);
}
