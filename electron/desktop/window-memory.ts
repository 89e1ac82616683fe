import { readFileSync, writeFileSync } from 'node:fs';
import { screen, type BrowserWindow, type Rectangle } from 'electron';
import { z } from 'zod';

const Placement = z.object({
  width: z.int().positive(),
  height: z.int().positive(),
  x: z.int().optional(),
  y: z.int().optional(),
  isMaximized: z.boolean(),
});
type Placement = z.infer<typeof Placement>;

const FIRST_PLACEMENT: Placement = { width: 1100, height: 720, isMaximized: false };

export function recallPlacement(file: string): Placement {
  try {
    const { x = 0, y = 0, ...size } = Placement.parse(JSON.parse(readFileSync(file, 'utf8')));
    const holdsIt = (area: Rectangle) =>
      x + size.width / 2 > area.x &&
      x + size.width / 2 < area.x + area.width &&
      y >= area.y &&
      y < area.y + area.height;
    // The display it was on may have been unplugged.
    return screen.getAllDisplays().some(({ workArea }) => holdsIt(workArea)) ? { ...size, x, y } : size;
  } catch {
    return FIRST_PLACEMENT;
  }
}

export function rememberPlacement(file: string, window: BrowserWindow): void {
  try {
    writeFileSync(file, JSON.stringify({ ...window.getNormalBounds(), isMaximized: window.isMaximized() }));
  } catch {
    // A window's size is not worth an error dialog on a full disk.
  }
}
