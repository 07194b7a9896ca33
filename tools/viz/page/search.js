// Finding nodes.

/**
 * The nodes of the rules with exactly this name, their own first.
 * Else those with every word in their pattern, kind, place or rules.
 * @param {Network} network
 * @param {string} query
 */
function findNodes(network, query) {
  const all = [...network.nodes.keys()];
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length === 0) return [];
  const ruleNames = (/** @type {number} */ index) => network.nodes[index].rules.map((rule) => network.rules[rule].name);
  const exact = all.filter((index) => `n${index}` === query || ruleNames(index).includes(query));
  const sharers = (/** @type {number} */ index) => network.nodes[index].rules.length;
  if (exact.length > 0) return exact.sort((one, other) => sharers(one) - sharers(other));
  return all.filter((index) => {
    const { look, label, place } = network.nodes[index];
    const text = [look, label, place, ...ruleNames(index)].join(" ").toLowerCase();
    return words.every((word) => text.includes(word));
  });
}

class Search {
  /**
   * @param {Canvas} canvas
   * @param {() => Network} network
   * @param {(node: number) => void} select
   */
  constructor(canvas, network, select) {
    this.canvas = canvas;
    this.network = network;
    this.select = select;
    this.input = /** @type {HTMLInputElement} */ (byId("search"));
    /** @type {number[]} */
    this.found = [];
    this.visits = 0;
    this.input.addEventListener("input", () => this.run());
    this.input.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && this.found.length > 0) select(this.found[this.visits++ % this.found.length]);
    });
  }

  run() {
    const query = this.input.value.trim();
    this.found = findNodes(this.network(), query);
    this.visits = 0;
    this.canvas.unmark("search");
    if (this.found.length > 0) this.canvas.mark("search", this.canvas.svg, ["narrowed"]);
    const found = new Set(this.found);
    for (const target of this.canvas.svg.querySelectorAll(".node, .pointer, .arrow")) {
      const { node, pointsTo, to } = /** @type {SVGElement} */ (target).dataset;
      if (found.has(Number(node ?? pointsTo ?? to))) this.canvas.mark("search", target, ["found"]);
    }
    const hint = element("p", this.found.length > 0 ? "Enter goes to the next." : "Try a rule's name or a relation.");
    const content = query ? [hint, ...nodeLinks(this.network(), this.found, this.select)] : [];
    fillSection("results", `${quantity(this.found.length, "node")} found`, content);
  }

  clear() {
    this.input.value = "";
    this.input.blur();
    this.run();
  }
}

