import type { EditorState } from '@codemirror/state';
import { EditorView } from '@codemirror/view';
import { useEffect, useEffectEvent, useRef, type RefObject } from 'react';
import { editorSetup } from './editor-setup.ts';
import type { Formatted } from './format.ts';

interface CodeViewProps {
  content: Formatted;
  label: string;
  isEditable?: boolean;
  editor: RefObject<EditorView | null>;
  onCursor?: (state: EditorState) => void;
}

export function CodeView({ content, label, isEditable = false, editor, onCursor }: CodeViewProps) {
  const host = useRef<HTMLDivElement>(null);
  const reportCursor = useEffectEvent((state: EditorState) => onCursor?.(state));

  useEffect(() => {
    // In a shadow root CodeMirror adopts its style sheet, and so needs no exception to the content security policy.
    const root = host.current!.shadowRoot ?? host.current!.attachShadow({ mode: 'open' });
    const view = new EditorView({
      root,
      parent: root,
      doc: content.text,
      extensions: [
        editorSetup(content.kind, label, isEditable),
        EditorView.updateListener.of(({ selectionSet, state }) => selectionSet && reportCursor(state)),
      ],
    });
    editor.current = view;
    return () => view.destroy();
  }, [content, label, isEditable, editor]);

  return <div ref={host} className="code-view" />;
}
