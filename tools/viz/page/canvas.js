// The picture: panning, zooming, and marks on its nodes and arrows.

/** @typedef {{x: number, y: number, width: number, height: number}} Box */

const SMALLEST_SCALE_WITH_TEXT = 0.3;
const READABLE_SCALE = 0.6;
const LARGEST_SCALE = 4;

/**
 * @param {string} tag
 * @param {Record<string, string|number>} attributes
 */
function svgElement(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  return made;
}

/**
 * In the units of the picture.
 * @param {SVGGElement} sized A node or a part.
 * @returns {Box}
 */
function boxOf(sized) {
  const [width, height] = (sized.dataset.size ?? "").split(" ").map(Number);
  const box = { x: 0, y: 0, width, height };
  for (let group = sized.parentNode; group instanceof SVGGElement; group = group.parentNode) {
    for (const { matrix } of group.transform.baseVal) {
      box.x += matrix.e;
      box.y += matrix.f;
    }
  }
  return box;
}

class Canvas {
  /** @param {(node: ?number) => void} onClick */
  constructor(onClick) {
    this.host = byId("canvas");
    /** @type {SVGSVGElement[]} */
    this.pictures = [...document.querySelectorAll("template.picture")].map((template) =>
      /** @type {SVGSVGElement} */ (/** @type {HTMLTemplateElement} */ (template).content.firstElementChild));
    this.svg = this.pictures[0];
    /** @type {SVGGElement[]} */
    this.nodes = [];
    /** @type {{group: SVGGElement, box: Box}[]} */
    this.parts = [];
    /** @type {Map<string, Element[]>} */
    this.arrows = new Map();
    /** How to take off the marks, by who made them. @type {Map<string, (() => void)[]>} */
    this.marks = new Map();
    /** The point of the picture that is in the middle, and the pixels for each of its units. */
    this.view = { x: 0, y: 0, scale: 1 };
    this.followPointer(onClick);
    new ResizeObserver(() => this.moveTo(this.view)).observe(this.host);
  }

  /** @param {number} network */
  show(network) {
    for (const owner of this.marks.keys()) this.unmark(owner);
    this.svg = this.pictures[network];
    this.host.replaceChildren(this.svg);
    this.nodes = [];
    this.parts = [];
    for (const group of this.svg.querySelectorAll("g")) {
      if (group.classList.contains("part")) this.parts.push({ group, box: boxOf(group) });
      if (group.dataset.node) this.nodes[Number(group.dataset.node)] = group;
    }
    this.arrows.clear();
    for (const arrow of this.svg.querySelectorAll(".arrow")) {
      const key = `${arrow.classList[1]} ${arrow.getAttribute("data-from")} ${arrow.getAttribute("data-to")}`;
      this.arrows.set(key, [...(this.arrows.get(key) ?? []), arrow]);
    }
    this.fit();
  }

  /** @param {Tokens[]} tokens */
  showTokens(tokens) {
    this.nodes.forEach((group, index) => {
      const entry = tokens[index];
      const count = group.querySelector(".count");
      if (count && count.textContent !== (entry?.count ?? "")) count.textContent = entry?.count ?? "";
      group.classList.toggle("empty", !entry?.any);
      group.classList.toggle("costly", Boolean(entry?.costly));
    });
  }

  /** @param {string} owner */
  unmark(owner) {
    for (const takeOff of this.marks.get(owner) ?? []) takeOff();
    this.marks.set(owner, []);
  }

  /**
   * Gives classes to an element until `unmark(owner)`.
   * @param {string} owner
   * @param {Element} target
   * @param {string[]} classes
   */
  mark(owner, target, classes) {
    target.classList.add(...classes);
    this.marks.get(owner)?.push(() => target.classList.remove(...classes));
  }

  /**
   * An arrow that the picture leaves out is drawn for as long.
   * @param {string} owner
   * @param {Arrow} arrow
   * @param {string[]} classes
   */
  markArrow(owner, arrow, classes) {
    const drawn = this.arrows.get(`${arrow.kind} ${arrow.from} ${arrow.to}`);
    for (const target of drawn ?? [this.add(owner, this.directArrow(arrow))]) this.mark(owner, target, classes);
  }

  /**
   * @param {string} owner
   * @param {number} node
   * @param {string} text
   * @param {string} tone
   */
  addBadge(owner, node, text, tone) {
    const box = boxOf(this.nodes[node]);
    const badge = svgElement("text", { class: `badge ${tone}`, x: box.x + box.width, y: box.y - 7 });
    this.add(owner, badge).textContent = text;
  }

  /**
   * @param {string} owner
   * @param {Element} added
   */
  add(owner, added) {
    added.classList.add("added");
    this.svg.append(added);
    this.marks.get(owner)?.push(() => added.remove());
    return added;
  }

  /** @param {Arrow} arrow */
  directArrow({ kind, from, to }) {
    const [source, target] = [boxOf(this.nodes[from]), boxOf(this.nodes[to])];
    const start = { x: source.x + source.width / 2, y: source.y + source.height };
    const tip = { x: target.x + target.width / 2, y: target.y };
    const group = svgElement("g", { class: `arrow ${kind}` });
    group.append(
      svgElement("path", { d: `M${start.x},${start.y} c0,90 ${tip.x - start.x},${tip.y - start.y - 90} ` +
        `${tip.x - start.x},${tip.y - start.y - 9}` }),
      svgElement("polygon", { points: `${tip.x},${tip.y} ${tip.x - 5},${tip.y - 10} ${tip.x + 5},${tip.y - 10}` }));
    return group;
  }

  /** @returns {Box} */
  whole() {
    return { x: 0, y: 0, width: this.svg.width.baseVal.value, height: this.svg.height.baseVal.value };
  }

  /** @param {Box} box */
  scaleToFit({ width, height }) {
    return Math.min(1.2, Math.max(this.host.clientWidth, 1) / width, Math.max(this.host.clientHeight, 1) / height);
  }

  /** @param {{x: number, y: number, scale: number}} view */
  moveTo(view) {
    this.view = view;
    const [width, height] = [this.host.clientWidth / view.scale, this.host.clientHeight / view.scale];
    this.svg.setAttribute("viewBox", `${view.x - width / 2} ${view.y - height / 2} ${width} ${height}`);
    // A browser lays out all text again at each move, so what cannot be seen or read is hidden.
    this.svg.classList.toggle("far", view.scale < SMALLEST_SCALE_WITH_TEXT);
    for (const { group, box } of this.parts) {
      const inSight = Math.abs(box.x + box.width / 2 - view.x) < (box.width + width) / 2 &&
        Math.abs(box.y + box.height / 2 - view.y) < (box.height + height) / 2;
      group.classList.toggle("away", !inSight);
    }
  }

  fit() {
    const box = this.whole();
    this.moveTo({ x: box.width / 2, y: box.height / 2, scale: this.scaleToFit(box) });
  }

  /**
   * The point that is so many pixels from the middle stays where it is.
   * @param {number} factor
   */
  zoom(factor, right = 0, down = 0) {
    const { x, y, scale: old } = this.view;
    const scale = Math.max(this.scaleToFit(this.whole()) / 2, Math.min(LARGEST_SCALE, old * factor));
    this.moveTo({ x: x + right / old - right / scale, y: y + down / old - down / scale, scale });
  }

  /**
   * Moves only if the node is out of sight, or too small to read.
   * @param {number} node
   */
  reveal(node) {
    const box = boxOf(this.nodes[node]);
    const [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
    const { scale } = this.view;
    const inSight = (2 * Math.abs(x - this.view.x) + box.width) * scale <= this.host.clientWidth &&
      (2 * Math.abs(y - this.view.y) + box.height) * scale <= this.host.clientHeight;
    if (!inSight || scale < READABLE_SCALE) this.moveTo({ x, y, scale: scale < READABLE_SCALE ? 0.9 : scale });
  }

  /** @param {(node: ?number) => void} onClick */
  followPointer(onClick) {
    const pixelsOfAClick = 4;
    /** @type {?{x: number, y: number, view: Canvas["view"]}} */
    let grip = null;
    let dragged = false;
    this.host.addEventListener("pointerdown", (event) => {
      if (event.button === 0) grip = { x: event.clientX, y: event.clientY, view: this.view };
      dragged = false;
    });
    window.addEventListener("pointermove", (event) => {
      if (!grip) return;
      const [right, down] = [event.clientX - grip.x, event.clientY - grip.y];
      dragged ||= Math.hypot(right, down) > pixelsOfAClick;
      const { x, y, scale } = grip.view;
      if (dragged) this.moveTo({ x: x - right / scale, y: y - down / scale, scale });
    });
    for (const end of ["pointerup", "pointercancel"]) window.addEventListener(end, () => (grip = null));
    this.host.addEventListener("click", (event) => {
      if (dragged) return;
      const target = /** @type {Element} */ (event.target).closest("[data-node], [data-points-to]");
      onClick(target && Number(target.getAttribute("data-node") ?? target.getAttribute("data-points-to")));
    });
    this.host.addEventListener("wheel", (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      const { left, top, width, height } = this.host.getBoundingClientRect();
      this.zoom(Math.exp(-pixels / 400), event.clientX - left - width / 2, event.clientY - top - height / 2);
    }, { passive: false });
  }
}

