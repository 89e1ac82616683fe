import { createWriteStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { app, dialog, type BrowserWindow } from 'electron';

/** The user picks the path in a dialog of the system's; the page never names one. Returns whether they did. */
export async function saveAs(
  window: BrowserWindow,
  name: string,
  content: () => AsyncIterable<string | Uint8Array>,
): Promise<boolean> {
  const { canceled, filePath } = await dialog.showSaveDialog(window, {
    defaultPath: join(app.getPath('downloads'), name),
  });
  if (!canceled) await pipeline(content, createWriteStream(filePath));
  return !canceled;
}

export async function chooseFolder(window: BrowserWindow): Promise<string | null> {
  const { filePaths } = await dialog.showOpenDialog(window, {
    defaultPath: app.getPath('home'),
    properties: ['openDirectory'],
  });
  return filePaths[0] ?? null;
}

export async function readChosenJsonFile(window: BrowserWindow): Promise<Buffer | null> {
  const { filePaths } = await dialog.showOpenDialog(window, {
    filters: [{ name: 'JSON', extensions: ['json', 'jsonc', 'txt'] }],
  });
  return filePaths[0] ? readFile(filePaths[0]) : null;
}
