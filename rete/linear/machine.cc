#include "rete/linear/machine.h"

#include <numeric>

namespace retex::rete::linear {
namespace {

constexpr std::size_t kLeastHeapAllowance = 4 << 20;

unsigned workersFor(unsigned threads) { return threads <= 1 ? 1 : std::min(threads, Threads::cores()); }

}  // namespace

Machine::Machine(Terms& terms, Budget& budget, const Code& code, std::span<const LinearRule> rules, Settings settings)
    : budget_(budget),
      code_(code),
      rules_(rules),
      shared_{.code = code,
              .threads = std::max(settings.threads, 1U),
              .workers = workersFor(settings.threads),
              .heapAllowance = kLeastHeapAllowance,
              .madeNodes = settings.border == nullptr ? 0 : settings.border->rank(),
              .ranks = settings.border == nullptr ? 1 : settings.border->ranks()},
      graph_(terms, shared_) {
  if (settings.border != nullptr) customs_.emplace(*settings.border, code, graph_);
  for (unsigned thread = 0; thread < shared_.workers; ++thread) {
    workers_.push_back(std::make_unique<Worker>(shared_, thread, mixHash(settings.seed, thread)));
    if (budget.profiler() != nullptr) workers_.back()->costs.resize(code.rules.size());
  }
  if (workers_.size() > 1) threads_ = std::make_unique<Threads>(workers_.size());
}

Machine::~Machine() = default;

Node& Machine::convert(std::uint32_t predicate, Tuple values) {
  Node& node = nodeOf(graph_.toWord(values[0], {ValueType::Kind::Node}));
  const std::vector<ValueType>& types = code_.predicates[predicate].types;
  values_.resize(types.size());
  for (std::size_t at = 0; at < types.size(); ++at) values_[at] = graph_.toWord(values[at + 1], types[at]);
  return node;
}

void Machine::load(std::uint32_t predicate, Tuple values, FactRef stored) {
  Node& node = convert(predicate, values);
  node.add(code_.predicates[predicate], storedAs(stored), values_.data());
  knownHere_ += predicate == 0 ? 1 : 0;
}

void Machine::start(const std::vector<bool>& isNew) {
  const bool anyNew = std::find(isNew.begin(), isNew.end(), true) != isNew.end();
  for (const std::unique_ptr<Node>& node : graph_.nodes()) {
    for (std::size_t predicate = 0; predicate < node->bags.size(); ++predicate) {
      Bag* bag = node->bags[predicate].get();
      const std::vector<std::uint32_t>& readers = code_.predicates[predicate].readers;
      for (std::uint32_t cursor = 0; bag != nullptr && cursor < readers.size(); ++cursor) {
        const RuleCode& rule = code_.rules[readers[cursor]];
        if (!rule.consumes && !isNew[rule.source]) bag->cursor(cursor) = bag->size();
      }
    }
    if (anyNew) wake(*node);
  }
  for (const Code::Axiom& axiom : code_.axioms) {
    if (isNew[axiom.source] && (!customs_ || customs_->border().rank() == 0)) axioms_.push_back(axiom.start);
  }
}

void Machine::add(std::uint32_t predicate, Tuple values, Word origin) {
  Node& node = convert(predicate, values);
  Bag* bag = node.bags[predicate].get();
  if (isStored(origin) && bag != nullptr && bag->find(values_.data()) != nullptr) return;
  node.add(code_.predicates[predicate], origin, values_.data());
  wake(node);
}

Word Machine::remove(std::uint32_t predicate, Tuple values) {
  // A node that only a withdrawal names does not become known.
  Bag* bag = graph_.withoutNaming([&] { return convert(predicate, values).bags[predicate].get(); });
  Word* row = bag == nullptr ? nullptr : bag->find(values_.data());
  if (row == nullptr) return 0;
  const Word origin = *row;
  bag->kill(row);
  return origin;
}

void Machine::wake(Node& node) {
  if (customs_ && customs_->isAbroad(node)) return customs_->sendAll(node, workers_[0]->chunks);
  if (node.ticket == 0) queue_.push(node);
  if (!std::exchange(node.listedAsChanged, true)) changed_.push_back(&node);
}

void Machine::know(Node& node) {
  if (node.bags[0]) return;
  node.add(code_.predicates[0], kDerived, values_.data());
  wake(node);
  ++knownHere_;
}

void Machine::knowNamedNodes() {
  for (Node* node : graph_.takeNamed()) {
    customs_ && customs_->isAbroad(*node) ? customs_->sendNamed(*node) : know(*node);
  }
  shared_.world = knownHere_;
  if (customs_) agreeOnNodes();
}

void Machine::agreeOnNodes() {
  ChunkPool& pool = workers_[0]->chunks;
  const Customs::Arrivals arrivals = customs_->exchange(shared_.madeNodes, pool);
  shared_.skipMadeNodes(static_cast<std::int64_t>(std::ranges::max(arrivals.words)));
  for (Node* node : arrivals.named) know(*node);
  const std::vector<std::uint64_t> counts = customs_->exchange(knownHere_, pool).words;
  shared_.world = static_cast<std::int64_t>(std::reduce(counts.begin(), counts.end()));
}

bool Machine::meetOtherRanks() {
  enum State : std::uint8_t { kIdle, kBusy, kStopped };
  const bool busy = !queue_.empty() || customs_->anySent();
  const Customs::Arrivals arrivals =
      customs_->exchange(shared_.stopped ? kStopped : (busy ? kBusy : kIdle), workers_[0]->chunks);
  for (const Worker::Directed& directed : arrivals.directed) queue_.direct(directed);
  for (Node* node : arrivals.woken) wake(*node);
  const std::uint64_t state = std::ranges::max(arrivals.words);
  shared_.stopped = state == kStopped;
  if (shared_.stopped) stop();
  return state == kBusy;
}

void Machine::run() {
  shared_.stopped = false;
  knowNamedNodes();
  for (const std::uint32_t start : std::exchange(axioms_, {})) workers_[0]->runAxiom(start);
  gather(*workers_[0]);
  lastRoundSteps_ = 0;
  // With priorities, one thread keeps to them exactly, and several each take a few of the first.
  constexpr std::size_t kOrderedPerThread = 16;
  constexpr std::size_t kOrderedPerRank = 256;
  const std::size_t most = threads_ ? workers_.size() * kOrderedPerThread : 1;
  while (customs_ ? meetOtherRanks() : !queue_.empty()) {
    queue_.takeRound(round_, customs_ ? kOrderedPerRank : most);
    runRound();
  }
  releaseChunks();
  chargeCosts();
}

void Machine::stop() {
  queue_.clear();
  round_.clear();
  for (Node* node : changed_) {
    node->collectLanes();
    node->addAll(code_, node->inbox, workers_[0]->chunks);
  }
}

void Machine::releaseChunks() {
  if (shared_.depot.slabs.size() <= workers_.size()) return;
  shared_.depot.slabs.clear();
  shared_.depot.spareLists = {};
  for (const std::unique_ptr<Worker>& worker : workers_) worker->chunks = ChunkPool(shared_.depot);
}

void Machine::runRound() {
  while (!round_.empty()) {
    runUntilPause();
    round_.clear();
    lastRoundSteps_ = 0;
    for (const std::unique_ptr<Worker>& worker : workers_) gather(*worker);
    if (shared_.stopped) stop();
    collectIfDue();
  }
}

void Machine::runUntilPause() {
  constexpr std::uint64_t kMostStepsPerRound = 1 << 20;
  shared_.stepsPerRound = std::min(kMostStepsPerRound - 1, budget_.stepsLeft()) + 1;
  // Waking a thread costs about as much as so many firings.
  constexpr std::uint64_t kWorthSharing = 200;
  if (!threads_ || round_.size() == 1 || lastRoundSteps_ + round_.size() < kWorthSharing)
    return workers_[0]->run(round_);
  constexpr std::size_t kSharesPerWorker = 32;
  const std::size_t share = round_.size() / (workers_.size() * kSharesPerWorker) + 1;
  threads_->share((round_.size() + share - 1) / share, [&](int thread, std::size_t at) {
    workers_[thread]->run(std::span(round_).subspan(at * share, std::min(share, round_.size() - at * share)));
  });
}

void Machine::gather(Worker& worker) {
  graph_.adopt(worker.made);
  for (const Worker::Directed& directed : worker.directed) {
    customs_ && customs_->isAbroad(*directed.node) ? customs_->send(directed) : queue_.direct(directed);
  }
  worker.directed.clear();
  for (Node* node : worker.woken) wake(*node);
  worker.woken.clear();
  round_.insert(round_.end(), worker.postponed.begin(), worker.postponed.end());
  worker.postponed.clear();
  lastRoundSteps_ += worker.steps;
  const std::uint64_t steps = std::exchange(worker.steps, 0);
  if (steps != 0 && worker.lastRule != kNone)
    budget_.steps(rules_[code_.rules[worker.lastRule].source].origin.get(), steps);
}

void Machine::chargeCosts() {
  for (const std::unique_ptr<Worker>& worker : workers_) {
    for (std::size_t rule = 0; rule < worker->costs.size(); ++rule) {
      const Worker::Cost cost = std::exchange(worker->costs[rule], {});
      Profiler::Account& account = budget_.profiler()->accountOf(*rules_[code_.rules[rule].source].origin);
      account.time += cost.time;
      account.steps += cost.steps;
    }
  }
}

void Machine::collectIfDue() {
  constexpr std::size_t kLeastNewNodes = 1 << 14;
  const auto isFull = [this](const auto& worker) { return worker->heap.bytes() > shared_.heapAllowance; };
  if (std::ranges::none_of(workers_, isFull) && graph_.heapBytes() <= keptBytes_ + shared_.heapAllowance &&
      graph_.nodes().size() <= 2 * keptNodes_ + kLeastNewNodes) {
    return;
  }
  queue_.forEach([](Node& node) { node.marked = true; });
  for (Node* node : round_) node->marked = true;
  const auto isIdle = [](const Node* node) {
    return node->ticket == 0 && node->inbox.empty() &&
           std::ranges::none_of(node->bags, [](const auto& bag) { return bag && bag->liveCount() != 0; });
  };
  std::erase_if(changed_, [&](Node* node) { return !(node->listedAsChanged = !isIdle(node)); });
  for (Node* node : changed_) node->marked = true;
  const std::size_t words = graph_.collect();
  for (const std::unique_ptr<Worker>& worker : workers_) {
    worker->heap = {};
    worker->loadConstants();
  }
  keptBytes_ = graph_.heapBytes();
  keptNodes_ = graph_.nodes().size();
  shared_.heapAllowance = std::max(kLeastHeapAllowance, 2 * words * sizeof(Word) / workers_.size());
}

void Machine::drain(const std::function<FactRef(std::uint32_t, Tuple, bool)>& store,
                    const std::function<void(FactRef)>& consume) {
  std::vector<Term> values;
  for (Node* node : std::exchange(changed_, {})) {
    node->listedAsChanged = false;
    for (std::uint32_t predicate = 0; predicate < node->bags.size(); ++predicate) {
      Bag* bag = node->bags[predicate].get();
      if (bag == nullptr || !std::exchange(bag->hasNews, false)) continue;
      const std::vector<ValueType>& types = code_.predicates[predicate].types;
      values.assign(types.size() + 1, Term());
      for (std::uint32_t at = bag->first(); at < bag->size(); ++at) {
        Word* row = bag->row(at);
        if (*row == 0 || isStored(*row)) continue;
        if (!values[0]) values[0] = graph_.toTerm(ofNode(*node), {ValueType::Kind::Node});
        for (std::size_t column = 1; column < values.size(); ++column) {
          values[column] = graph_.toTerm(row[column], types[column - 1]);
        }
        *row = storedAs(store(predicate, values, *row == kPushed));
      }
    }
  }
  for (const std::unique_ptr<Worker>& worker : workers_) {
    for (const Word origin : std::exchange(worker->consumed, {})) consume(factOf(origin));
  }
}

}  // namespace retex::rete::linear
