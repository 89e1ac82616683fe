import { useVirtualizer } from '@tanstack/react-virtual';
import { ChevronRight } from 'lucide-react';
import { useEffect, useRef } from 'react';
import type { BoardPage } from '#shared/domain/board.ts';
import { pullKey } from '#shared/domain/pull-key.ts';
import { stepFocus, useKeys } from '../state/use-keys.ts';
import { useNow } from '../state/use-now.ts';
import { PullRow } from './PullRow.tsx';
import { useBoardChoices } from './use-board.ts';

const ROW_HEIGHT = 48;

interface BoardListProps {
  page: BoardPage;
  open: number;
  /** Told the first and last rows that are drawn. */
  onScroll: (first: number, last: number) => void;
}

/** With the detail open, it follows the focus. */
function step(by: 1 | -1): void {
  stepFocus('.board-rows button', by);
  const focused = document.activeElement as HTMLElement;
  if (useBoardChoices.getState().selected && focused.matches('.pull-row[aria-expanded=false]'))
    focused.click();
}

export function BoardList({ page: { rows, offset, closed }, open, onScroll }: BoardListProps) {
  const now = useNow();
  const scroller = useRef<HTMLDivElement>(null);
  const showsClosed = useBoardChoices((choices) => choices.showsClosed);
  const count = open + (closed ? 1 : 0) + (showsClosed ? closed : 0);
  const virtualizer = useVirtualizer({
    count,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 4,
  });
  const visible = virtualizer.getVirtualItems();
  const [first, last] = [visible[0]?.index ?? 0, visible.at(-1)?.index ?? 0];
  useEffect(() => onScroll(first, last), [first, last, onScroll]);
  useKeys({ j: () => step(1), k: () => step(-1) });

  const fold = (
    <button
      className="row muted pull-fold"
      aria-expanded={showsClosed}
      onClick={() => useBoardChoices.setState({ showsClosed: !showsClosed })}
    >
      <ChevronRight className="chevron" />
      {closed.toLocaleString('en-US')} merged or closed in the last week
    </button>
  );

  return (
    <div ref={scroller} className="board-scroller">
      <ul className="board-rows" aria-label="Pull requests" style={{ height: virtualizer.getTotalSize() }}>
        {visible.map(({ index, start }) => {
          const row = index === open ? undefined : rows[index - Number(index > open) - offset];
          return (
            <li
              key={row ? pullKey(row) : index === open ? 'fold' : index}
              aria-setsize={count}
              aria-posinset={index + 1}
              style={{ height: ROW_HEIGHT, top: start }}
            >
              {index === open ? fold : row && <PullRow row={row} now={now} />}
            </li>
          );
        })}
      </ul>
    </div>
  );
}
