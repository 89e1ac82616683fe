import { app, clipboard, dialog, shell } from 'electron';
import type { HandlersOf } from '#shared/contract/declare.ts';
import type { DesktopCommands } from '#shared/contract/desktop.ts';
import type { Engine } from '../engine/engine.ts';
import type { MainWindow } from './main-window.ts';
import { openInBrowser } from './security.ts';

export function desktopHandlers(engine: Engine, window: MainWindow): HandlersOf<DesktopCommands> {
  return {
    'desktop.openUrl': ({ url }) => openInBrowser(url),
    'desktop.copy': ({ text }) => clipboard.writeText(text),
    async 'desktop.chooseFolder'() {
      const { filePaths } = await dialog.showOpenDialog(window.browserWindow!, {
        defaultPath: app.getPath('home'),
        properties: ['openDirectory'],
      });
      return filePaths[0] ?? null;
    },
    'desktop.openDataFolder': () => void shell.openPath(engine.home.root),
    'desktop.quit': () => app.quit(),
  };
}
