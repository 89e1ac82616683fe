import { useCallback, useEffect, useRef, useState } from 'react';
import { messageOf } from '#shared/base/errors.ts';
import type { WindowEvent } from '#shared/contract/desktop.ts';
import { subscribe } from './bridge.ts';
import { coalesce } from './coalesce.ts';

export interface Query<Value> {
  /** Undefined while loading, or if the first load failed. */
  data: Value | undefined;
  /** The same, except that an earlier key's value stays while this one's is loading. */
  lastData: Value | undefined;
  error: string | null;
  reload: () => void;
  /** Changes the value without loading it again. */
  patch: (change: (data: Value) => Value) => void;
}

type Staleness = WindowEvent['name'] | ((event: WindowEvent) => boolean);

/** Loads a value for a key, and again whenever the engine pushes an event that makes it stale. */
export function useQuery<Value>(key: string, load: () => Promise<Value>, staleOn?: Staleness): Query<Value> {
  const [result, setResult] = useState<{ key: string; data?: Value; error: string | null }>();
  const latest = useRef({ load, staleOn, reload: () => {} });
  useEffect(() => void Object.assign(latest.current, { load, staleOn }));

  useEffect(() => {
    let isCurrent = true;
    const reload = coalesce(async () => {
      if (!isCurrent) return;
      try {
        const data = await latest.current.load();
        if (isCurrent) setResult({ key, data, error: null });
      } catch (error) {
        if (isCurrent) setResult({ key, error: messageOf(error) });
      }
    });
    latest.current.reload = reload;
    reload();
    const unsubscribe = subscribe((event) => {
      const test = latest.current.staleOn;
      if (typeof test === 'function' ? test(event) : test === event.name) reload();
    });
    return () => {
      isCurrent = false;
      unsubscribe();
    };
  }, [key]);

  const patch = useCallback<Query<Value>['patch']>((change) => {
    setResult((shown) => {
      const data = shown?.data && change(shown.data);
      return shown && data !== shown.data ? { ...shown, data } : shown;
    });
  }, []);

  const current = result?.key === key ? result : undefined;
  return {
    data: current?.data,
    lastData: result?.data,
    error: current?.error ?? null,
    reload: () => latest.current.reload(),
    patch,
  };
}
