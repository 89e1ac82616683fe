import './ui/tokens.css';
import './ui/base.css';
import './ui/controls.css';
import './ui/panes.css';
import { createRoot } from 'react-dom/client';
import { App } from './shell/App.tsx';
import { call } from './state/bridge.ts';
import { followEngine } from './state/engine.ts';
import { followNavigation } from './state/navigation.ts';

new PerformanceObserver((paints) => {
  if (paints.getEntriesByName('first-contentful-paint').length > 0) void call('desktop.painted');
}).observe({ type: 'paint' });
followNavigation();
await followEngine();
createRoot(document.getElementById('root')!).render(<App />);
