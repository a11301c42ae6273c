// Runs the compiler, away from the page. The other side of its interface is crates/bt-web/src/exports.rs.

/** @typedef {{memory: WebAssembly.Memory, make_room(length: number): number, answer(): void}} Exports */

/** @type {Exports | undefined} */
let bt;

/**
 * @param {number} start
 * @param {number} length
 */
function reply(start, length) {
  if (bt) postMessage(JSON.parse(new TextDecoder().decode(new Uint8Array(bt.memory.buffer, start, length))));
}

onmessage = async ({ data: { module, request } }) => {
  try {
    bt ??= /** @type {Exports} */ ((await WebAssembly.instantiate(/** @type {WebAssembly.Module} */ (module), { worker: { reply } })).exports);
    const bytes = new TextEncoder().encode(request);
    const start = bt.make_room(bytes.length);
    new Uint8Array(bt.memory.buffer, start, bytes.length).set(bytes);
    bt.answer();
    postMessage({ isDone: true, bytesHeld: bt.memory.buffer.byteLength });
  } catch (error) {
    const lack = error instanceof RangeError ? "stack" : "memory";
    postMessage({ error: `bt has run out of ${lack} in this browser. The bt command has more.` });
  }
};
