// How a worker runs a node. What one plan does is in `interpreter.cc`.
#include "rete/linear/worker.h"

namespace retex::rete::linear {
namespace {

/// Small blocks of two workers would share cache lines.
constexpr std::size_t kPadding = 16;

/// The rows of a node are four addresses away, so each node ahead is fetched one step further than the next.
[[gnu::always_inline]] inline void prefetchAhead(std::span<Node* const> nodes) {
  if (nodes.size() <= 4) return;
  prefetchBytes(nodes[4], sizeof(Node));
  __builtin_prefetch(nodes[3]->bags.data());
  for (const std::unique_ptr<Bag>& bag : nodes[2]->bags) {
    if (bag) prefetchBytes(bag.get(), sizeof(Bag));
  }
  if (const Chunk* chunk = nodes[2]->inbox.first()) prefetchBytes(chunk, 2 * sizeof(Chunk) + 1);
  for (const std::unique_ptr<Bag>& bag : nodes[1]->bags) {
    if (bag) bag->prefetchIndexes();
  }
  if (!nodes[1]->inbox.empty()) nodes[1]->inbox.prefetchSecondChunk();
}

/// A rule that consumes nothing is left out, so that its rows have their turns as they come and its backlog empties.
bool lacksFacts(const Node& node, const RuleCode& rule) {
  return rule.consumes &&
         !std::ranges::all_of(rule.plans, [&](const RuleCode::Plan& plan) { return node.has(plan.predicate); });
}

}  // namespace

Worker::Worker(Shared& shared, unsigned number, std::uint64_t seed)
    : chunks(shared.depot),
      shared_(shared),
      code_(shared.code),
      instructions_(code_.instructions.data()),
      file_(code_.constants.size() + code_.registerCount + kPadding),
      registers_(file_.data() + code_.constants.size()),
      held_(code_.levelCount + kPadding),
      gathered_(kPadding),
      number_(number),
      random_(seed) {
  for (std::size_t at = 0; at < code_.operands.size(); at += code_.operands[at] + 1) {
    gathered_.resize(std::max(gathered_.size(), code_.operands[at] + kPadding));
  }
  loadConstants();
}

void Worker::loadConstants() { std::ranges::copy(shared_.constants, file_.begin()); }

void Worker::run(std::span<Node* const> nodes) {
  for (; !nodes.empty() && !mustPause(); nodes = nodes.subspan(1)) {
    prefetchAhead(nodes);
    run(*nodes.front());
  }
  postponed.insert(postponed.end(), nodes.begin(), nodes.end());
}

void Worker::run(Node& node) {
  home_ = &node;
  bags_ = node.bags.data();
  awake_ = node.awake.data();
  registers_[kHome] = ofNode(node);
  const auto hasBurst = [](const std::unique_ptr<Bag>& bag) { return bag && bag->unseen() > Bag::kMostToScan; };
  if ((!node.inbox.empty() && node.inbox.first()->next != nullptr) || std::ranges::any_of(node.bags, hasBurst)) {
    for (const std::unique_ptr<Bag>& bag : node.bags) {
      if (bag) bag->prefetch();
    }
  }
  if ((!node.inbox.empty() && !receive()) || !fireAll()) woken.push_back(&node);
  for (const std::unique_ptr<Bag>& bag : node.bags) {
    if (bag) bag->trim();
  }
}

void Worker::runAxiom(std::uint32_t start) { execute(instructions_ + start); }

/// Charges the time of `work`, and its steps, to the rule that it leaves as the last.
template <class Work>
bool Worker::measured(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  const std::uint64_t stepsBefore = steps;
  const bool result = work();
  costs[lastRule].time += std::chrono::steady_clock::now() - start;
  costs[lastRule].steps += steps - stepsBefore;
  return result;
}

/// Tries the readers of the fact that is in the registers.
[[gnu::always_inline]] inline bool Worker::arrive(const Predicate& predicate) {
  for (const std::uint32_t start : predicate.arrivals) {
    if (execute(instructions_ + start)) return true;
  }
  return false;
}

/// Follows a fleeting fact in the registers, and those that its firings pass on. The rivals of the first are asleep.
[[gnu::always_inline]] inline void Worker::carry(const Predicate& first) {
  for (const Predicate* predicate = &first;;) {
    const auto arriveAsFirstReader = [&] {
      lastRule = predicate->readers[0];
      return arrive(*predicate);
    };
    if (!(costs.empty() ? arrive(*predicate) : measured(arriveAsFirstReader))) [[unlikely]] {
      copyWords(registers_ + kFirstValue, predicate->width, home_->append(*predicate, kDerived));
      return bags_[predicate->number]->passAll();
    }
    if (!own_.empty()) home_->addAll(code_, own_, chunks);
    if (passed_ == nullptr) return;
    predicate = std::exchange(passed_, nullptr);
    if (mustPause() || ((*awake_ & predicate->rivals) != 0 && !putToSleep(predicate->rivals))) {
      return home_->add(*predicate, kDerived, registers_ + kFirstValue);
    }
  }
}

/// False if the node has to go on in the next round.
bool Worker::receive() {
  // Nodes that were sent the same cells take turns, while those are in the cache. A priority is for a whole turn.
  const std::size_t mostWithCells = code_.hasPriorities ? ~std::size_t{0} : 256;
  std::size_t withCells = 0;
  bool carriedAny = false;
  Inbox& messages = home_->inbox;
  const Predicate* const predicates = code_.predicates.data();
  bool followsSibling = false;
  for (; !messages.empty(); messages.dropFirstChunk(chunks)) {
    Chunk& chunk = *messages.first();
    messages.prefetchSecondChunk();
    for (Word *at = chunk.begin, *const end = chunk.end, *next = nullptr; at != end; at = next) {
      const Predicate& predicate = predicates[predicateOfMessage(*at)];
      next = at + 1 + predicate.width;
      const bool precedesSibling =
          next != end ? haveOneStamp(*at, *next) : chunk.next != nullptr && haveOneStamp(*at, *chunk.next->begin);
      if (std::exchange(followsSibling, precedesSibling) || precedesSibling || predicate.rivals == 0) {
        home_->add(predicate, kDerived, at + 1);
        continue;
      }
      while ((*awake_ & predicate.rivals) != 0 && !mustPause()) fireFirstIn(0);
      if (withCells == mostWithCells || mustPause()) [[unlikely]] {
        chunk.begin = at;
        // The rivals may go on until a message stops them.
        if (!carriedAny) home_->addAll(code_, messages, chunks);
        return false;
      }
      carriedAny = true;
      withCells += predicate.holdsCells ? 1 : 0;
      copyWords(at + 1, predicate.width, registers_ + kFirstValue);
      carry(predicate);
    }
  }
  return true;
}

/// Among the first 64 rules. It stops at one that may have a match, and says whether it met none.
bool Worker::putToSleep(std::uint64_t rules) {
  for (; (*awake_ & rules) != 0; *awake_ &= *awake_ - 1) {
    if (!lacksFacts(*home_, code_.rules[std::countr_zero(*awake_)])) return false;
  }
  return true;
}

/// False if it has to pause.
bool Worker::fireAll() {
  const std::size_t words = home_->awake.size();
  while (true) {
    std::size_t word = 0;
    while (awake_[word] == 0) {
      if (++word == words) return true;
    }
    if (mustPause()) return false;
    fireFirstIn(word);
  }
}

/// The first rule that is awake fires, or goes to sleep.
void Worker::fireFirstIn(std::size_t word) {
  const unsigned bit = std::countr_zero(awake_[word]);
  lastRule = word * 64 + bit;
  const RuleCode& rule = code_.rules[lastRule];
  if (!(costs.empty() ? fire(rule) : measured([&] { return fire(rule); }))) {
    awake_[word] &= ~(std::uint64_t{1} << bit);
    return;
  }
  if (!own_.empty()) home_->addAll(code_, own_, chunks);
  if (passed_ == nullptr) return;
  const Predicate& predicate = *std::exchange(passed_, nullptr);
  if (!mustPause() && putToSleep(predicate.rivals)) return carry(predicate);
  home_->add(predicate, kDerived, registers_ + kFirstValue);
}

/// False if the rule has no match left.
bool Worker::fire(const RuleCode& rule) {
  if (rule.selector != RuleCode::Selector::None) return fireSelected(rule);
  if (rule.yields) return fireYielding(rule);
  if (lacksFacts(*home_, rule)) return false;
  bool fired = false;
  for (const RuleCode::Plan& plan : rule.plans) {
    if (!bags_[plan.predicate]) continue;
    Bag& bag = *bags_[plan.predicate];
    for (std::uint32_t& cursor = bag.cursor(plan.cursor); cursor < bag.size();) {
      held_[0] = {&bag, bag.row(cursor)};
      const std::uint64_t before = steps;
      if (*held_[0].row != 0) execute(instructions_ + plan.start);
      // A rule that consumes may have another match with this row. One that does not has had them all.
      if (steps == before || !rule.consumes) ++cursor;
      if (steps == before) continue;
      if (passed_ != nullptr || !own_.empty() || !isStillFirst()) return true;
      fired = true;
    }
  }
  return fired;
}

/// Whether the rule that has just fired may go on without priority being judged anew.
bool Worker::isStillFirst() const {
  return lastRule < 64 && (*awake_ & ((std::uint64_t{1} << lastRule) - 1)) == 0 && !mustPause();
}

/// Fires once at most.
bool Worker::fireYielding(const RuleCode& rule) {
  for (const std::uint64_t before = steps; steps == before;) {
    if (const std::uint32_t plan = home_->backlog.take(lastRule, held_); plan != kNone) {
      execute(instructions_ + plan);
    } else if (!noteMatchesOfNextRow(rule)) {
      return false;
    }
  }
  return true;
}

/// False if every row has had its turn.
bool Worker::noteMatchesOfNextRow(const RuleCode& rule) {
  for (const RuleCode::Plan& plan : rule.plans) {
    Bag* bag = bags_[plan.predicate].get();
    if (bag == nullptr || bag->cursor(plan.cursor) == bag->size()) continue;
    held_[0] = {bag, bag->row(bag->cursor(plan.cursor))};
    if (*held_[0].row != 0) execute(instructions_ + plan.start);
    ++bag->cursor(plan.cursor);
    return true;
  }
  return false;
}

bool Worker::fireSelected(const RuleCode& rule) {
  bool anyNew = false;
  for (const RuleCode::Plan& plan : rule.plans) {
    Bag* bag = bags_[plan.predicate].get();
    if (bag != nullptr) anyNew = std::exchange(bag->cursor(plan.cursor), bag->size()) != bag->size() || anyNew;
  }
  if (!anyNew && !rule.consumes) return false;
  selector_ = rule.selector;
  candidates_ = 0;
  execute(instructions_ + rule.search);
  if (candidates_ == 0) return false;
  std::ranges::copy(bestRegisters_, registers_);
  std::ranges::copy(bestHeld_, held_.begin());
  execute(instructions_ + rule.head);
  return true;
}

void Worker::consider(const Instruction& instruction) {
  const Word value = registers_[instruction.a];
  if (candidates_++ != 0) {
    if (selector_ == RuleCode::Selector::Random) {
      if (random_() % candidates_ != 0) return;
    } else {
      const std::strong_ordering order = compare(value, bestValue_, code_.types[instruction.b]);
      if (selector_ == RuleCode::Selector::Min ? std::is_gteq(order) : std::is_lteq(order)) return;
    }
  }
  bestValue_ = value;
  bestRegisters_.assign(registers_, registers_ + code_.registerCount);
  bestHeld_.assign(held_.data(), held_.data() + code_.levelCount);
}

}  // namespace retex::rete::linear
