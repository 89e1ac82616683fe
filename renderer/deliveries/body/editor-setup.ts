import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { json } from '@codemirror/lang-json';
import { foldGutter, foldKeymap, HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { search, searchKeymap } from '@codemirror/search';
import { EditorState, type Extension } from '@codemirror/state';
import {
  EditorView,
  highlightActiveLine,
  highlightSpecialChars,
  keymap,
  lineNumbers,
} from '@codemirror/view';
import { tags } from '@lezer/highlight';
import type { Formatted } from './format.ts';

const colours = HighlightStyle.define([
  { tag: tags.propertyName, color: 'var(--accent-text)' },
  { tag: tags.string, color: 'var(--good)' },
  { tag: [tags.number, tags.bool, tags.null], color: 'var(--warn)' },
]);

const control = {
  border: '1px solid var(--border-strong)',
  borderRadius: '4px',
  background: 'var(--raised)',
  color: 'inherit',
  font: 'inherit',
};

const theme = EditorView.theme({
  '&': { height: '100%', fontSize: '12px' },
  '&.cm-focused': { outline: 'none', boxShadow: 'inset 0 0 0 1px var(--accent-text)' },
  '.cm-scroller': { fontFamily: 'var(--font-mono)', lineHeight: '1.5', scrollbarWidth: 'thin' },
  '.cm-content': { caretColor: 'var(--text)' },
  '.cm-gutters': { border: 'none', background: 'var(--sunken)', color: 'var(--text-muted)' },
  '.cm-activeLine': { background: 'color-mix(in srgb, var(--accent) 7%, transparent)' },
  '.cm-foldPlaceholder': { ...control, padding: '0 4px' },
  '.cm-searchMatch': { background: 'var(--warn-wash)', outline: '1px solid var(--warn)' },
  '.cm-searchMatch-selected': { outlineWidth: '2px' },
  '.cm-panels': { borderColor: 'var(--border)', background: 'var(--sunken)', color: 'inherit' },
  '.cm-textfield, .cm-button, .cm-button:active': control,
  '.cm-search [name=close]': { color: 'inherit' },
  '.cm-search [name=select], .cm-search label': { display: 'none' },
});

export function editorSetup(kind: Formatted['kind'], label: string, isEditable: boolean): Extension {
  return [
    theme,
    EditorState.readOnly.of(!isEditable),
    EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' }),
    keymap.of([...searchKeymap, ...foldKeymap, ...historyKeymap, ...defaultKeymap]),
    search({ top: true }),
    history(),
    highlightSpecialChars(),
    kind === 'text' ? EditorView.lineWrapping : [],
    kind === 'json'
      ? [json(), syntaxHighlighting(colours), lineNumbers(), foldGutter(), highlightActiveLine()]
      : [],
  ];
}
