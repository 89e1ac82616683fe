import { useLog } from './log.ts';

export type Gesture = 'only' | 'toggle' | 'extend';

export function select(id: string, gesture: Gesture): void {
  const { selection, rows } = useLog.getState();
  const ids = rows?.map((row) => row.id) ?? [];
  const anchor = ids.indexOf(selection[0] ?? '');
  let chosen = [id];
  if (gesture === 'toggle') {
    chosen = selection.includes(id) ? selection.filter((other) => other !== id) : [...selection, id];
  } else if (gesture === 'extend' && anchor !== -1) {
    const index = ids.indexOf(id);
    chosen = index < anchor ? ids.slice(index, anchor + 1).reverse() : ids.slice(anchor, index + 1);
  }
  useLog.setState({ selection: chosen });
}

export function moveSelection(step: 1 | -1, gesture: Gesture = 'only'): void {
  const { selection, rows } = useLog.getState();
  const index = rows?.findIndex(({ id }) => id === selection.at(-1)) ?? -1;
  const row = rows?.[index === -1 ? 0 : index + step];
  if (row) select(row.id, gesture);
}
