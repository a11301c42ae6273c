// A spec and a puzzle in the fragment of a link, which a browser never sends anywhere.
// After `#v1=` come the two as JSON, deflated, in URL-safe base 64.

/** @typedef {{spec: string, puzzle: string}} Texts */

const START = "#v1=";
/** A short link can unpack to gigabytes. This is twice the largest spec. */
const MOST_BYTES = 8 << 20;

/** @type {(value: unknown) => value is Texts} */
export const isTexts = (value) => typeof Object(value).spec === "string" && typeof Object(value).puzzle === "string";

/** @param {Texts} texts */
export async function linkTo(texts) {
  const packed = new Blob([JSON.stringify(texts)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const code = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return location.href.split("#")[0] + START + code.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/**
 * Nothing if the link is damaged.
 * @param {string} fragment
 * @returns {Promise<Texts | undefined>}
 */
export async function textsIn(fragment) {
  if (!fragment.startsWith(START)) return undefined;
  let length = 0;
  const limit = new TransformStream({
    transform: (chunk, output) => ((length += chunk.length) > MOST_BYTES ? output.error() : output.enqueue(chunk)),
  });
  try {
    const code = atob(fragment.slice(START.length).replaceAll("-", "+").replaceAll("_", "/"));
    const packed = new Blob([Uint8Array.from(code, (byte) => byte.charCodeAt(0))]).stream();
    const texts = await new Response(packed.pipeThrough(new DecompressionStream("deflate")).pipeThrough(limit)).json();
    return isTexts(texts) ? { spec: texts.spec, puzzle: texts.puzzle } : undefined;
  } catch {
    return undefined;
  }
}
