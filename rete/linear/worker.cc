// How a worker runs a node. What one plan does is in `interpreter.cc`.
#include "rete/linear/worker.h"

#include <thread>

namespace retex::rete::linear {
namespace {

/// Held for one batch, so waiting is shorter than sleeping.
class SpinLock {
 public:
  explicit SpinLock(std::atomic_flag& flag) : flag_(flag) {
    while (flag_.test_and_set(std::memory_order_acquire)) std::this_thread::yield();
  }
  SpinLock(const SpinLock&) = delete;
  SpinLock& operator=(const SpinLock&) = delete;
  ~SpinLock() { flag_.clear(std::memory_order_release); }

 private:
  std::atomic_flag& flag_;
};

/// Small blocks of two workers would share cache lines.
constexpr std::size_t kPadding = 16;

}  // namespace

Worker::Worker(Shared& shared, std::uint64_t seed)
    : shared_(shared),
      code_(shared.code),
      random_(seed),
      file_(code_.constants.size() + code_.registerCount + kPadding),
      registers_(file_.data() + code_.constants.size()),
      held_(code_.levelCount + kPadding),
      gathered_(kPadding) {
  for (std::size_t at = 0; at < code_.operands.size(); at += code_.operands[at] + 1) {
    gathered_.resize(std::max(gathered_.size(), code_.operands[at] + kPadding));
  }
  loadConstants();
}

void Worker::loadConstants() { std::ranges::copy(shared_.constants, file_.begin()); }

bool Worker::mustPause() const {
  return steps >= shared_.stepsPerRound || heap.bytes() > shared_.heapAllowance ||
         shared_.stopped.load(std::memory_order_relaxed);
}

void Worker::run(Node& node, bool alone) {
  home_ = &node;
  alone_ = alone;
  registers_[kHome] = ofNode(node);
  {
    const SpinLock lock(node.lock);
    node.scheduled = false;
    node.running = true;
    node.emptyInbox(code_);
  }
  const auto hasBurst = [](const std::unique_ptr<Bag>& bag) { return bag && bag->unseen() > Bag::kMostToScan; };
  if (std::ranges::any_of(node.bags, hasBurst)) {
    for (const std::unique_ptr<Bag>& bag : node.bags) {
      if (bag) bag->prefetch();
    }
  }
  fireAll();
  for (const std::unique_ptr<Bag>& bag : node.bags) {
    if (bag) bag->trim();
  }
  postOutbox();
  const SpinLock lock(node.lock);
  node.running = false;
}

void Worker::runAxiom(std::uint32_t start) {
  home_ = nullptr;
  alone_ = true;
  execute(start);
}

void Worker::fireAll() {
  Node& node = *home_;
  for (std::size_t word = 0; word < node.awake.size();) {
    if (node.awake[word] == 0) {
      ++word;
      continue;
    }
    if (mustPause()) {
      const SpinLock lock(node.lock);
      if (!std::exchange(node.scheduled, true)) woken.push_back(&node);
      return;
    }
    const unsigned bit = std::countr_zero(node.awake[word]);
    lastRule = word * 64 + bit;
    const auto start = costs.empty() ? std::chrono::steady_clock::time_point() : std::chrono::steady_clock::now();
    const std::uint64_t stepsBefore = steps;
    if (fire(code_.rules[lastRule])) {
      if (!own_.empty()) node.addAll(code_, own_);
      own_.clear();
      word = 0;
    } else {
      node.awake[word] &= ~(std::uint64_t{1} << bit);
    }
    if (costs.empty()) continue;
    costs[lastRule].time += std::chrono::steady_clock::now() - start;
    costs[lastRule].steps += steps - stepsBefore;
  }
}

bool Worker::fire(const RuleCode& rule) {
  if (rule.selector != RuleCode::Selector::None) return fireSelected(rule);
  bool fired = false;
  for (const RuleCode::Plan& plan : rule.plans) {
    const Pattern& driver = code_.patterns[plan.pattern];
    Bag* bag = home_->bags[driver.predicate].get();
    if (bag == nullptr) continue;
    for (std::uint32_t& cursor = bag->cursor(driver.cursor); cursor < bag->size();) {
      Word* row = bag->row(cursor);
      const std::uint64_t before = steps;
      if (*row != 0 && enter(driver, *bag, row)) execute(plan.start);
      // A rule that consumes may have another match with this row. One that does not has had them all.
      if (steps == before || !rule.consumes) ++cursor;
      if (steps == before) continue;
      if (!own_.empty() || !isStillFirst()) return true;
      fired = true;
    }
  }
  return fired;
}

/// Whether the rule that has just fired may go on without priority being judged anew.
bool Worker::isStillFirst() const {
  return lastRule < 64 && (home_->awake[0] & ((std::uint64_t{1} << lastRule) - 1)) == 0 && !mustPause();
}

bool Worker::fireSelected(const RuleCode& rule) {
  bool anyNew = false;
  for (const RuleCode::Plan& plan : rule.plans) {
    const Pattern& pattern = code_.patterns[plan.pattern];
    Bag* bag = home_->bags[pattern.predicate].get();
    if (bag != nullptr) anyNew = std::exchange(bag->cursor(pattern.cursor), bag->size()) != bag->size() || anyNew;
  }
  if (!anyNew && !rule.consumes) return false;
  selector_ = rule.selector;
  candidates_ = 0;
  execute(rule.search);
  if (candidates_ == 0) return false;
  std::ranges::copy(bestRegisters_, registers_);
  std::ranges::copy(bestHeld_, held_.begin());
  execute(rule.head);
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

void Worker::send(Node& node, std::uint32_t predicate, const Word* values) {
  if (alone_) {
    node.emptyInbox(code_);
    node.add(code_, predicate, kDerived, values);
    if (!std::exchange(node.scheduled, true)) woken.push_back(&node);
    return;
  }
  const auto [entry, isNew] = batchOf_.try_emplace(&node, batchOf_.size());
  if (entry->second == outbox_.size()) outbox_.emplace_back();
  auto& [target, batch] = outbox_[entry->second];
  target = &node;
  batch.push_back(predicate);
  for (std::size_t at = 0; at < code_.predicates[predicate].types.size(); ++at) batch.push_back(values[at]);
}

void Worker::postOutbox() {
  if (batchOf_.empty()) return;
  for (auto& [node, batch] : std::span(outbox_).first(batchOf_.size())) {
    const SpinLock lock(node->lock);
    if (node->running) {
      node->inbox.insert(node->inbox.end(), batch.begin(), batch.end());
    } else {
      node->emptyInbox(code_);
      node->addAll(code_, batch);
    }
    batch.clear();
    if (!std::exchange(node->scheduled, true)) woken.push_back(node);
  }
  constexpr std::size_t kKeptBatches = 256;
  if (outbox_.size() > kKeptBatches) {
    outbox_ = {};
    batchOf_ = {};
  }
  batchOf_.clear();
}

}  // namespace retex::rete::linear
