// Moving through the commits. A position is a step of a frame, or the frame's end, which comes after its last step.

class Stepper {
  /**
   * @param {PageData} data
   * @param {Canvas} canvas
   * @param {(network: number, tokens: Tokens[]) => void} showState
   */
  constructor(data, canvas, showState) {
    this.data = data;
    this.canvas = canvas;
    this.showState = showState;
    this.frame = -1;
    this.step = 0;
    /** @type {Step[]} */
    this.steps = [];
    /** @type {HTMLElement[]} */
    this.links = [];
    this.slider = /** @type {HTMLInputElement} */ (byId("commit"));
    this.slider.max = String(data.frames.length - 1);
    this.slider.addEventListener("input", () => this.goTo(Number(this.slider.value)));
    byId("stepper").hidden = data.frames[0].title === "";
  }

  next() {
    if (this.step < this.steps.length) this.goTo(this.frame, this.step + 1);
    else this.goTo(this.frame + 1, 0);
  }

  previous() {
    if (this.step > 0) this.goTo(this.frame, this.step - 1);
    else this.goTo(this.frame - 1);
  }

  nextCommit() {
    this.goTo(this.step < this.steps.length ? this.frame : this.frame + 1);
  }

  previousCommit() {
    this.goTo(this.frame - 1);
  }

  nextRollback() {
    const found = this.comingRollback();
    if (found) this.goTo(...found);
  }

  /** @returns {?[frame: number, step: number]} */
  comingRollback() {
    for (let frame = this.frame; frame < this.data.frames.length; frame++) {
      const step = this.data.frames[frame].events.findIndex((event, at) =>
        event.kind === "rolledBack" && (frame > this.frame || at > this.step));
      if (step >= 0) return [frame, step];
    }
    return null;
  }

  /**
   * Does nothing for a frame that there is not.
   * @param {number} index
   */
  goTo(index, step = Infinity) {
    const frame = this.data.frames[index];
    if (!frame) return;
    if (index !== this.frame) {
      this.frame = index;
      this.steps = stepsOf(this.data.networks[frame.network], frame);
      this.links = this.steps.map(({ caption, rollback }, at) => {
        const made = link(`${at + 1}. ${caption}`, () => this.goTo(index, at));
        made.classList.toggle("rollback", rollback);
        return made;
      });
      fillSection("events", frame.title, this.links.length > 0 ? [list(this.links)] : []);
    }
    this.step = Math.min(step, this.steps.length);
    this.showState(frame.network, this.tokensNow());
    this.markPicture();
    this.showPosition();
  }

  /** Tokens are known only between commits. A node shows its new ones from its last step in the commit on. */
  tokensNow() {
    const { frames } = this.data;
    const after = tokensAfter(frames, this.frame);
    if (this.step === this.steps.length) return after;
    const continues = frames[this.frame - 1]?.network === frames[this.frame].network;
    const tokens = continues ? tokensAfter(frames, this.frame - 1) : [];
    const toCome = new Set(this.steps.slice(this.step + 1).map((step) => step.node));
    for (const { node } of this.steps) {
      if (!toCome.has(node)) tokens[node] = after[node];
    }
    return tokens;
  }

  markPicture() {
    const { canvas } = this;
    const toneOf = (/** @type {Step} */ step) => (step.back ? "went-back" : "went-forward");
    canvas.unmark("stepper");
    const lastSteps = new Map(this.steps.slice(0, this.step + 1).map((step) => [step.node, step]));
    for (const [node, step] of lastSteps) canvas.mark("stepper", canvas.nodes[node], [toneOf(step)]);
    const now = this.steps[this.step];
    if (!now) return;
    canvas.mark("stepper", canvas.nodes[now.node], ["now"]);
    for (const arrow of now.arrows) canvas.markArrow("stepper", arrow, ["now", toneOf(now)]);
    canvas.addBadge("stepper", now.node, now.badge, toneOf(now));
    canvas.reveal(now.node);
  }

  showPosition() {
    const frame = this.data.frames[this.frame];
    const now = this.steps[this.step];
    byId("position").textContent = frame.title + (now ? `, step ${this.step + 1} of ${this.steps.length}` : "");
    byId("caption").textContent = now ? now.caption : summaryOf(frame);
    byId("caption").classList.toggle("rollback", now ? now.rollback : frame.refusal !== "");
    this.slider.value = String(this.frame);

    const atEnd = !now && this.frame === this.data.frames.length - 1;
    byId("next").toggleAttribute("disabled", atEnd);
    byId("next-commit").toggleAttribute("disabled", atEnd);
    byId("previous").toggleAttribute("disabled", this.frame === 0 && this.step === 0);
    byId("previous-commit").toggleAttribute("disabled", this.frame === 0);
    byId("next-rollback").toggleAttribute("disabled", !this.comingRollback());

    byId("events").querySelector("[aria-current]")?.removeAttribute("aria-current");
    const current = this.links[this.step];
    current?.setAttribute("aria-current", "step");
    current?.closest("ul")?.scrollTo({ top: current.offsetTop - 80 });
  }
}

