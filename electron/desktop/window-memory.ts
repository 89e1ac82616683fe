import { readFileSync, writeFileSync } from 'node:fs';
import { screen, type BrowserWindow, type Rectangle } from 'electron';

type Placement = Partial<Rectangle> & { isMaximized: boolean };

const FIRST_PLACEMENT: Placement = { width: 1100, height: 720, isMaximized: false };

export function recallPlacement(file: string): Placement {
  try {
    const { x, y, width, height, isMaximized } = JSON.parse(
      readFileSync(file, 'utf8'),
    ) as Required<Placement>;
    if (![x, y, width, height].every(Number.isInteger)) return FIRST_PLACEMENT;
    const middle = x + width / 2;
    const holdsIt = (area: Rectangle) =>
      middle > area.x && middle < area.x + area.width && y >= area.y && y < area.y + area.height;
    // The display it was on may have been unplugged.
    const isOnScreen = screen.getAllDisplays().some(({ workArea }) => holdsIt(workArea));
    return { width, height, isMaximized, ...(isOnScreen && { x, y }) };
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
