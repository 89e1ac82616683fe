import { join } from 'node:path';
import { app, clipboard, shell } from 'electron';
import type { HandlersOf } from '#shared/contract/declare.ts';
import type { DesktopCommands } from '#shared/contract/desktop.ts';
import { exportDeliveries } from '#shared/export.ts';
import { parseRuleFile } from '#shared/rule-file.ts';
import type { Engine } from '../engine/engine.ts';
import { chooseFolder, readChosenJsonFile, saveAs } from './files.ts';
import type { MainWindow } from './main-window.ts';
import { openInBrowser } from './security.ts';

export function desktopHandlers(engine: Engine, window: MainWindow): HandlersOf<DesktopCommands> {
  const parent = () => window.browserWindow!;
  return {
    'desktop.openUrl': ({ url }) => openInBrowser(url),
    'desktop.copy': ({ text }) => clipboard.writeText(text),
    'desktop.chooseFolder': () => chooseFolder(parent()),
    'desktop.openDataFolder': () => void shell.openPath(engine.home.root),
    'desktop.mcpServer': () => ({
      // A package cannot run as Node, so there the command comes from npm.
      ...(app.isPackaged && !process.defaultApp
        ? { command: 'hooktray', args: ['mcp'] }
        : { command: 'node', args: [join(app.getAppPath(), 'out/main/cli.js'), 'mcp'] }),
      ...(process.env.HOOKTRAY_HOME && { env: { HOOKTRAY_HOME: engine.home.root } }),
    }),
    'desktop.quit': () => app.quit(),

    'desktop.export': (filter) =>
      saveAs(parent(), 'deliveries.jsonl', async function* () {
        for await (const delivery of exportDeliveries(engine.call, filter))
          yield `${JSON.stringify(delivery)}\n`;
      }),
    'desktop.saveBody': ({ id }) =>
      saveAs(parent(), `delivery-${Number(id)}.bin`, async function* () {
        yield await engine.call('deliveries.body', { id });
      }),
    async 'desktop.importRules'() {
      const bytes = await readChosenJsonFile(parent());
      const rules = bytes ? parseRuleFile(bytes) : [];
      for (const rule of rules) await engine.call('rules.add', rule);
      return rules.length;
    },
  };
}
