#include "rete/linear/graph.h"

#include <fmt/core.h>

#include <charconv>

#include "rete/terms/vocabulary.h"

namespace retex::rete::linear {
namespace {

using Sort = ValueType::Kind;

std::string madeName(std::int64_t number) { return fmt::format("_{}", number); }

NodeName nameOf(const Terms& terms, Term node) {
  const Term inner = terms.arguments(node)[0];
  if (terms.kind(inner) != TermKind::String) return {NodeName::Kind::Number, terms.asInteger(inner)};
  const std::string_view text = terms.text(inner);
  std::int64_t number = 0;
  if (text.starts_with('_')) std::from_chars(text.data() + 1, text.data() + text.size(), number);
  const bool made = number > 0 && number < std::int64_t{1} << 62 && text == madeName(number);
  return made ? NodeName{NodeName::Kind::Made, number} : NodeName{NodeName::Kind::Text, 0, std::string(text)};
}

}  // namespace

Graph::Graph(Terms& terms, Shared& shared) : terms_(terms), shared_(shared) {
  const std::vector<Code::Constant>& constants = shared.code.constants;
  for (const Code::Constant& constant : constants) {
    shared.constants.push_back(constant.term ? toWord(constant.term, constant.type) : constant.word);
  }
  std::reverse(shared.constants.begin(), shared.constants.end());
}

Node& Graph::nodeNamed(Term term) {
  Node*& node = byTerm_[term.value()];
  if (node == nullptr) {
    node = nodes_.emplace_back(std::make_unique<Node>(nameOf(terms_, term), shared_.code, shared_.workers)).get();
    node->term = term;
  }
  if (node->name.kind == NodeName::Kind::Made) {
    shared_.skipMadeNodes(node->name.number);
  } else if (shared_.code.knowsNodes && !node->bags[0]) {
    named_.push_back(node);
  }
  return *node;
}

Term Graph::termOf(Node& node) {
  if (node.term) return node.term;
  const Term name = terms_.string(madeName(node.name.number));
  node.term = terms_.compound(terms_.string(kNodeName), {&name, 1});
  byTerm_[node.term.value()] = &node;
  return node.term;
}

Word Graph::toWord(Term term, const ValueType& type) {
  switch (type.kind) {
    case Sort::Int:
      return ofInt(terms_.asInteger(term));
    case Sort::Float:
      return ofFloat(terms_.asFloat(term));
    case Sort::Bool:
      return terms_.asBoolean(term) ? 1 : 0;
    case Sort::String:
      return heap_.string(terms_.text(term));
    case Sort::Node:
      return ofNode(nodeNamed(term));
    default:
      break;
  }
  std::vector<Word> items;
  for (const Term item : terms_.arguments(term)) items.push_back(toWord(item, itemType(type, items.size())));
  return type.kind == Sort::List ? heap_.list(items) : heap_.tuple(items);
}

Term Graph::toTerm(Word word, const ValueType& type) {
  std::vector<Term> items;
  switch (type.kind) {
    case Sort::Int:
      return terms_.integer(asInt(word));
    case Sort::Float:
      return terms_.floating(asFloat(word));
    case Sort::Bool:
      return terms_.boolean(word != 0);
    case Sort::String:
      return terms_.string(textOf(word));
    case Sort::Node:
      return termOf(nodeOf(word));
    case Sort::List:
      for (; word != 0; word = tailOf(word)) items.push_back(toTerm(headOf(word), type.parts[0]));
      break;
    default:
      for (const Word item : itemsOf(word)) items.push_back(toTerm(item, itemType(type, items.size())));
  }
  return terms_.compound(terms_.string(compoundNameOf(type)), items);
}

void Graph::adopt(std::vector<std::unique_ptr<Node>>& made) {
  std::ranges::move(made, std::back_inserter(nodes_));
  made.clear();
}

/// A cell that has moved has its new address in its first word.
Word Graph::move(Word word, const ValueType& type) {
  if (type.kind == Sort::Node) nodeOf(word).marked = true;
  if (isFlat(type)) return word;
  if (type.kind == Sort::List) {
    Word first = 0;
    Word* link = &first;
    for (; word != 0 && *cellOf(word) == 0; word = tailOf(word)) {
      *link = *cellOf(word) = heap_.cons(move(headOf(word), type.parts[0]), 0);
      link = cellOf(*link) + 2;
    }
    if (word != 0) *link = *cellOf(word);
    return first;
  }
  Word& moved = *cellOf(word);
  if (moved != 0) return moved;
  if (type.kind == Sort::String) return moved = heap_.string(textOf(word));
  moved = heap_.tuple(itemsOf(word));
  Word* items = cellOf(moved) + 2;
  for (std::size_t at = 0; at < itemsOf(word).size(); ++at) items[at] = move(items[at], itemType(type, at));
  return moved;
}

void Graph::moveAll(Word* values, const std::vector<ValueType>& types) {
  for (const ValueType& type : types) {
    *values = move(*values, type);
    ++values;
  }
}

std::size_t Graph::moveMessages(Node& node, const Inbox& messages) {
  std::size_t words = 0;
  for (const Chunk* chunk = messages.first(); chunk != nullptr; chunk = chunk->next) {
    node.marked = true;
    words += chunk->end - chunk->begin;
    for (Word* at = chunk->begin; at != chunk->end;) {
      const Predicate& predicate = shared_.code.predicates[predicateOfMessage(*at)];
      moveAll(at + 1, predicate.types);
      at += 1 + predicate.width;
    }
  }
  return words;
}

std::size_t Graph::collect() {
  const Code& code = shared_.code;
  const Heap old = std::exchange(heap_, {});
  std::size_t words = 0;
  auto constant = shared_.constants.rbegin();
  for (const Code::Constant& source : code.constants) {
    *constant = move(*constant, source.type);
    ++constant;
  }
  for (const std::unique_ptr<Node>& node : nodes_) {
    words += sizeof(Node) / sizeof(Word);
    words += moveMessages(*node, node->inbox);
    for (const Inbox& lane : node->lanes) words += moveMessages(*node, lane);
    for (std::size_t predicate = 0; predicate < node->bags.size(); ++predicate) {
      Bag* bag = node->bags[predicate].get();
      if (bag == nullptr || bag->liveCount() == 0) continue;
      node->marked = true;
      words += std::size_t{bag->liveCount()} * bag->stride();
      for (std::uint32_t row = bag->first(); row < bag->size(); ++row) {
        if (*bag->row(row) != 0) moveAll(bag->row(row) + 1, code.predicates[predicate].types);
      }
    }
  }
  std::erase_if(nodes_, [this](const std::unique_ptr<Node>& node) {
    if (std::exchange(node->marked, false)) return false;
    if (node->term) byTerm_.erase(node->term.value());
    return true;
  });
  return words + heap_.bytes() / sizeof(Word);
}

void Graph::markTerms(const Terms::Marker& mark) const {
  for (const auto& [value, node] : byTerm_) mark(node->term);
}

}  // namespace retex::rete::linear
