import { ensureSyntaxTree, syntaxTree } from '@codemirror/language';
import type { EditorState } from '@codemirror/state';
import type { SyntaxNode, Tree } from '@lezer/common';

const VALUES = new Set(['Object', 'Array', 'String', 'Number', 'True', 'False', 'Null']);

/** The value that the cursor is in, or whose key it is on. */
function valueNode(state: EditorState, tree: Tree): SyntaxNode | null {
  const { head } = state.selection.main;
  const line = state.doc.lineAt(head);
  // Each line of the formatted text starts one value, so its first token says which.
  let node: SyntaxNode | null = tree.resolveInner(line.from + line.text.search(/\S|$/), 1);
  if (node.name === 'PropertyName') return node.parent?.lastChild ?? null;
  while (node && !VALUES.has(node.name)) node = node.parent;
  return node;
}

/** As jq and JavaScript write it: `.commits[0].id`. */
export function pathAtCursor(state: EditorState): string {
  let path = '';
  for (let node = valueNode(state, syntaxTree(state)); node?.parent; node = node.parent) {
    const { parent } = node;
    if (parent.name === 'Property') {
      const key = state.sliceDoc(parent.firstChild!.from, parent.firstChild!.to);
      path = (/^"[a-z_]\w*"$/i.test(key) ? `.${key.slice(1, -1)}` : `[${key}]`) + path;
    } else if (parent.name === 'Array') {
      let index = 0;
      for (let sibling = node.prevSibling; sibling; sibling = sibling.prevSibling)
        index += Number(VALUES.has(sibling.name));
      path = `[${index}]${path}`;
    }
  }
  return path.startsWith('.') ? path : `.${path}`;
}

/** A string without its quotes; anything else exactly as written. */
export function valueAtCursor(state: EditorState): string {
  let node = valueNode(state, syntaxTree(state));
  // A long document is parsed only as far as it has been shown, which may be short of a container's end.
  if (!node || node.name === 'Object' || node.name === 'Array') {
    node = valueNode(state, ensureSyntaxTree(state, state.doc.length, Infinity)!);
  }
  const text = node ? state.sliceDoc(node.from, node.to) : state.doc.toString();
  return node?.name === 'String' ? (JSON.parse(text) as string) : text;
}
