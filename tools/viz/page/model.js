"use strict";
// The data that page_data.cc writes, and the helpers of all the scripts. Data enters the page only as text nodes.

/**
 * @typedef {{name: string, title: string, text: string}} Rule
 *
 * @typedef {object} NetworkNode
 * @property {string} look
 * @property {string} meaning
 * @property {string} label
 * @property {string[]} traits
 * @property {string} place
 * @property {number[]} parents
 * @property {string[]} roles What each parent is to it.
 * @property {number[]} rules
 * @property {?number} undoes The transition before it.
 * @property {number[]} readers The first of the alpha nodes that may read its facts.
 * @property {number} readerCount
 *
 * @typedef {{rules: Rule[], nodes: NetworkNode[]}} Network
 *
 * @typedef {"gained"|"lost"|"passed"|"failed"|"applied"|"undone"|"held"|"rolledBack"|"settled"} EventKind
 * @typedef {{kind: EventKind, node: number, count: number, text: string}} TraceEvent
 * @typedef {{node: number, count: string, any: boolean, costly: boolean, sample: string[]}} Tokens
 *
 * @typedef {object} Frame A commit, or just a state of the network.
 * @property {string} title Empty if there are no commits to step through.
 * @property {number} network
 * @property {string} refusal
 * @property {boolean} cutShort
 * @property {TraceEvent[]} events
 * @property {Tokens[]} tokens Those that differ from the frame before, or all if that has another network.
 *
 * @typedef {{notice: string, networks: Network[], frames: Frame[]}} PageData
 */

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {string} tag
 * @param {...(Node|string)} children
 */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/**
 * @param {string} text
 * @param {() => void} onClick
 */
function link(text, onClick) {
  const button = element("button", text);
  button.addEventListener("click", onClick);
  return button;
}

/** @param {HTMLElement[]} items */
function list(items) {
  return element("ul", ...items.map((item) => element("li", item)));
}

/**
 * A section with no content is hidden.
 * @param {string} id
 * @param {string} heading
 * @param {HTMLElement[]} content
 */
function fillSection(id, heading, content) {
  byId(id).replaceChildren(element("h2", heading), ...content);
  byId(id).hidden = content.length === 0;
}

/**
 * @param {number} count
 * @param {string} noun
 */
function quantity(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * @param {Network} network
 * @param {number} index
 */
function nodeName(network, index) {
  const { look, label } = network.nodes[index];
  return `n${index} ${look} ${label.length > 120 ? `${label.slice(0, 120)}...` : label}`;
}

/**
 * By node. Empty if tokens were not counted.
 * @param {Frame[]} frames
 * @param {number} last
 */
function tokensAfter(frames, last) {
  /** @type {Tokens[]} */
  const tokens = [];
  for (let at = last; at >= 0 && frames[at].network === frames[last].network; at--) {
    for (const entry of frames[at].tokens) tokens[entry.node] ??= entry;
  }
  return tokens;
}

