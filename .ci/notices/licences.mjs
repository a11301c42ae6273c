// Which licences may be shipped, and whether a package has the text of its own.

/** Each licence that asks for no more than a notice, by its SPDX name, with words that its text has. */
const PERMISSIVE = new Map([
  ["0BSD", /permission to use, copy, modify, and\/or distribute this software/i],
  ["Apache-2.0", /Apache License,? Version 2\.0.*TERMS AND CONDITIONS FOR USE/i],
  ["BSD-2-Clause", /redistributions in binary form must reproduce/i],
  ["BSD-3-Clause", /redistributions in binary form must reproduce.*endorse or promote/i],
  ["BSL-1.0", /Boost Software License - Version 1\.0/i],
  ["CC0-1.0", /CC0 1\.0 Universal/i],
  ["ISC", /permission to use, copy, modify, and(\/or)? distribute this software/i],
  ["MIT", /permission is hereby granted, free of charge.*shall be included/i],
  ["MIT-0", /permission is hereby granted, free of charge/i],
  ["OFL-1.1", /SIL Open Font License,? Version 1\.1/i],
  ["Unicode-3.0", /Unicode License V3/i],
  ["Unlicense", /free and unencumbered software/i],
  ["Zlib", /altered source versions must be plainly marked/i],
]);
const GPL_TITLE = /GNU (AFFERO |LESSER |LIBRARY )?GENERAL PUBLIC LICENSE Version/;

/**
 * A licence file of a package. A nested one is that of code or data from elsewhere.
 * @typedef {{path: string, text: string, isNested: boolean}} Notice
 */

/** @param {string} text */
export const oneLine = (text) => text.replace(/\s+/g, " ").trim();

/**
 * Evaluates an SPDX expression by recursive descent. Older crates write `/` for `OR`.
 * @param {string} expression
 * @param {(licence: string) => boolean} isMet
 */
function holds(expression, isMet) {
  const tokens = [...(expression.replaceAll("/", " OR ").match(/[()]|[^\s()]+/g) ?? [])];
  /** @param {string} word */
  const eat = (word) => tokens[0] === word && tokens.shift();

  /** @returns {boolean} */
  function atom() {
    if (eat("(")) {
      const inner = choice();
      return Boolean(eat(")")) && inner;
    }
    const licence = tokens.shift() ?? "";
    // An exception only grants more.
    if (eat("WITH")) tokens.shift();
    return isMet(licence);
  }
  function conjunction() {
    let all = atom();
    while (eat("AND")) all = atom() && all;
    return all;
  }
  function choice() {
    let any = conjunction();
    while (eat("OR")) any = conjunction() || any;
    return any;
  }
  return choice() && tokens.length === 0;
}

/**
 * Why a package cannot be shipped, if it cannot.
 * @param {string} expression
 * @param {Notice[]} notices
 * @param {string} addition The file in which a missing text can be given.
 */
export function objection(expression, notices, addition) {
  if (!holds(expression, (licence) => PERMISSIVE.has(licence))) {
    return `its licence, "${expression}", is not among those known to ask for no more than a notice`;
  }
  for (const { path, text, isNested } of notices) {
    const isAlternative = !isNested && expression.includes("GPL");
    if (GPL_TITLE.test(oneLine(text)) && !isAlternative) return `${path} puts a part of it under a GNU licence`;
  }
  const texts = notices.filter((notice) => !notice.isNested).map((notice) => oneLine(notice.text));
  if (!holds(expression, (licence) => texts.some((text) => PERMISSIVE.get(licence)?.test(text)))) {
    return `it lacks the text of its licence, "${expression}"; put that in ${addition}`;
  }
  return undefined;
}
