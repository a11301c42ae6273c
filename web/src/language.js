// Highlighting for CodeMirror.

import { StreamLanguage } from "@codemirror/language";

const STATEMENTS =
  /^(accept|assert|aux|cost|def|draw|enum|estimate|expect|genre|given|goal|include|let|move|optional|param|require|setter|show|solve|state|var|when)$/;
const RESERVED = /^(and|else|for|if|implies|in|not|or|then|where)$/;
/** Words that are names anywhere but in one kind of statement. @type {Map<string, RegExp>} */
const WORDS_OF = new Map([
  ["solve", /^(all|count|first|maximize|minimize|shortest|sorted)$/],
  ["expect", /^(best|count|solvable|with)$/],
  ["assert", /^at$/],
]);

/**
 * `depth` is odd in a text and even in the braces of one. `statement` is the first word, once that has been read.
 * @typedef {{isInRaw: boolean, depth: number, statement: string}} State
 * @typedef {import("@codemirror/language").StringStream} Stream
 */

/** @type {(stream: Stream, state: State) => string | null} */
function word(stream, state) {
  const text = stream.current();
  const isFirst = !state.statement;
  state.statement ||= text;
  if (RESERVED.test(text)) return "keyword";
  if (isFirst && STATEMENTS.test(text) && !stream.match(/^\s*=|^\[.*\]\s*=[^=]/, false)) return "keyword";
  if (text === "true" || text === "false") return "bool";
  if (stream.peek() === "(") return "variableName.function";
  return WORDS_OF.get(state.statement)?.test(text) ? "keyword" : null;
}

/** @type {(stream: Stream, state: State) => string | null} */
function token(stream, state) {
  if (stream.sol()) state.depth = 0;
  if (state.isInRaw) {
    if (stream.match(/^.*?"""/)) state.isInRaw = false;
    else stream.skipToEnd();
    return "string";
  }
  if (state.depth % 2) {
    if (!stream.match(/^(\\.?|\{\{|[^"{\\])+/)) state.depth += stream.next() === "{" ? 1 : -1;
    return "string";
  }
  if (stream.eatSpace()) return null;
  if (stream.match(/^#.*/)) return "comment";
  if (stream.match('"""')) {
    state.isInRaw = true;
    return "string";
  }
  if (stream.match(/^\d[\d_]*/)) return "number";
  if (stream.match(/^[\p{XID_Start}_]\p{XID_Continue}*/u)) return word(stream, state);
  const sign = stream.next() ?? "";
  if (sign === '"' || (sign === "}" && state.depth > 0)) {
    state.depth += sign === '"' ? 1 : -1;
    return "string";
  }
  if (";{}".includes(sign)) state.statement = "";
  return null;
}

export const language = StreamLanguage.define({
  name: "bt",
  startState: () => ({ isInRaw: false, depth: 0, statement: "" }),
  token,
  languageData: { commentTokens: { line: "#" }, closeBrackets: { brackets: ["(", "[", "{"] } },
});
