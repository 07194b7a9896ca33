// Tells the events of a commit in plain words, and finds the arrows along which each came.

/**
 * @typedef {{kind: "flow"|"undo"|"feed", from: number, to: number}} Arrow
 *
 * @typedef {object} Step
 * @property {number} node
 * @property {string} badge A word or a number to stand by the node.
 * @property {string} caption
 * @property {boolean} back Something is taken away, or fails.
 * @property {boolean} rollback
 * @property {Arrow[]} arrows
 */

/** @param {TraceEvent} event */
function listedTokens(event) {
  const lines = event.text.split("\n").filter(Boolean).map((line) => line.replace(/\s*\.$/, ""));
  if (lines.length === 0) return ".";
  return `: ${lines.join("; ")}${lines.length < event.count ? "; and more" : ""}.`;
}

/**
 * @param {NetworkNode} node
 * @param {string} rule
 * @param {TraceEvent} event That gains or loses tokens.
 */
function tokensCaption(node, rule, event) {
  const gained = event.kind === "gained";
  const listed = listedTokens(event);
  switch (node.look) {
    case "alpha":
      return `${node.label} ${gained ? "gains" : "loses"} ${quantity(event.count, "fact")}${listed}`;
    case "axiom":
      return `A rule file ${gained ? "states" : "no longer states"} ${node.label}.`;
    case "start":
      return `${rule} ${gained ? "gets" : "loses"} ${quantity(event.count, "key")} to run for${listed}`;
    case "terminal":
      return `${rule} ${gained ? "draws" : "takes back"} ${quantity(event.count, "conclusion")}${listed}`;
    default:
      return `The ${node.look} ${node.label} ${gained ? "passes on" : "takes back"} ` +
        `${quantity(event.count, "token")}${listed}`;
  }
}

/**
 * @param {Network} network
 * @param {TraceEvent} event
 * @param {boolean} afterFailure The last step that an instance tried failed.
 * @returns {[badge: string, caption: string]}
 */
function wordsFor(network, event, afterFailure) {
  const node = network.nodes[event.node];
  const rule = node.rules.length === 1 ? `Rule ${network.rules[node.rules[0]].name}` : "A transaction";
  const step = event.text.replace(/\s*\.$/, "") || node.label;
  switch (event.kind) {
    case "gained":
      return [`+${event.count}`, tokensCaption(node, rule, event)];
    case "lost":
      return [`\u2212${event.count}`, tokensCaption(node, rule, event)];
    case "passed":
      return ["passes", `${rule} passes the step ${step}.`];
    case "failed":
      return node.look === "transition"
        ? ["refused", `${rule} is refused ${step}. It goes back for another match, or waits.`]
        : ["fails", `${rule} fails at ${step}. It goes back for another match, or waits.`];
    case "applied":
      return ["applied", `${rule} applies ${step}.`];
    case "undone":
      return ["undone", `${afterFailure ? "Going back from the failed step" : "The rollback"} undoes ${step}.`];
    case "held":
      return ["holds", `${rule} has passed all its steps, so ${step} holds.`];
    case "rolledBack":
      return ["rollback", `${rule} is rolled back, because ${step} no longer stands.`];
    case "settled":
      return ["settled", `${step} is settled: it can no longer be rolled back.`];
  }
}

/**
 * @param {Network} network
 * @param {TraceEvent} event
 * @param {Map<number, number>} lastVisit For each node, the latest of the events before that happened there.
 * @returns {Arrow[]}
 */
function arrowsTo(network, event, lastVisit) {
  const to = event.node;
  const { look, parents } = network.nodes[to];
  /** @type {(kind: Arrow["kind"], leadsHere: (node: NetworkNode, index: number) => boolean) => Arrow[]} */
  const fromLatest = (kind, leadsHere) => [...lastVisit]
    .filter(([index]) => leadsHere(network.nodes[index], index))
    .sort((one, other) => other[1] - one[1])
    .slice(0, 1)
    .map(([from]) => ({ kind, from, to }));

  if (event.kind === "rolledBack" || event.kind === "settled") return [];
  if (event.kind === "undone") {
    const from = network.nodes.findIndex((node) => node.undoes === to);
    return from < 0 ? [] : [{ kind: "undo", from, to }];
  }
  if (event.kind !== "gained" && event.kind !== "lost") return parents.map((from) => ({ kind: "flow", from, to }));
  if (look === "alpha") return fromLatest("feed", (node) => node.readers.includes(to));
  return fromLatest("flow", (_, index) => parents.includes(index));
}

/**
 * @param {Network} network
 * @param {Frame} frame
 * @returns {Step[]}
 */
function stepsOf(network, frame) {
  /** @type {Map<number, number>} */
  const lastVisit = new Map();
  /** The nodes that the rollback under way has reached. @type {Set<number>} */
  const reached = new Set();
  let afterFailure = false;
  return frame.events.map((event, at) => {
    const { kind, node } = event;
    const { look, rules } = network.nodes[node];
    if (kind !== "gained" && kind !== "lost" && kind !== "undone") {
      afterFailure = kind === "failed";
      if (kind !== "rolledBack") reached.clear();
    }
    const arrows = arrowsTo(network, event, lastVisit);
    const [badge, words] = wordsFor(network, event, afterFailure);
    const endsRule = kind === "lost" && look === "terminal" &&
      [...reached].some((index) => network.nodes[index].rules.includes(rules[0]));
    const onward = (kind === "gained" || kind === "lost") && (endsRule || arrows.some(({ from }) => reached.has(from)));
    const rollback = kind === "rolledBack" || kind === "undone" || onward;
    if (rollback) reached.add(node);
    lastVisit.set(node, at);
    const back = rollback || kind === "lost" || kind === "failed";
    return { node, badge, caption: onward ? `The rollback goes on. ${words}` : words, back, rollback, arrows };
  });
}

/** @param {Frame} frame */
function summaryOf(frame) {
  if (frame.refusal) return `${frame.title} is refused, and all that it did is taken back: ${frame.refusal}`;
  if (frame.events.length === 0) return `${frame.title}: there is no step to show.`;
  /** @type {(kind: EventKind, noun: string, verb: string) => string} */
  const tally = (kind, noun, verb) => {
    const count = frame.events.reduce((sum, event) => sum + (event.kind === kind ? event.count : 0), 0);
    return count > 0 ? `${quantity(count, noun)} ${verb}` : "";
  };
  const tallies = [
    tally("gained", "token", "gained"),
    tally("lost", "token", "lost"),
    tally("failed", "step", "failed"),
    tally("applied", "transition", "applied"),
    tally("undone", "transition", "undone"),
    tally("rolledBack", "transaction", "rolled back"),
    tally("settled", "transaction", "settled"),
  ];
  const rest = frame.cutShort ? " It took more steps than this page has." : "";
  return `${frame.title} is done: ${tallies.filter(Boolean).join(", ") || "nothing changed"}.${rest}`;
}

