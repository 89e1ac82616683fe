import { useEffect } from 'react';

const OWNS_KEYS =
  'input:not([type=checkbox], [type=radio]), textarea, select, [contenteditable], [role=dialog], [role=menu]';

/** Single-key shortcuts, which give way while the user is typing or a dialog is open. */
export function useKeys(actions: Record<string, () => void>): void {
  useEffect(() => {
    function onKeyDown(event: KeyboardEvent): void {
      const [target] = event.composedPath();
      const isTaken = event.defaultPrevented || (target instanceof Element && target.closest(OWNS_KEYS));
      if (isTaken || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key))
        return;
      event.preventDefault();
      actions[event.key]!();
    }
    addEventListener('keydown', onKeyDown);
    return () => removeEventListener('keydown', onKeyDown);
  });
}

/** Moves the focus along the elements that match, for `j` and `k` in a list of buttons. */
export function stepFocus(selector: string, step: 1 | -1): void {
  const items = [...document.querySelectorAll<HTMLElement>(selector)];
  const index = items.findIndex((item) => item.closest('li')?.contains(document.activeElement));
  items[index === -1 ? 0 : index + step]?.focus();
}
