import type { Session } from './session.ts';

const panelOptions = '--edge bottom --align right --widthtype request';
const panelColour = '--transparent true --alpha 0 --tint 0x26262e';

export async function startTray(session: Session, scale: number) {
  const icon = { x: 1268 * scale, y: 788 * scale };
  await session.start('trayer', `${panelOptions} --height ${24 * scale} ${panelColour}`.split(' '));
  await session.waitFor('the tray', () => session.run('xdotool', 'search', '--class', 'trayer'));

  return {
    async openMenu() {
      await session.waitFor('an icon in the tray', () => hasIcon(session));
      let clickedAt = 0;
      await session.waitFor('the tray menu', async () => {
        if (await isMenuOpen(session, icon, 20 * scale)) return true;
        // A menu that is rebuilt as it opens closes again, and a person would click once more.
        if (Date.now() - clickedAt < 3000) return false;
        clickedAt = Date.now();
        await session.run('xdotool', 'mousemove', String(icon.x), String(icon.y), 'click', '3');
        return false;
      });
    },
  };
}

/** The panel is as wide as its icons. */
async function hasIcon(session: Session) {
  const [panel] = await visibleWindows(session, '--class', 'trayer');
  return panel !== undefined && panel.width >= 20;
}

/** A menu has no name or class to find it by, but it has a corner at the icon and is taller than the tooltip. */
async function isMenuOpen(session: Session, icon: { x: number; y: number }, margin: number) {
  const windows = await visibleWindows(session, '--maxdepth', '1', '--name', '');
  return windows.some(
    ({ x, y, width, height }) =>
      x > 0 && height > 80 && Math.abs(x + width - icon.x) < margin && Math.abs(y + height - icon.y) < margin,
  );
}

async function visibleWindows(session: Session, ...query: string[]) {
  const report = await session.run('xdotool', 'search', '--onlyvisible', ...query, 'getwindowgeometry', '%@');
  return Array.from(report.matchAll(/Position: (-?\d+),(-?\d+).*\s+Geometry: (\d+)x(\d+)/g), (match) => ({
    x: Number(match[1]),
    y: Number(match[2]),
    width: Number(match[3]),
    height: Number(match[4]),
  }));
}
