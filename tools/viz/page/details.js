// What the side panel says of the selected node, and of the costly ones.

const MOST_RULES_SHOWN = 5;
const MOST_LINKS = 100;

/**
 * @param {Network} network
 * @param {number[]} nodes
 * @param {(node: number) => void} select
 * @param {(node: number, position: number) => string} prefix
 */
function nodeLinks(network, nodes, select, prefix = () => "") {
  const links = nodes.slice(0, MOST_LINKS).map((node, position) =>
    link(prefix(node, position) + nodeName(network, node), () => select(node)));
  if (nodes.length > links.length) links.push(element("p", `and ${nodes.length - links.length} more`));
  return nodes.length > 0 ? [list(links)] : [];
}

/**
 * @param {string} heading
 * @param {HTMLElement[]} content
 */
function headed(heading, content) {
  return content.length > 0 ? [element("h3", heading), ...content] : [];
}

/**
 * @param {Network} network
 * @param {?number} index
 * @param {Tokens[]} tokens
 * @param {(node: number) => void} select
 */
function showDetails(network, index, tokens, select) {
  if (index === null) {
    fillSection("details", "", []);
    return;
  }
  const node = network.nodes[index];
  const own = tokens[index];
  const rules = node.rules.slice(0, MOST_RULES_SHOWN).map((rule) => network.rules[rule]);
  const otherRules = node.rules.length - rules.length;
  const children = [...network.nodes.keys()].filter((child) => network.nodes[child].parents.includes(index));
  const someReaders = node.readerCount > node.readers.length ? ` (${node.readers.length} of ${node.readerCount})` : "";
  const role = (/** @type {number} */ _, /** @type {number} */ at) => (node.roles[at] ? `${node.roles[at]}: ` : "");
  fillSection("details", `n${index} ${node.look}${node.place ? ` at ${node.place}` : ""}`, [
    element("pre", node.label),
    element("p", node.meaning),
    element("p", node.traits.join("; ")),
    ...(own ? [element("h3", own.count + (own.costly ? ", which is costly" : ""))] : []),
    ...(own?.sample.length ? [element("pre", own.sample.join("\n"))] : []),
    ...rules.flatMap((rule) => headed(rule.title, [element("pre", rule.text)])),
    ...(otherRules > 0 ? [element("p", `and ${quantity(otherRules, "more rule")}`)] : []),
    ...headed("Takes tokens from", nodeLinks(network, node.parents, select, role)),
    ...headed("Passes tokens to", nodeLinks(network, children, select)),
    ...headed("A rollback goes back to", nodeLinks(network, node.undoes === null ? [] : [node.undoes], select)),
    ...headed(`Its facts may be read by${someReaders}`, nodeLinks(network, node.readers, select)),
  ]);
}

/**
 * @param {Network} network
 * @param {Tokens[]} tokens
 * @param {(node: number) => void} select
 */
function showCostly(network, tokens, select) {
  const costly = tokens.filter((entry) => entry?.costly).map((entry) => entry.node);
  fillSection("costly", "Costly nodes", nodeLinks(network, costly, select, (node) => `${tokens[node].count}: `));
}

