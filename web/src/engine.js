// Asking the compiler, in a worker. A request is stopped by ending its worker, which takes no time.

/** @typedef {[number, number]} Point */
/** @typedef {{svg: string, frame: {origin: Point, corner: Point, cell: Point} | null}} Picture */
/** @typedef {{cell: Point, name: string, slot: Point, text: string, blank: string}} Field */
/** @typedef {{from: number, to: number, severity: "error" | "warning", message: string, fix: string | null}} Problem */
/** @typedef {{title: string, specs: {name: string, text: string}[]}} Group */
/**
 * One part of an answer, as crates/bt-web writes it.
 * @typedef {Partial<{
 *   error: string, groups: Group[], starter: string, spec: string, puzzle: string,
 *   problems: Problem[], takesPuzzle: boolean, specForLink: string | null, hasMoves: boolean, link: string | null,
 *   board: Picture | null, fields: Field[], verdict: "none" | "one" | "several" | "solvable",
 *   warnings: string[], conflict: Point[], reason: string, open: Point[], openEdges: number,
 *   summary: string, text: string, page: string | null, isDone: boolean, bytesHeld: number,
 * }>} Reply
 */

/** A module never gives memory back, so a worker that holds more is replaced. */
const MOST_BYTES_KEPT = 256 << 20;

/** The quicker way needs the host to know the type of a .wasm file. */
const compiled = fetch("bt.wasm").then(async (response) =>
  response.headers.get("Content-Type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer()),
);

const newWorker = () => new Worker("worker.js", { type: "module" });

/** Works on one request at a time. */
export class Engine {
  /** It is started before it is needed, since that takes longer than most requests. */
  #worker = newWorker();
  /** Ends the request in hand. @type {((reply: Reply | undefined) => void) | undefined} */
  #settle;

  get isBusy() {
    return Boolean(this.#settle);
  }

  stop() {
    if (this.#settle) this.#end(undefined, true);
  }

  /**
   * @param {Reply | undefined} reply
   * @param {boolean} endsWorker
   */
  #end(reply, endsWorker) {
    if (endsWorker) {
      this.#worker.terminate();
      this.#worker = newWorker();
    }
    this.#settle?.(reply);
    this.#settle = undefined;
  }

  /**
   * Stops any earlier request. Gives all the replies in one, or nothing if this is stopped in turn.
   * @param {object} request
   * @param {(reply: Reply) => void} [watch] Sees each reply as it comes.
   * @returns {Promise<Reply | undefined>}
   */
  ask(request, watch) {
    this.stop();
    const worker = this.#worker;
    /** @type {Reply} */
    const all = {};
    /** @param {Reply} reply */
    const take = (reply) => {
      if (worker !== this.#worker) return;
      Object.assign(all, reply);
      // After an error, the module may be in any state.
      if (reply.error !== undefined || reply.isDone) this.#end(all, !reply.isDone || Number(reply.bytesHeld) > MOST_BYTES_KEPT);
      watch?.(reply);
    };
    const fail = () => take({ error: "bt could not be loaded. Try reloading the page." });
    worker.onmessage = (event) => take(event.data);
    worker.onerror = fail;
    // JSON would escape half of a surrogate pair, which is no text to the compiler.
    const text = JSON.stringify(request, (_, value) => (typeof value === "string" ? value.toWellFormed() : value));
    compiled.then((module) => worker.postMessage({ module, request: text }), fail);
    return new Promise((settle) => (this.#settle = settle));
  }
}
