// The editor of the spec.

import { closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { HighlightStyle, bracketMatching, indentUnit, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { EditorState } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";

import { language } from "./language.js";

const COLOURS = HighlightStyle.define([
  { tag: tags.keyword, color: "#7a1fa2", fontWeight: "bold" },
  { tag: tags.string, color: "#17753c" },
  { tag: [tags.number, tags.bool], color: "#a84a00" },
  { tag: tags.function(tags.variableName), color: "#1d5fb8" },
  { tag: tags.comment, color: "#667085", fontStyle: "italic" },
]);

export class Editor {
  #view;
  #extensions;

  /**
   * @param {HTMLElement} parent
   * @param {() => void} onChange
   */
  constructor(parent, onChange) {
    this.#extensions = [
      lineNumbers(),
      EditorView.lineWrapping,
      lintGutter(),
      history(),
      bracketMatching(),
      closeBrackets(),
      language,
      syntaxHighlighting(COLOURS),
      indentUnit.of("    "),
      // Tab is left to move the focus, and Ctrl+Enter to the page.
      keymap.of([...closeBracketsKeymap, ...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"), ...historyKeymap, ...lintKeymap]),
      EditorView.contentAttributes.of({ "aria-label": "The spec" }),
      EditorView.updateListener.of((update) => update.docChanged && onChange()),
    ];
    this.#view = new EditorView({ parent, extensions: this.#extensions });
  }

  get text() {
    return this.#view.state.doc.toString();
  }

  /** An edit, which can be undone. */
  set text(text) {
    const { doc, selection } = this.#view.state;
    if (text === this.text) return;
    this.#view.dispatch({ changes: { from: 0, to: doc.length, insert: text }, selection: { anchor: Math.min(selection.main.head, text.length) } });
  }

  /**
   * Starts on another text, with no history and no call of `onChange`.
   * @param {string} text
   */
  open(text) {
    this.#view.setState(EditorState.create({ doc: text, extensions: this.#extensions }));
  }

  /** @param {import("./engine.js").Problem[]} problems */
  mark(problems) {
    /** @type {(fix: string) => import("@codemirror/lint").Action} */
    const action = (fix) => ({ name: `Change to ${fix}`, apply: (view, from, to) => view.dispatch({ changes: { from, to, insert: fix } }) });
    const diagnostics = problems.map(({ fix, ...problem }) => ({ ...problem, actions: fix ? [action(fix)] : [] }));
    this.#view.dispatch(setDiagnostics(this.#view.state, diagnostics));
  }
}
