#include "rete/linear/customs.h"

namespace retex::rete::linear {

bool Customs::isAbroad(Node& node) {
  if (!node.home) node.home = border_.homeOf(graph_.toTerm(ofNode(node), {ValueType::Kind::Node}));
  return node.home != border_.rank();
}

Border::Out& Customs::start(Node& node, Form form, std::uint64_t detail) {
  anySent_ = true;
  Border::Out& out = border_.messageTo(node.home.value_or(0));
  out.number(detail * kForms + static_cast<std::uint64_t>(form));
  if (form != Form::Sibling) out.term(node.term);
  return out;
}

void Customs::send(Node& node, Form form, const Predicate& predicate, const Word* values) {
  Border::Out& out = start(node, form, predicate.number);
  for (const ValueType& type : predicate.types) write(out, *values++, type);
}

void Customs::sendAll(Node& node, ChunkPool& pool) {
  for (const Predicate& predicate : code_.predicates) {
    const std::unique_ptr<Bag> bag = std::move(node.bags[predicate.number]);
    for (std::uint32_t at = bag ? bag->first() : 0; bag && at < bag->size(); ++at) {
      if (*bag->row(at) != 0) send(node, Form::Fact, predicate, bag->row(at) + 1);
    }
  }
  node.collectLanes();
  std::optional<Word> previous;
  for (Inbox& messages = node.inbox; !messages.empty(); messages.dropFirstChunk(pool)) {
    for (const Word* at = messages.first()->begin; at != messages.first()->end;) {
      const Predicate& predicate = code_.predicates[predicateOfMessage(*at)];
      send(node, previous && haveOneStamp(*previous, *at) ? Form::Sibling : Form::Message, predicate, at + 1);
      previous = *at;
      at += 1 + predicate.width;
    }
  }
}

void Customs::sendNamed(Node& node) { start(node, Form::Named, 0); }

void Customs::send(const Worker::Directed& directed) {
  start(*directed.node, Form::Directive, static_cast<std::uint64_t>(directed.directive))
      .number(ofFloat(directed.value));
}

void Customs::write(Border::Out& out, Word word, const ValueType& type) {
  switch (type.kind) {
    case ValueType::Kind::Int:
      return out.number(std::rotl(asInt(word) < 0 ? ~word | Word{1} << 63 : word, 1));  // Short if it is near 0.
    case ValueType::Kind::Float:
    case ValueType::Kind::Bool:
      return out.number(word);
    case ValueType::Kind::String:
      return out.text(textOf(word));
    case ValueType::Kind::Node:
      return out.term(graph_.toTerm(word, type));
    default:
      break;
  }
  boost::container::small_vector<Word, 16> items;
  if (type.kind == ValueType::Kind::List) {
    for (; word != 0; word = tailOf(word)) items.push_back(headOf(word));
  } else {
    items.assign(itemsOf(word).begin(), itemsOf(word).end());
  }
  out.number(items.size());
  for (std::size_t at = 0; at < items.size(); ++at) write(out, items[at], itemType(type, at));
}

Word Customs::read(Border::In& in, const ValueType& type) {
  switch (type.kind) {
    case ValueType::Kind::Int: {
      const Word folded = in.number();
      return folded % 2 == 0 ? folded / 2 : ~(folded / 2);
    }
    case ValueType::Kind::Float:
    case ValueType::Kind::Bool:
      return in.number();
    case ValueType::Kind::String:
      return graph_.heap().string(in.text());
    case ValueType::Kind::Node:
      return graph_.withoutNaming([&] { return graph_.toWord(in.term(), type); });
    default:
      break;
  }
  std::vector<Word> items(in.number());
  for (std::size_t at = 0; at < items.size(); ++at) items[at] = read(in, itemType(type, at));
  return type.kind == ValueType::Kind::List ? graph_.heap().list(items) : graph_.heap().tuple(items);
}

void Customs::takeIn(Border::In& in, ChunkPool& pool, Arrivals& arrivals) {
  const ValueType nodeType{ValueType::Kind::Node};
  for (Word target = 0; !in.atEnd();) {
    const std::uint64_t first = in.number();
    const auto form = static_cast<Form>(first % kForms);
    if (form != Form::Sibling) {
      target = read(in, nodeType);
      stamp_ += kNextStamp;
    }
    Node& node = nodeOf(target);
    if (form == Form::Named) {
      arrivals.named.push_back(&node);
      continue;
    }
    if (form == Form::Directive) {
      arrivals.directed.push_back({static_cast<Directive>(first / kForms), &node, asFloat(in.number())});
      continue;
    }
    const Predicate& predicate = code_.predicates.at(first / kForms);
    values_.assign(1, stamp_ | predicate.number);
    for (const ValueType& type : predicate.types) values_.push_back(read(in, type));
    if (form == Form::Fact) {
      node.add(predicate, kDerived, values_.data() + 1);
    } else {
      std::ranges::copy(values_, node.inbox.append(values_.size(), pool));
    }
    if (arrivals.woken.empty() || arrivals.woken.back() != &node) arrivals.woken.push_back(&node);
  }
}

Customs::Arrivals Customs::exchange(std::uint64_t word, ChunkPool& pool) {
  anySent_ = false;
  Arrivals arrivals;
  arrivals.words = border_.exchange(word, [&](Border::In& in) { takeIn(in, pool, arrivals); });
  return arrivals;
}

}  // namespace retex::rete::linear
