// Ties the parts of the page together, and gives them their buttons and keys.

class Page {
  /** @param {PageData} data */
  constructor(data) {
    this.data = data;
    this.shown = -1;
    /** @type {Tokens[]} */
    this.tokens = [];
    /** @type {?number} */
    this.selected = null;
    this.canvas = new Canvas((node) => this.select(node));
    this.search = new Search(this.canvas, () => this.network, (node) => this.select(node));
    this.stepper = new Stepper(data, this.canvas, (network, tokens) => this.showState(network, tokens));
  }

  get network() {
    return this.data.networks[this.shown];
  }

  /**
   * @param {number} network
   * @param {Tokens[]} tokens
   */
  showState(network, tokens) {
    if (network !== this.shown) {
      this.shown = network;
      this.selected = null;
      this.canvas.show(network);
      this.search.run();
    }
    this.tokens = tokens;
    this.canvas.showTokens(tokens);
    showCostly(this.network, tokens, (node) => this.select(node));
    showDetails(this.network, this.selected, tokens, (node) => this.select(node));
  }

  /** @param {?number} index */
  select(index) {
    const { canvas } = this;
    this.selected = index;
    showDetails(this.network, index, this.tokens, (node) => this.select(node));
    canvas.unmark("selection");
    if (index === null) return;
    canvas.mark("selection", canvas.nodes[index], ["selected"]);
    for (const to of this.network.nodes[index].readers) {
      canvas.markArrow("selection", { kind: "feed", from: index, to }, ["selected"]);
    }
    canvas.reveal(index);
    byId("details").scrollIntoView({ block: "nearest" });
  }

  listen() {
    const { canvas, search, stepper } = this;
    /** @type {{button?: string, keys: string[], act: () => void}[]} */
    const commands = [
      { button: "zoom-in", keys: ["+", "="], act: () => canvas.zoom(1.4) },
      { button: "zoom-out", keys: ["-"], act: () => canvas.zoom(1 / 1.4) },
      { button: "fit", keys: ["0"], act: () => canvas.fit() },
      { button: "next", keys: ["ArrowRight"], act: () => stepper.next() },
      { button: "previous", keys: ["ArrowLeft"], act: () => stepper.previous() },
      { button: "next-commit", keys: ["Shift+ArrowRight"], act: () => stepper.nextCommit() },
      { button: "previous-commit", keys: ["Shift+ArrowLeft"], act: () => stepper.previousCommit() },
      { button: "next-rollback", keys: ["r", "R"], act: () => stepper.nextRollback() },
      { keys: ["/"], act: () => search.input.focus() },
      { keys: ["Escape"], act: () => (search.input.value ? search.clear() : this.select(null)) },
    ];
    for (const { button, act } of commands) {
      if (button) byId(button).addEventListener("click", act);
    }
    document.addEventListener("keydown", (event) => {
      const typing = event.target === search.input && event.key !== "Escape";
      if (typing || event.ctrlKey || event.altKey || event.metaKey) return;
      const key = (event.shiftKey && event.key.startsWith("Arrow") ? "Shift+" : "") + event.key;
      const command = commands.find(({ keys }) => keys.includes(key));
      if (!command) return;
      event.preventDefault();
      command.act();
    });
  }

  start() {
    byId("notice").textContent = this.data.notice;
    byId("legend").append(/** @type {HTMLTemplateElement} */ (byId("symbols")).content);
    this.stepper.goTo(0);
    this.listen();
  }
}

new Page(JSON.parse(byId("data").textContent ?? "")).start();
