#include "tools/viz/recording.h"

#include <algorithm>
#include <utility>

#include "tools/viz/describe.h"
#include "tools/viz/labels.h"
#include "tools/viz/plain_text.h"

namespace retex::viz {
namespace {

constexpr std::size_t kMostFrames = 200;
constexpr std::size_t kMostEventsInFrame = 2000;
constexpr std::size_t kMostRecordedBytes = std::size_t{8} << 20U;
constexpr std::size_t kLongestRecordedText = 600;
// What the page takes for each, beside its text.
constexpr std::size_t kBytesPerNode = 1000;
constexpr std::size_t kBytesPerEntry = 60;

std::vector<Recording::Tokens> tokensIn(const Network& network) {
  std::vector<Recording::Tokens> all;
  if (!network.counted) return all;
  for (const Node& node : network.nodes) {
    all.push_back({all.size(), tokensOf(node), node.tokens > 0, node.costly, node.sample});
    for (std::string& token : all.back().sample) token = clipped(token, kLongestRecordedText);
  }
  return all;
}

}  // namespace

void Recording::addState(std::string title, const Outline& outline) {
  Network network = networkOf(outline, onlyRule_);
  std::vector<Tokens> tokens = tokensIn(network);
  const auto known = std::ranges::find_if(networks_, [&](const Network& other) { return sameShape(network, other); });
  Frame frame{.title = std::move(title), .network = static_cast<std::size_t>(known - networks_.begin())};
  if (known == networks_.end()) {
    bytes_ += network.nodes.size() * kBytesPerNode;
    networks_.push_back(std::move(network));
  }
  const bool continues = !frames_.empty() && frames_.back().network == frame.network;
  for (const Tokens& now : tokens) {
    if (continues && now == lastTokens_.at(now.node)) continue;
    frame.tokens.push_back(now);
    bytes_ += kBytesPerEntry;
    for (const std::string& token : now.sample) bytes_ += token.size();
  }
  lastTokens_ = std::move(tokens);
  frames_.push_back(std::move(frame));
}

void Recording::addCommit(const Commit& commit, const Trace& trace) {
  addState("Commit " + std::to_string(commit.number), trace.outline);
  Frame& frame = frames_.back();
  frame.cutShort = trace.cutShort;
  if (!commit.accepted()) frame.refusal = clipped(printable(commit.errors[0].message), kLongestRecordedText);

  const std::vector<Node>& nodes = networks_[frame.network].nodes;
  for (const Trace::Event& event : trace.events) {
    const auto shown = std::ranges::lower_bound(nodes, event.node, {}, &Node::original);
    if (shown == nodes.end() || shown->original != event.node) continue;
    if (frame.events.size() == kMostEventsInFrame) {
      frame.cutShort = true;
      break;
    }
    frame.events.push_back({event.kind, static_cast<std::size_t>(shown - nodes.begin()), event.count,
                            clipped(printable(withUserNames(event.text), "\n"), kLongestRecordedText)});
    bytes_ += kBytesPerEntry + frame.events.back().text.size();
  }
}

bool Recording::full() const { return frames_.size() >= kMostFrames || bytes_ >= kMostRecordedBytes; }

}  // namespace retex::viz
