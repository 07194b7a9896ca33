#include "txn/insight/narration.h"

#include <fmt/format.h>

#include <map>
#include <utility>

#include "rete/terms/propositions.h"

namespace retex::txn {
namespace {

class Narrator {
 public:
  explicit Narrator(const Explanation& explanation) : nodes_(explanation.nodes), seen_(nodes_.size()) {}

  std::vector<std::string> run() && {
    for (std::vector<std::size_t> todo{0}; !todo.empty();) {
      const std::size_t at = todo.back();
      todo.pop_back();
      if (seen_[at]) continue;
      seen_[at] = true;
      tell(nodes_[at]);
      todo.insert(todo.end(), nodes_[at].children.rbegin(), nodes_[at].children.rend());
    }
    return std::move(sentences_);
  }

 private:
  using Node = Explanation::Node;

  static std::string claim(const Node& node, std::string_view verb = "is") {
    const bool isFalse = rete::isNegation(node.text);
    return fmt::format("{} {} {}", node.text.substr(isFalse ? 1 : 0), verb, isFalse ? "false" : "true");
  }

  /// A formula is spelt out the first time.
  std::string ruleOf(const Node& node) {
    if (!node.formula.empty()) {
      const auto [entry, isNew] = lastAt_.try_emplace(node.rule, node.formula);
      const bool isKnown = !isNew && std::exchange(entry->second, node.formula) == node.formula;
      return fmt::format("the rule {}at {}", isKnown ? "" : node.formula + " ", node.rule);
    }
    return node.rule == "reduction" ? node.rule : "the rule " + node.rule;
  }

  [[nodiscard]] std::string claimsOf(const Node& parent) const {
    std::string text;
    for (const std::size_t& child : parent.children) {
      if (!text.empty()) text += &child == &parent.children.back() ? " and " : ", ";
      text += claim(nodes_[child]);
    }
    return text;
  }

  void tell(const Node& node) {
    if (node.kind == Node::Kind::Pushed) {
      say("{}, since it was pushed", claim(node));
    } else if (node.note == kAsserted) {
      say("{}, as asserted at {}", claim(node), node.rule);
    } else if (node.kind <= Node::Kind::Inserted) {
      say("{} by {}{}{}", claim(node), ruleOf(node), node.children.empty() ? "" : ", since ", claimsOf(node));
    } else if (node.kind == Node::Kind::Missing) {
      say("it is not known that {}{}", claim(node), node.note.empty() ? "" : ": " + node.note);
      for (const std::size_t reason : node.children) tellReason(nodes_[reason]);
    }
  }

  void tellReason(const Node& node) {
    if (node.kind < Node::Kind::Fails || node.kind > Node::Kind::Taken) return;
    if (node.text != kConnective) return say("{} would need {}", ruleOf(node), claim(node, "to be"));
    std::vector<std::string_view> parts;
    parts.reserve(node.children.size());
    for (const std::size_t part : node.children) parts.emplace_back(nodes_[part].text);
    say("{} would need more of its parts to be known{}{}", ruleOf(node), parts.empty() ? "" : ": ",
        fmt::join(parts, ", "));
  }

  template <class... Arguments>
  void say(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    std::string& sentence = sentences_.emplace_back(fmt::format(format, std::forward<Arguments>(arguments)...) + '.');
    if (sentence.starts_with("the ") || sentence.starts_with("it is ")) sentence[0] = sentence[0] == 't' ? 'T' : 'I';
  }

  const std::vector<Node>& nodes_;
  std::vector<bool> seen_;
  std::map<std::string, std::string> lastAt_;  ///< Formulas by their lines.
  std::vector<std::string> sentences_;
};

}  // namespace

std::vector<std::string> narrate(const Explanation& explanation) { return Narrator(explanation).run(); }

}  // namespace retex::txn
